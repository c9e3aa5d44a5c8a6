package robust

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
	"github.com/ecgpipe/ecgpipe/internal/kernel/series"
)

// mostTaps is the most samples through which a beat is interpolated.
const mostTaps = dsp.MostPoints

// shape is the average of the beats of one kind, level with zero at both ends.
type shape struct {
	members []member
	mean    linalg.Matrix // channel × sample
	bands   pyramid
	// left is the share of a channel's noise power that averaging leaves, below and above splitHz.
	left [2][]float64
}

// member is where a beat's copy of its shape lies.
type member struct {
	at       float64 // of the shape's first sample
	from, to int     // the part of the shape that lies in the recording, clear of other beats' QRS
}

// shapes is a recording's beats.
type shapes struct {
	kinds          []shape
	rate           float64
	before, length int     // samples of a shape before its QRS, and in all
	irregularity   float64 // from 0 to 1, which is as in fibrillation

	gaps, segment, total, noise, weights, box []float64
	means                                     [2]linalg.Matrix
	change                                    pyramid
}

// takeOut subtracts the beats from x.
func (s *shapes) takeOut(x *padded, found []heart.Beat, rate float64) {
	s.arrange(found, x.Cols, rate)
	if len(found) == 0 {
		return
	}
	x.holdEnds()
	for k := range s.kinds {
		s.subtractMean(x, &s.kinds[k])
	}
	s.separateOddEnds(x, found)
	for k := range s.kinds {
		s.refine(x, &s.kinds[k])
		s.kinds[k].bands.split(s.kinds[k].mean, octavesAbove(shapeSlowestHz, rate))
	}
	s.takeOutUnseen(x, found)
}

// subtractMean sets a shape to the mean of its members, and takes it out of x at each.
func (s *shapes) subtractMean(x *padded, kind *shape) {
	kind.mean.Resize(x.Rows, s.length)
	for c := range x.Rows {
		s.average(kind.mean.Row(c), x, c, kind.members, nil)
		levelEnds(kind.mean.Row(c))
		s.place(x, c, kind.members, -1, kind.mean.Row(c))
	}
}

func (s *shapes) arrange(found []heart.Beat, n int, rate float64) {
	s.rate, s.gaps, s.irregularity = rate, s.gaps[:0], 0
	kinds := 0
	for i, beat := range found {
		if kinds = max(kinds, beat.Shape+1); i > 0 {
			s.gaps = append(s.gaps, beat.Centre-found[i-1].Centre)
		}
	}
	s.kinds = slices.Grow(s.kinds[:0], kinds)[:kinds]
	for k := range s.kinds {
		s.kinds[k].members = s.kinds[k].members[:0]
	}
	s.total = s.total[:0]
	for i := 2; i < len(found); i++ {
		if found[i].Shape+found[i-1].Shape+found[i-2].Shape == 0 {
			s.total = append(s.total, math.Abs(s.gaps[i-1]-s.gaps[i-2]))
		}
	}
	usual := rate
	if len(s.gaps) > 0 {
		usual = dsp.Median(s.gaps)
	}
	if len(s.total) > 2 {
		s.irregularity = rise(2*dsp.Median(s.total)/usual/irregularRR - 1)
	}
	s.length = int(min(max(usual, shortestBeatSeconds*rate), longestBeatSeconds*rate))
	s.before = int(shareBeforeQRS * float64(s.length))
	for i, beat := range found {
		first, last := 0.0, float64(n-1)
		if i > 0 {
			first = found[i-1].Centre + clearAfterSeconds*rate
		}
		if i+1 < len(found) {
			last = found[i+1].Centre - clearBeforeSeconds*rate
		}
		m := member{at: beat.Centre - float64(s.before)}
		m.from, m.to = min(max(0, int(first-m.at)), s.before), max(min(s.length, int(last-m.at)), s.before+1)
		s.kinds[beat.Shape].members = append(s.kinds[beat.Shape].members, m)
	}
}

// taps returns the first sample and the weights that give a signal's value at a place between samples.
// The lower the rate, the more of them it takes.
func (s *shapes) taps(at float64, space *[mostTaps]float64) (first int, weights []float64) {
	switch weights = space[:]; {
	case s.rate > nearestSampleHz:
		weights = space[:1]
	case s.rate > halfTapsHz:
		weights = space[:mostTaps/2]
	}
	return dsp.Weights(weights, at), weights
}

// cut returns a beat's stretch of a channel, valid until the next call, and its level around the QRS.
func (s *shapes) cut(x *padded, c int, m member) (segment []float64, level float64) {
	var space [mostTaps]float64
	first, weights := s.taps(m.at, &space)
	all := x.all.Row(c)[x.margin+first:]
	if segment = all[:s.length]; len(weights) > 1 {
		segment = linalg.Resize(&s.segment, s.length)
		series.Filter(segment, all, 1, weights)
	}
	step := max(1, int(s.rate/levelRateHz))
	core := segment[int((1-levelBeforeShare)*float64(s.before)) : s.before+int(levelAfterShare*float64(s.length-s.before))]
	for i := 0; i < len(core); i += step {
		level += core[i]
	}
	return segment, level / float64((len(core)+step-1)/step)
}

