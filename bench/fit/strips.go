package main

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/test/accuracy"
)

// strip is a piece of a recording whose beats are known.
type strip struct {
	signals [][]float64
	leads   []string
	rate    float64
	beats   []float64 // in samples
}

// cut returns a copy of some leads between two samples.
func (s strip) cut(leads []int, from, to int) strip {
	piece := strip{rate: s.rate}
	for _, lead := range leads {
		piece.leads = append(piece.leads, s.leads[lead])
		piece.signals = append(piece.signals, slices.Clone(s.signals[lead][from:to]))
	}
	for _, at := range s.beats {
		if at > float64(from)-s.rate && at < float64(to)+s.rate {
			piece.beats = append(piece.beats, at-float64(from))
		}
	}
	return piece
}

// alterer makes of real strips the cases that the databases have too few of. Their beats stay known.
type alterer struct {
	*rand.Rand
	noises [][]float64 // at noiseRate
}

const noiseRate = 360

// readNoises takes the first 15 minutes, since the rest of em is kept for scoring.
func readNoises(dir string) (noises [][]float64) {
	for _, name := range []string{"em", "em", "ma", "bw"} {
		opts := ecg.Options{Leads: []string{"#0", "#1"}, Seconds: 900}
		noises = append(noises, must(accuracy.Load(filepath.Join(dir, name), opts)).Signals...)
	}
	return noises
}

func (a alterer) between(low, high float64) float64 { return low * math.Pow(high/low, a.Float64()) }

func (a alterer) alter(s *strip) {
	// In many leads, the plain cases teach nothing.
	boost := 1 + float64(len(s.signals)/4)/2
	for _, change := range []struct {
		chance float64
		apply  func(*strip)
	}{
		{0.08, a.simulate}, {0.07, a.pause}, {0.08, a.tallT}, {0.12, a.wideBeats}, {0.06, a.smallBeats}, {0.02, a.flutter},
		{0.15, func(s *strip) { s.rate *= a.between(0.75, 1.45) }}, {0.27, a.addNoise}, {0.06, a.loseContact},
		{0.04, a.addHum}, {0.05, a.addPops}, {0.03, a.addJolts}, {0.05, a.addSpikes},
	} {
		if len(s.beats) > 3 && a.Float64() < boost*change.chance {
			change.apply(s)
		}
	}
}

// heights returns a size for each lead that is like its QRS complex's, of either sign.
func (a alterer) heights(s *strip, low, high float64) (heights []float64) {
	size, spread := a.between(low, high), a.between(0.4, 0.9)
	for _, x := range s.signals {
		var ranges []float64
		for _, at := range s.beats {
			if from, to := int(at-0.05*s.rate), int(at+0.05*s.rate); from >= 0 && to < len(x) {
				ranges = append(ranges, slices.Max(x[from:to])-slices.Min(x[from:to]))
			}
		}
		heights = append(heights, dsp.Median(append(ranges, 1))*size*a.between(spread, 1/spread)*float64(1-2*a.IntN(2)))
	}
	return heights
}

// addWave adds a Gaussian at a sample, of a standard deviation in seconds.
func (s *strip) addWave(at, width, scale float64, heights []float64) {
	for lead, x := range s.signals {
		for i := max(0, int(at-4*width*s.rate)); i < min(len(x), int(at+4*width*s.rate)); i++ {
			t := (float64(i) - at) / s.rate / width
			x[i] += scale * heights[lead] * math.Exp(-t*t/2)
		}
	}
}

func (s *strip) usualInterval() float64 {
	return dsp.Median(floats.SubTo(make([]float64, len(s.beats)-1), s.beats[1:], s.beats[:len(s.beats)-1])) / s.rate
}

func (a alterer) tallT(s *strip) {
	heights, width := a.heights(s, 0.4, 2.4), a.between(0.02, 0.055)
	delay := min(a.between(0.22, 0.36), 0.55*s.usualInterval())
	for _, at := range s.beats {
		s.addWave(at+delay*s.rate, width, a.between(0.95, 1.05), heights)
	}
}

