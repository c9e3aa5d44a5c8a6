package beats

import (
	"math"
	"slices"
	"sort"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/heart/perceptron"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
	"github.com/ecgpipe/ecgpipe/internal/kernel/series"
)

// Features is the number of things that a reviewer knows of a candidate.
const Features = 76

// IsBeatFeature is the place of the one that says whether it counts as a beat so far.
const IsBeatFeature = 2

// windowEdges part the seconds on each side of a candidate: the waves of its own beat, then its neighbours'.
var windowEdges = [...]float64{0.11, 0.2, 0.3, 0.42, 0.56, 0.76}

// usual describes a recording's beats by their medians.
type usual struct{ energy, sharp, interval, step float64 } // step is from one interval to the next

// measurePlain sums the energy around each row as it is. Weighing hides a beat that was taken for an artefact.
func (f *Finder) measurePlain() {
	b := &f.band
	series.RowDots(linalg.Resize(&f.sorted, b.Rows), b.Data, b.Data, b.Cols)
	clear(linalg.Resize(&f.plain, b.Rows))
	series.Filter(f.plain[b.half:b.Rows-b.half], f.sorted, 1, b.triangle)
}

// measureSharpness sums the weighed energy of the band's slope around each row.
func (f *Finder) measureSharpness() {
	b, weighed := &f.band, f.noise.weighed.Data
	own, next := linalg.Resize(&f.sorted, b.Rows), linalg.Resize(&f.window, b.Rows-1)
	series.RowDots(own, b.Data, weighed, b.Cols)
	series.RowDots(next, b.Data[b.Cols:], weighed, b.Cols)
	linalg.AddScaled(next, own[1:], -2, next)
	linalg.AddScaled(next, next, 1, own)
	linalg.Scale(next, b.rate*b.rate/(bandRate*bandRate), next)
	clear(linalg.Resize(&f.sharp, b.Rows))
	series.Filter(f.sharp[b.half:b.Rows-b.half-1], next, 1, b.triangle)
}

func (f *Finder) medianAtBeats(strength []float64, beats []candidate) float64 {
	f.sorted = f.sorted[:0]
	for _, c := range beats {
		f.sorted = append(f.sorted, strength[c.index()])
	}
	return dsp.Median(f.sorted)
}

func (f *Finder) medianInterval(beats []candidate) float64 {
	f.sorted = f.sorted[:0]
	for i := 1; i < len(beats); i++ {
		f.sorted = append(f.sorted, beats[i].at-beats[i-1].at)
	}
	if len(f.sorted) == 0 {
		return longestRR * f.band.rate
	}
	return dsp.Median(f.sorted)
}

func (f *Finder) usualOf(beats []candidate) usual {
	u := usual{f.medianAtBeats(f.energy, beats), f.medianAtBeats(f.sharp, beats), f.medianInterval(beats), 0}
	f.sorted = f.sorted[:0]
	for i := 2; i < len(beats); i++ {
		f.sorted = append(f.sorted, math.Abs(beats[i].at-2*beats[i-1].at+beats[i-2].at))
	}
	if len(f.sorted) > 0 {
		u.step = dsp.Median(f.sorted)
	}
	return u
}

// measureSurroundings describes the beats as they now stand: all of them, and those around each.
func (f *Finder) measureSurroundings() {
	const neighbours = 4
	f.overall = f.usualOf(f.found)
	f.odd = slices.DeleteFunc(append(f.odd[:0], f.found...), func(c candidate) bool { return c.kind == 0 })
	for i := range linalg.Resize(&f.nearby, len(f.found)) {
		f.nearby[i] = f.usualOf(f.found[max(0, i-neighbours):min(len(f.found), i+neighbours+1)])
	}
}

// describe returns the features of candidates, a row each. No polarity, gain or order of the leads changes them.
func (f *Finder) describe(suspects []*suspect) linalg.Matrix {
	features := f.features.Resize(len(suspects), Features)
	for i, s := range suspects {
		row := f.appendWaves(f.appendOwn(features.Row(i)[:0], *s), s.index())
		if row = f.appendRhythm(row, s.index()); len(row) != Features {
			panic("beats: the number of features is wrong")
		}
	}
	return features
}

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// highestOf returns the most of a series between two rows, as far as it has them.
func highestOf(x []float64, from, to int) (most float64) {
	for _, v := range x[max(0, min(from, len(x))):max(0, min(to, len(x)))] {
		if v > most {
			most = v
		}
	}
	return most
}

func (f *Finder) around(strength []float64, row int) float64 {
	reach := f.band.half / 3
	return highestOf(strength, row-reach, row+reach+1)
}

