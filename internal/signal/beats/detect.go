package beats

import (
	"cmp"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

var (
	refractorySeconds = 0.2
	seedShare         = 0.3
	leastMatch        = 0.55
	otherShare        = 0.1
	otherNoise        = 2.5
)

// detect fills found, and reports whether the recording has beats.
func (f *Finder) detect() bool {
	b, n := &f.band, &f.noise
	n.start(&f.work, b)
	for range 2 {
		n.measure(&f.work, b, b.to-b.from)
		f.measureEnergy()
		f.seed()
		f.markBeats()
	}
	if len(f.found) == 0 {
		return false
	}
	for range 2 {
		n.measure(&f.work, b, b.rows(blockSeconds))
		f.average(&f.main, f.found, 0)
		f.match()
		f.measureEnergy()
		f.addOthers()
		f.markBeats()
	}
	return len(f.found) > 0
}

func (f *Finder) markBeats() {
	f.noise.markAllQuiet()
	for _, c := range f.found {
		clear(f.noise.quiet[c.index()-f.band.half:][:f.band.width()])
	}
	// A beat not yet found must not pass for noise, or it would hide itself.
	for _, i := range f.pickPeaks(f.energy, 0) {
		if f.energy[i] > 0.05*f.typical && f.energy[i] > 2*f.noiseIn(i) {
			clear(f.noise.quiet[i-f.band.half:][:f.band.width()])
		}
	}
}

// measureEnergy sums the weighed energy around each row, under a triangle.
func (f *Finder) measureEnergy() {
	b := &f.band
	each := linalg.Resize(&f.score, b.Rows)
	for i := range each {
		each[i] = linalg.Dot(b.span(i, i+1), f.noise.weighed.Data[i*b.Cols:][:b.Cols])
	}
	clear(linalg.Resize(&f.energy, b.Rows))
	inner := f.energy[b.half : b.Rows-b.half]
	for lag := -b.half; lag <= b.half; lag++ {
		linalg.AddScaled(inner, inner, 1-float64(max(lag, -lag))/float64(b.half+1), each[b.half+lag:][:len(inner)])
	}
}

// pickPeaks lists the rows whose score is above least and the highest within the refractory time.
func (f *Finder) pickPeaks(score []float64, least float64) []int {
	reach := f.band.rows(refractorySeconds)
	f.peaks = f.peaks[:0]
	for i := f.band.from; i < f.band.to; i++ {
		v := score[i]
		if v > least && v > score[i-1] && v >= score[i+1] && v >= slices.Max(score[i-reach:i+reach+1]) {
			f.peaks = append(f.peaks, i)
			i += reach
		}
	}
	return f.peaks
}

// seed takes the high peaks of energy for beats.
func (f *Finder) seed() {
	b := &f.band
	f.found, f.sorted = f.found[:0], f.sorted[:0]
	for _, i := range f.pickPeaks(f.energy, 0) {
		f.sorted = append(f.sorted, f.energy[i])
	}
	if len(f.sorted) == 0 {
		return
	}
	// A heart beats at least once in two seconds, so that many peaks are beats.
	slices.Sort(f.sorted)
	f.typical = f.sorted[max(0, len(f.sorted)-max(1, (b.to-b.from)/b.rows(2)))]
	for _, i := range f.peaks {
		if f.energy[i] >= seedShare*f.typical {
			f.found = append(f.found, candidate{at: float64(i)})
		}
	}
}

// match replaces found by the places where the main shape fits.
func (f *Finder) match() {
	b := &f.band
	clear(linalg.Resize(&f.score, b.Rows))
	for from := b.from; from < b.to; from += f.noise.size {
		filter := f.weigh(f.main.mean, from)
		scale := 1 / linalg.Dot(filter, f.main.mean)
		for i := from; i < min(b.to, from+f.noise.size); i++ {
			f.score[i] = scale * linalg.Dot(filter, b.around(i))
		}
	}
	f.found = f.found[:0]
	for _, i := range f.pickPeaks(f.score, leastMatch) {
		f.found = append(f.found, candidate{at: f.align(f.main.mean, i, 1).at})
	}
}

// addOthers adds the peaks of energy that stand clear of the noise and of the beats found.
func (f *Finder) addOthers() {
	reach, matched, next := f.band.rows(refractorySeconds), len(f.found), 0
	for _, i := range f.pickPeaks(f.energy, 0) {
		for next < matched && f.found[next].index() < i-reach {
			next++
		}
		if next < matched && f.found[next].index() <= i+reach {
			continue
		}
		t, noise := f.compare(f.main.mean, i, 0), f.noiseIn(i)
		if t.beat > otherNoise*noise+otherShare*t.shape {
			f.found = append(f.found, candidate{at: float64(i), kind: 1})
		}
	}
	sortByTime(f.found)
}

func sortByTime(beats []candidate) {
	slices.SortFunc(beats, func(a, b candidate) int { return cmp.Compare(a.at, b.at) })
}