// wideBeats puts a wide complex, with a T wave against it, between beats that leave the room.
func (a alterer) wideBeats(s *strip) {
	first, second := a.heights(s, 0.2, 2.2), a.heights(s, 0.03, 1)
	width, coupling, often := a.between(0.018, 0.042), a.between(0.29, 0.62), a.between(0.2, 2)
	secondSize := float64(a.IntN(3)) / 2
	tDelay, tWidth, tSize := a.between(0.22, 0.32), a.between(0.045, 0.075), a.between(0.18, 0.6)
	for i := len(s.beats) - 1; i > 0; i-- {
		at := s.beats[i-1] + coupling*a.between(0.98, 1.02)*s.rate
		if s.beats[i]-at > 0.42*s.rate && a.Float64() < often {
			s.addWave(at, width, 1, first)
			s.addWave(at+1.3*width*s.rate, 0.8*width, secondSize, second)
			s.addWave(at+tDelay*s.rate, tWidth, -tSize, first)
			s.beats = slices.Insert(s.beats, i, at)
		}
	}
}

// smallBeats shrinks every second complex, or a few, toward the line between its ends.
func (a alterer) smallBeats(s *strip) {
	size, period, half := a.between(0.25, 0.6), []int{2, 2, 3, 7}[a.IntN(4)], int(0.09*s.rate)
	for i := a.IntN(2); i < len(s.beats); i += period {
		for _, x := range s.signals {
			if from := int(s.beats[i]) - half; from >= 0 && from+2*half < len(x) {
				for k, level := range floats.Span(make([]float64, 2*half+1), x[from], x[from+2*half]) {
					x[from+k] = level + size*(x[from+k]-level)
				}
			}
		}
	}
}

// splice rebuilds a strip from a stretch around each beat, and the rest that follows each, in seconds.
func (s *strip) splice(stretch func(i int) (from, to int), rest func() float64) {
	spliced := strip{signals: make([][]float64, len(s.signals)), leads: s.leads, rate: s.rate}
	for i, at := range s.beats {
		from, to := stretch(i)
		if from < 0 || to > len(s.signals[0]) || from >= to {
			continue
		}
		spliced.beats = append(spliced.beats, float64(len(spliced.signals[0])-from)+at)
		held := int(rest() * s.rate)
		for lead, x := range s.signals {
			piece := slices.Clone(x[from:to])
			dsp.LevelEnds(piece, 1)
			spliced.signals[lead] = append(append(spliced.signals[lead], piece...), make([]float64, held)...)
		}
	}
	if len(spliced.beats) > 3 {
		*s = spliced
	}
}

// simulate repeats one beat exactly, as a test signal does.
func (a alterer) simulate(s *strip) {
	at, cycle := s.beats[len(s.beats)/2], s.usualInterval()*s.rate
	if from, to := int(at-0.36*cycle), int(at+0.64*cycle); from >= 0 && to <= len(s.signals[0]) {
		s.beats = slices.Repeat([]float64{at}, len(s.beats))
		s.splice(func(int) (int, int) { return from, to }, func() float64 { return 0 })
	}
}

// pause slows the rhythm down to 15 bpm, or puts a few pauses into it.
func (a alterer) pause(s *strip) {
	seconds, often := a.between(0.2, 3), a.between(0.15, 4)
	split := func(i int) int {
		if i == 0 || i == len(s.beats) {
			return -1
		}
		return int(0.36*s.beats[i-1] + 0.64*s.beats[i])
	}
	s.splice(func(i int) (int, int) { return split(i), split(i + 1) }, func() float64 {
		if a.Float64() < often {
			return seconds * a.between(0.95, 1.05)
		}
		return 0
	})
	for _, x := range s.signals {
		for i := range x {
			x[i] += 0.003 * a.NormFloat64()
		}
	}
}

// flutter keeps little but the complexes, at 200 to 320 bpm.
func (a alterer) flutter(s *strip) {
	half := a.between(0.094, 0.15) * s.rate
	s.splice(func(i int) (int, int) { return int(s.beats[i] - half), int(s.beats[i] + half) }, func() float64 { return 0 })
}