// place adds scale times a row to a channel at some beats.
func (s *shapes) place(x *padded, c int, members []member, scale float64, row []float64) {
	var space [mostTaps]float64
	for _, m := range members {
		first, weights := s.taps(m.at, &space)
		for i, weight := range weights {
			part := x.all.Row(c)[x.margin+first+i:][:len(row)]
			linalg.AddScaled(part, part, scale*weight, row)
		}
	}
}

// average sets dst to the weighted mean of some beats in a channel; nil weights are equal.
func (s *shapes) average(dst []float64, x *padded, c int, members []member, weights []float64) {
	// Weights and levels are constant along a beat, so they are summed as steps.
	steps := linalg.Resize(&s.total, 2*s.length+2)
	clear(steps)
	clear(dst)
	add := func(from, to int, weight float64, segment []float64, level float64) {
		linalg.AddScaled(dst[from:to], dst[from:to], weight, segment[from:])
		steps[2*from], steps[2*from+1] = steps[2*from]+weight, steps[2*from+1]+weight*level
		steps[2*to], steps[2*to+1] = steps[2*to]-weight, steps[2*to+1]-weight*level
	}
	for i, m := range members {
		weight := 1.0
		if weights != nil {
			weight = weights[i]
		}
		segment, level := s.cut(x, c, m)
		add(m.from, m.to, weight, segment, level)
		add(0, m.from, overlappedWeight*weight, segment, level)
		add(m.to, s.length, overlappedWeight*weight, segment, level)
	}
	var weight, level float64
	for i := range dst {
		weight, level = weight+steps[2*i], level+steps[2*i+1]
		dst[i] = (dst[i] - level) / weight
	}
}

// refine weighs each beat by the inverse of its own noise, in each channel, below and above splitHz.
func (s *shapes) refine(x *padded, kind *shape) {
	count := len(kind.members)
	for side := range kind.left {
		for c := range linalg.Resize(&kind.left[side], x.Rows) {
			kind.left[side][c] = 1 / float64(count)
		}
		s.means[side].Resize(x.Rows, s.length)
	}
	if count < leastWeighedBeats {
		return
	}
	noise := linalg.Resize(&s.noise, 2*count)
	for c := range x.Rows {
		for i, m := range kind.members {
			start := x.margin + int(m.at)
			noise[i], noise[count+i] = s.slowAndFastPower(x.all.Row(c)[start+m.from:start+m.to], int(s.rate/2/splitHz))
		}
		for side := range kind.left {
			powers := noise[side*count:][:count]
			floor := weightFloor*dsp.Median(append(s.weights[:0], powers...)) + 1e-12
			weights := linalg.Resize(&s.weights, count)
			var sum, left, mean float64
			for i, power := range powers {
				weights[i] = floor / (power + floor)
				sum, left, mean = sum+weights[i], left+weights[i]*weights[i]*power, mean+power/float64(count)
			}
			kind.left[side][c] = (left + 1e-18) / (sum * sum * (mean + 1e-18)) * float64(count) / float64(count-1)
			s.average(s.means[side].Row(c), x, c, kind.members, weights)
		}
	}
	slow, change := s.means[0], s.means[1]
	linalg.AddScaled(slow.Data, slow.Data, -1, change.Data)
	s.change.split(slow, octavesAbove(splitHz, s.rate))
	for _, band := range s.change.bands[:len(s.change.bands)-1] {
		clear(band.Data)
	}
	s.change.addTo(change)
	for c := range x.Rows {
		levelEnds(change.Row(c))
		s.place(x, c, kind.members, -1, change.Row(c))
	}
	linalg.AddScaled(kind.mean.Data, kind.mean.Data, 1, change.Data)
}

// slowAndFastPower returns the variance of the means of short blocks, and that within them.
func (s *shapes) slowAndFastPower(x []float64, block int) (slow, fast float64) {
	block = max(2, min(block, len(x)))
	if len(s.box) != block {
		s.box = slices.Repeat([]float64{1 / float64(block)}, block)
	}
	means := linalg.Resize(&s.segment, len(x)/block)
	series.Slide(means, x, block, s.box)
	for i := 1; i < len(means); i++ {
		slow += (means[i] - means[i-1]) * (means[i] - means[i-1])
	}
	count := float64(len(means))
	fast = linalg.Dot(x[:len(means)*block], x)/float64(block) - linalg.Dot(means, means)
	return slow / max(1, count-1), max(0, fast) / max(1, count)
}

// levelEnds takes away the line through the two ends of a shape, and fades them.
func levelEnds(x []float64) {
	n := 1 + int(shareFaded*float64(len(x)))
	dsp.LevelEnds(x, n)
	fade(x, n, n)
}
