package beats

import (
	"math"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
	"github.com/ecgpipe/ecgpipe/internal/kernel/series"
)

// shape is the mean of some beats in the band.
type shape struct {
	mean      []float64
	count     int
	centre    float64 // of its energy, in rows from its middle
	spread    float64 // of its energy about the centre, in rows
	sharpness float64 // the energy of its slope, as a share of its own
	label     int
}

// average sets s to the mean of the beats of one kind.
func (f *Finder) average(s *shape, beats []candidate, kind int) {
	clear(linalg.Resize(&s.mean, f.band.width()*f.band.Cols))
	s.count = 0
	for _, c := range beats {
		if c.kind == kind {
			s.add(f.band.cut(&f.window, c.at))
		}
	}
}

func (s *shape) add(beat []float64) {
	s.count++
	linalg.Scale(s.mean, 1-1/float64(s.count), s.mean)
	linalg.AddScaled(s.mean, s.mean, 1/float64(s.count), beat)
}

// locate finds the centre and the spread.
func (s *shape) locate(b *band) {
	total, first, second := math.SmallestNonzeroFloat64, 0.0, 0.0
	for i := range b.width() {
		row, t := s.mean[i*b.Cols:][:b.Cols], float64(i-b.half)
		e := linalg.Dot(row, row)
		total, first, second = total+e, first+e*t, second+e*t*t
	}
	s.sharpness = 2 - 2*linalg.Dot(s.mean[b.Cols:], s.mean)/total
	s.centre = first / total
	s.spread = math.Sqrt(max(0, second/total-s.centre*s.centre))
}

// weigh returns a stretch times the inverse of the noise at a row, valid until the next call.
func (f *Finder) weigh(stretch []float64, row int) []float64 {
	rows, leads := f.band.width(), f.band.Cols
	out := linalg.Resize(&f.weighed, rows*leads)
	f.work.Mul(linalg.View(out, rows, leads), linalg.View(stretch, rows, leads), f.noise.precisionAt(row))
	return out
}

// fit is how a shape and a beat compare, in energies weighed by the noise.
type fit struct {
	at                 float64
	shape, cross, beat float64
}

// align finds where a shape fits best within reach rows of a row. It leaves the beat's energy unset.
func (f *Finder) align(mean []float64, row, reach int) fit {
	b := &f.band
	filter := f.weigh(mean, row)
	first, last := max(row-reach, b.from-b.half), min(row+reach, b.to+b.half)
	if first > last { // the beat has drifted out of the recording
		return fit{at: float64(row), shape: linalg.Dot(filter, mean), cross: math.Inf(-1)}
	}
	first, last = first-1, last+1 // for the neighbours of the best
	matches, best := linalg.Resize(&f.matches, last-first+1), 1
	series.Slide(matches, b.span(first-b.half, last+b.half+1), b.Cols, filter)
	for i := 2; i < len(matches)-1; i++ {
		if matches[i] > matches[best] {
			best = i
		}
	}
	before, top, after := matches[best-1], matches[best], matches[best+1]
	result := fit{at: float64(first + best), shape: linalg.Dot(filter, mean), cross: top}
	// The match is near a cosine at its top, and three values fix one.
	if cos := (before + after) / (2 * top); top > 0 && top >= max(before, after) && math.Abs(cos) < 1 {
		pace := math.Acos(cos)
		phase := math.Atan((after - before) / (2 * top * math.Sin(pace)))
		result.at += phase / pace
		result.cross /= math.Cos(phase)
	}
	return result
}

// compare aligns a shape with the beat near a row.
func (f *Finder) compare(mean []float64, row, reach int) fit {
	b := &f.band
	result := f.align(mean, row, reach)
	beat := b.cut(&f.window, result.at)
	result.beat = linalg.Dot(f.weigh(beat, row), beat)
	return result
}

// misfit is the energy that the shape leaves of the beat, if it may grow or shrink by a factor.
func (t fit) misfit(factor float64) float64 {
	gain := max(1/factor, min(t.cross/t.shape, factor))
	return t.beat - 2*gain*t.cross + gain*gain*t.shape
}

// noiseIn returns the weighed energy that noise puts in a beat at a row.
func (f *Finder) noiseIn(row int) float64 {
	return f.noise.level[f.noise.block(row)] * float64(f.band.width())
}

// oneSource reports whether a stretch is one wave, scaled for each lead, and a share of the usual noise.
// So is an electrode's artefact or a pacing spike, while the heart's vector turns during a beat.
func (f *Finder) oneSource(stretch []float64, row int, noiseShare float64) bool {
	if !f.noise.manySources() {
		return false
	}
	rows, leads := f.band.width(), f.band.Cols
	weighed := f.weigh(stretch, row)
	m, squared := f.products.Resize(leads, leads), f.squared.Resize(leads, leads)
	f.work.Mul(m, linalg.View(stretch, rows, leads).T(), linalg.View(weighed, rows, leads))
	// The eigenvalues of m are the sources' energies, and the trace of its fourth power is nearly all the largest's.
	f.work.Mul(squared, m, m)
	f.work.Mul(m, squared, squared)
	trace := 0.0
	for l := range leads {
		trace += m.At(l, l)
	}
	largest := math.Sqrt(math.Sqrt(trace))
	return linalg.Dot(weighed, stretch)-largest < noiseShare*f.noiseIn(row)+restSource*largest
}

// keepLeading drops from a mean the directions that hold no more than the noise left in it.
func (f *Finder) keepLeading(s *shape) {
	rows, leads := f.band.width(), f.band.Cols
	if leads <= 3 {
		return
	}
	mean, axes := linalg.View(s.mean, rows, leads), f.squared.Resize(leads, leads)
	f.work.Gram(f.products.Resize(leads, leads), mean.T())
	powers := linalg.Resize(&f.sorted, leads)
	f.work.Eigen(powers, axes, f.products)
	noise := powers[3]
	for k, power := range powers[:3] {
		powers[k] = max(0, 1-faintShrink*noise/(power+1e-12))
	}
	powers[0] = max(powers[0], 0.1)
	linalg.Scale(powers[:3], 1/powers[0], powers[:3])
	f.work.Compose(f.products, axes, powers[:3])
	f.work.Mul(linalg.View(linalg.Resize(&f.window, len(s.mean)), rows, leads), mean, f.products)
	copy(s.mean, f.window)
}