// noise returns a recorded or a white noise of unit power.
func (a alterer) noise(kind, length int, rate float64) []float64 {
	x, step := make([]float64, length), noiseRate/rate
	if kind < len(a.noises) {
		var resampler dsp.Resampler
		resampler.Design(2*max(1, step), 0.45/max(1, step))
		resampler.Fill(x, a.noises[kind], a.Float64()*(float64(len(a.noises[kind])-1)-step*float64(length)), step)
	}
	for i := 0; kind >= len(a.noises) && i < length; i++ {
		x[i] = a.NormFloat64()
	}
	mean, deviation := stat.MeanStdDev(x, nil)
	floats.AddConst(-mean, x)
	floats.Scale(1/deviation, x)
	return x
}

// addNoise gives it to each lead, in proportion to its complex, or else to the electrodes, of which leads share some.
func (a alterer) addNoise(s *strip) {
	kind, heights, atLeads := a.IntN(len(a.noises)+5), a.heights(s, 0.03, 0.4), a.IntN(3) == 0
	var limbs [3][]float64
	for e := range limbs {
		limbs[e] = a.noise(kind, len(s.signals[0]), s.rate)
		floats.Scale(heights[0]*a.between(0.4, 1.5), limbs[e])
	}
	for lead, x := range s.signals {
		weights, isLimb := ecg.LimbWeights(s.leads[lead])
		if !atLeads {
			heights[lead] = heights[0] * a.between(0.4, 1.5)
		}
		if !isLimb || atLeads {
			floats.AddScaled(x, heights[lead], a.noise(kind, len(x), s.rate))
			weights = [3]float64{-1.0 / 3, -1.0 / 3, -1.0 / 3}
		}
		for e := 0; e < len(limbs) && !atLeads; e++ {
			floats.AddScaled(x, weights[e], limbs[e])
		}
	}
}

func (a alterer) addHum(s *strip) {
	heights, step, phase := a.heights(s, 0.05, 1), 2*math.Pi*(49.9+10*float64(a.IntN(2)))/s.rate, 7*a.Float64()
	for lead, x := range s.signals {
		for i := range x {
			x[i] += heights[lead] * math.Sin(step*float64(i)+phase)
		}
	}
}

// addPops adds an electrode's jolts, each to one of several leads.
func (a alterer) addPops(s *strip) {
	for range min(len(s.signals)/3*3, 1+a.IntN(6)) {
		lead := a.IntN(len(s.signals))
		one := strip{signals: s.signals[lead:][:1], rate: s.rate}
		one.addWave(a.Float64()*float64(len(s.signals[0])), a.between(0.008, 0.04), 1, a.heights(s, 0.7, 6))
	}
}

// addJolts adds a few waves to all leads at once. Unlike a beat, they have no T wave.
func (a alterer) addJolts(s *strip) {
	for range 1 + a.IntN(2) {
		s.addWave(a.Float64()*float64(len(s.signals[0])), a.between(0.005, 0.03), 1, a.heights(s, 1.5, 14))
	}
}

// addSpikes puts a pacemaker's spike, or a brief crackle, at one time before all beats or some.
func (a alterer) addSpikes(s *strip) {
	heights, ahead, often, crackles := a.heights(s, 0.05, 6), a.between(0.03, 0.28), a.between(0.3, 3), a.IntN(4) == 0
	for _, at := range s.beats {
		first := int(at - ahead*s.rate)
		if first < 0 || first+int(0.06*s.rate) >= len(s.signals[0]) || a.Float64() > often {
			continue
		}
		for lead, x := range s.signals {
			for i := 0; crackles && i < int(0.06*s.rate); i++ {
				x[first+i] += 0.05 * heights[lead] * a.NormFloat64()
			}
			if !crackles {
				x[first] += heights[lead]
			}
		}
	}
}

// loseContact replaces the heart by noise for a part of the strip.
func (a alterer) loseContact(s *strip) {
	length := int(min(a.between(0.25, 1.4), 0.999) * float64(len(s.signals[0])))
	from, kind := a.IntN(len(s.signals[0])-length), a.IntN(len(a.noises)+4)
	heights := a.heights(s, 0.004, 0.4)
	for lead, x := range s.signals {
		part, noise := x[from:from+length], a.noise(kind, length, s.rate)
		dsp.LevelEnds(noise, 1)
		floats.AddScaled(floats.Span(part, part[0], part[length-1]), heights[lead], noise)
	}
	s.beats = slices.DeleteFunc(s.beats, func(at float64) bool { return at > float64(from) && at < float64(from+length) })
}