// appendOwn appends what the peak is by itself: its size, sharpness and likeness to the template.
func (f *Finder) appendOwn(dst []float64, s suspect) []float64 {
	b, row, ratio := &f.band, s.index(), perceptron.LogRatio
	energy, stretch := f.around(f.energy, row), b.around(row)
	fit := f.align(f.main.mean, row, b.half/2)
	whole := linalg.Dot(f.weigh(stretch, row), stretch)
	// An electrode's artefact lies in its own leads, and a beat in all.
	top, plain := 0.0, linalg.Dot(stretch, stretch)
	for lead := range b.Cols {
		own := 0.0
		for i := lead; i < len(stretch); i += b.Cols {
			own += stretch[i] * stretch[i]
		}
		top = max(top, own)
	}
	dst = append(dst, top/(plain+1e-12), ratio(plain, linalg.Dot(f.main.mean, f.main.mean)))
	return append(dst, truth(s.isBeat), truth(s.isBeat && s.kind == 0),
		max(-1, min(fit.cross/(fit.shape+1e-12), 3)), max(-1, min(fit.cross/math.Sqrt(fit.shape*whole+1e-12), 1.2)),
		ratio(energy, f.noiseIn(row)), ratio(f.overall.energy, f.noiseIn(row)), ratio(whole, energy),
		ratio(f.around(f.sharp, row), energy), ratio(f.overall.sharp, f.overall.energy), ratio(energy, f.overall.energy),
		ratio(float64(b.Cols), 1), truth(f.oneSource(stretch, row, restNoise)),
		min(1, float64(row-b.from)/b.rate), min(1, float64(b.to-row)/b.rate))
}

// appendWaves appends the strongest, the sharpest and the largest slow wave in each window before and after the peak.
// A T wave follows a sharper wave, and has no slow one of its own after it.
func (f *Finder) appendWaves(dst []float64, row int) []float64 {
	b, ratio := &f.band, perceptron.LogRatio
	energy, sharp, plain := f.around(f.energy, row), f.around(f.sharp, row), linalg.Dot(b.around(row), b.around(row))
	near := b.rows(windowEdges[0])
	dst = append(dst, ratio(highestOf(b.slow, row-near, row+near), plain))
	for _, edge := range windowEdges[1:] {
		far := b.rows(edge)
		for _, from := range [2]int{row - far, row + near} {
			to := from + far - near
			dst = append(dst, ratio(highestOf(f.energy, from, to), energy), ratio(highestOf(f.sharp, from, to), sharp),
				ratio(highestOf(b.slow, from, to), plain))
		}
		near = far
	}
	return dst
}

// appendRhythm appends how the peak stands to the beats on each side, and whether their neighbours have
// the like of it at the same delay, as they do of a P or a T wave.
func (f *Finder) appendRhythm(dst []float64, row int) []float64 {
	b, ratio, found := &f.band, perceptron.LogRatio, f.found
	after := f.firstAfter(row)
	before := after - 1
	if before >= 0 && found[before].index() == row {
		before--
	}
	nearby := f.nearby[min(after, len(found)-1)]
	energy, sharp := f.around(f.energy, row), f.around(f.sharp, row)
	dst = append(dst, ratio(energy, nearby.energy), ratio(sharp, nearby.sharp), ratio(nearby.interval, b.rate),
		ratio(f.overall.interval, b.rate), min(1, nearby.step/nearby.interval), min(1, f.overall.step/f.overall.interval))
	weighed := append(f.own[:0], f.weigh(b.around(row), row)...)
	f.own = weighed
	dst = f.appendKin(dst, weighed, row)
	gaps := 0.0
	for _, side := range [2][3]int{{before, before - 1, after}, {after, after + 1, before}} {
		if side[0] < 0 || side[0] >= len(found) {
			dst, gaps = append(dst, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0), gaps+nearby.interval
			continue
		}
		neighbour := found[side[0]].index()
		delay := row - neighbour
		gap := math.Abs(float64(delay))
		gaps += gap
		dst = append(dst, 1, min(1, ratio(gap, b.rate)), ratio(gap, nearby.interval),
			ratio(f.around(f.energy, neighbour), energy), ratio(f.around(f.sharp, neighbour), sharp),
			f.likeness(weighed, row, neighbour))
		for _, other := range side[1:] {
			if other < 0 || other >= len(found) || b.cuts(found[other].index()+delay) {
				dst = append(dst, 0, 0)
				continue
			}
			twin := found[other].index() + delay
			dst = append(dst, ratio(f.around(f.energy, twin), energy), f.likeness(weighed, row, twin))
		}
	}
	return append(dst, ratio(gaps, nearby.interval))
}

// appendKin appends how like the nearest beats of other shapes the peak is: ectopic beats recur, and artefacts do not.
func (f *Finder) appendKin(dst, weighed []float64, row int) []float64 {
	best, second := 0.0, 0.0
	at := sort.Search(len(f.odd), func(i int) bool { return f.odd[i].index() >= row })
	for _, c := range f.odd[max(0, at-comparedOdd):min(len(f.odd), at+comparedOdd+1)] {
		if c.index() != row {
			like := f.likeness(weighed, row, c.index())
			best, second = max(best, like), max(second, min(best, like))
		}
	}
	return append(dst, best, second)
}

// likeness returns about the correlation of the stretch at a row, which is given weighed, with the best near another.
func (f *Finder) likeness(weighed []float64, row, other int) float64 {
	const reach = 2
	b, matches := &f.band, linalg.Resize(&f.matches, 2*reach+1)
	series.Slide(matches, b.span(other-reach-b.half, other+reach+b.half+1), b.Cols, weighed)
	theirs := linalg.Dot(b.around(other), f.noise.weighed.Data[(other-b.half)*b.Cols:])
	return max(-1, min(slices.Max(matches)/math.Sqrt(math.Abs(linalg.Dot(weighed, b.around(row))*theirs)+1e-12), 1.2))
}
