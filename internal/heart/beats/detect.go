package beats

import (
	"cmp"
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
	"github.com/ecgpipe/ecgpipe/internal/kernel/series"
)

// detect fills found, and reports whether the recording has beats.
func (f *Finder) detect(samples [][]float64, rate float64) bool {
	b, n := &f.band, &f.noise
	if !b.fill(samples, rate, qrsBand) {
		return false
	}
	n.start(&f.work, b)
	for range 2 {
		n.measure(&f.work, b, b.to-b.from)
		f.measureEnergy()
		f.seed()
		f.markBeats(false)
	}
	rounds := 2
	faint := n.powers[b.Cols-1] > ownNoise && f.typical < faintPeak*f.noiseIn(b.from)
	if f.faint = faint; faint {
		if !b.fill(samples, rate, broadBand) {
			return false
		}
		n.start(&f.work, b)
		n.measure(&f.work, b, b.to-b.from)
		n.weighByPower(&f.work, b)
		f.measureEnergy()
		f.seed()
		n.raiseFloor(faintFloor)
		rounds = 3
	}
	for range rounds {
		if len(f.found) == 0 {
			return false
		}
		n.measure(&f.work, b, b.rows(blockSeconds))
		f.averageMain()
		if faint {
			f.keepLeading(&f.main)
		}
		f.match()
		f.measureEnergy()
		f.addOthers()
		if !faint { // or chance peaks would be taken out of the noise, and flatter themselves
			f.markBeats(true)
		}
	}
	return f.convincing()
}

// convincing reports whether the beats are more than the likeness that any search finds in noise.
func (f *Finder) convincing() bool {
	// The filter rings at the ends of a mere drift.
	b := &f.band
	inner := func(c candidate) bool { return min(c.index()-b.from, b.to-c.index()) > b.half+len(b.taps)/2 }
	if !slices.ContainsFunc(f.found, inner) {
		return false
	}
	// A steady oscillation matches itself as often as the refractory time allows.
	if len(f.found) > 4 && len(f.found)*(b.rows(refractorySeconds)+2) >= b.to-b.from-b.half {
		return false
	}
	f.averageMain()
	var shape, noise float64
	for _, c := range f.found {
		if c.kind == 0 {
			shape += linalg.Dot(f.weigh(f.main.mean, c.index()), f.main.mean)
			noise += f.noiseIn(c.index())
		}
	}
	count := float64(max(1, f.main.count))
	snr := math.Sqrt(max(0, shape-noise/count) / count / f.scatter)
	return snr > leastMatchSNR || shape > clearShape*noise*(1+1/count) || (snr > leastRegularSNR && f.regular())
}

// regular reports whether there are enough beats, evenly enough spaced, to rule out chance.
func (f *Finder) regular() bool {
	even := 0
	for i := 2; i < len(f.found); i++ {
		before, after := f.found[i-1].at-f.found[i-2].at, f.found[i].at-f.found[i-1].at
		if math.Abs(after-before) < regularStep*before {
			even++
		}
	}
	return even >= leastRegular+len(f.found)/3
}

// markBeats takes the beats out of the noise. Artefacts that are left in it silence their electrode for a moment,
// which uncovers a beat beneath.
func (f *Finder) markBeats(leaveArtefacts bool) {
	clear(f.noise.inBeat)
	for _, c := range f.found {
		f.noise.markBeat(&f.band, c.index())
	}
	// A beat not yet found must not pass for noise, or it would hide itself.
	for _, i := range f.pickPeaks(f.energy, 0) {
		if f.energy[i] > maskShare*f.typical && f.energy[i] > clearPeak*f.noiseIn(i) &&
			slices.Contains(f.noise.inBeat[i-f.band.half:][:f.band.width()], false) &&
			(!leaveArtefacts || !f.oneSource(f.band.around(i), i, restNoise)) {
			f.noise.markBeat(&f.band, i)
		}
	}
}

// measureEnergy sums the weighed energy around each row, under a triangle.
func (f *Finder) measureEnergy() {
	b := &f.band
	each := linalg.Resize(&f.score, b.Rows)
	series.RowDots(each, b.Data, f.noise.weighed.Data, b.Cols)
	clear(linalg.Resize(&f.energy, b.Rows))
	series.Filter(f.energy[b.half:b.Rows-b.half], each, 1, b.triangle)
}

// pickPeaks lists the rows whose score is above least and the highest within the refractory time.
func (f *Finder) pickPeaks(score []float64, least float64) []int {
	return f.peaksWithin(score, least, f.band.rows(refractorySeconds))
}

func (f *Finder) peaksWithin(score []float64, least float64, reach int) []int {
	f.peaks = f.peaks[:0]
	for i := f.band.from; i < f.band.to; i++ {
		v := score[i]
		if v > least && v > score[i-1] && v >= score[i+1] && highest(score, i, reach) {
			f.peaks = append(f.peaks, i)
			i += reach
		}
	}
	return f.peaks
}

// highest looks outward from i, since a higher value is likeliest nearby.
func highest(score []float64, i, reach int) bool {
	for d := 2; d <= reach; d++ {
		if !(score[i] >= score[i-d] && score[i] >= score[i+d]) {
			return false
		}
	}
	return true
}

// seed takes the high peaks of energy for beats.
func (f *Finder) seed() {
	b := &f.band
	f.found = f.found[:0]
	if len(f.pickPeaks(f.energy, 0)) == 0 {
		return
	}
	// A heart beats at least once in longestRR, so that many of the highest peaks are beats, or else artefacts.
	fewest := min(len(f.peaks), max(1, (b.to-b.from)/b.rows(longestRR)))
	slices.SortStableFunc(f.peaks, func(i, j int) int { return cmp.Compare(f.energy[j], f.energy[i]) })
	artefact := func(i int) bool { return f.oneSource(b.around(i), i, 0) }
	// If all of them look like one source, so does this heart.
	if slices.ContainsFunc(f.peaks[:fewest], func(i int) bool { return !artefact(i) }) {
		f.peaks = append(slices.DeleteFunc(f.peaks[:fewest], artefact), f.peaks[fewest:]...)
	}
	f.typical = f.energy[f.peaks[min(fewest, len(f.peaks))-1]]
	// A slower heart, or one that is lost for a while, leaves mere noise at that rank.
	slow := f.energy[f.peaks[min(len(f.peaks)-1, max(1, (b.to-b.from)/b.rows(slowestRR)-1))]]
	if f.typical < clearPeak*f.noiseIn(b.from) && slow > clearOfRest*f.typical {
		f.typical = slow
	}
	for _, i := range f.peaks {
		if f.energy[i] >= seedShare*f.typical {
			f.found = append(f.found, candidate{at: float64(i)})
		}
	}
}

// match replaces found by the places where the main shape fits.
func (f *Finder) match() {
	f.scoreMatch()
	f.links = f.links[:0]
	for i := f.band.from; i < f.band.to; i++ {
		if v := f.score[i]; v > leastMatch && v > f.score[i-1] && v >= f.score[i+1] && (v < evenMatch || !f.falseMatch(i)) {
			variance := f.scatter/f.strengths[f.noise.block(i)] + matchSpread*matchSpread
			f.links = append(f.links, link{row: i, total: (v - evenMatch) / variance})
		}
	}
	f.chain()
	f.found = f.found[:0]
	for _, i := range f.peaks {
		f.found = append(f.found, candidate{at: f.align(f.main.mean, i, 1).at})
	}
}

// falseMatch reports whether the main shape's match at a row is owed to an artefact.
func (f *Finder) falseMatch(row int) bool {
	beat, strength := f.band.around(row), f.strengths[f.noise.block(row)]
	misfit := linalg.Dot(f.weigh(beat, row), beat) + (1-2*f.score[row])*strength
	return misfit > strength/2+clearPeak*f.noiseIn(row) && f.oneSource(beat, row, restNoise)
}

// averageMain sets the main shape to a mean of the beats of kind 0 in which no huge one, or artefact, prevails.
func (f *Finder) averageMain() {
	f.sorted = f.sorted[:0]
	for _, c := range f.found {
		f.sorted = append(f.sorted, f.energy[c.index()])
	}
	most, total := hugeBeat*dsp.Select(f.sorted, (len(f.sorted)-1)/2)+1e-12, 1e-12
	mean := linalg.Resize(&f.main.mean, f.band.width()*f.band.Cols)
	clear(mean)
	f.main.count = 0
	for _, c := range f.found {
		if c.kind == 0 {
			weight := most / max(most, f.energy[c.index()])
			linalg.AddScaled(mean, mean, weight, f.band.cut(&f.window, c.at))
			total += weight
			f.main.count++
		}
	}
	linalg.Scale(mean, 1/total, mean)
}

// scoreMatch sets score to the size at which the main shape fits each row best: 1 at a beat like it.
func (f *Finder) scoreMatch() {
	b := &f.band
	clear(linalg.Resize(&f.score, b.Rows))
	f.strengths, f.sorted = f.strengths[:0], f.sorted[:0]
	stride := (b.to-b.from)/256 + 1
	for from := b.from; from < b.to; from += f.noise.size {
		filter := f.weigh(f.main.mean, from)
		strength := linalg.Dot(filter, f.main.mean) + 1e-12
		f.strengths = append(f.strengths, strength)
		to := min(b.to, from+f.noise.size)
		series.Slide(f.score[from:to], b.span(from-b.half, to+b.half), b.Cols, filter)
		linalg.Scale(f.score[from:to], 1/strength, f.score[from:to])
		for i := (from + stride - 1) / stride * stride; i < to; i += stride {
			if v := f.score[i]; !f.noise.inBeat[i] {
				f.sorted = append(f.sorted, v*v*strength)
			}
		}
	}
	const medianSquare = 0.455 // of a standard normal variable
	f.sorted = append(f.sorted, 1)
	f.scatter = max(dsp.Select(f.sorted, len(f.sorted)/2)/medianSquare, 1e-6)
}

// addOthers adds the peaks of energy that stand clear of the noise and of the beats found.
func (f *Finder) addOthers() {
	b, matched, next := &f.band, len(f.found), 0
	for _, i := range f.pickPeaks(f.energy, 0) {
		for next < matched && f.found[next].index() < i {
			next++
		}
		since, until := b.Rows, b.Rows
		if next > 0 {
			since = i - f.found[next-1].index()
		}
		if next < matched {
			until = f.found[next].index() - i
		}
		if min(since, until) <= b.rows(refractorySeconds) {
			continue
		}
		least := otherShare * f.strengths[f.noise.block(i)]
		if since < b.rows(tWaveSeconds) {
			least = max(least, nearShare*f.energy[i-since])
		}
		if until < b.rows(pWaveSeconds) {
			least = max(least, nearShare*f.energy[i+until])
		}
		beat := b.around(i)
		if linalg.Dot(f.weigh(beat, i), beat) > clearPeak*f.noiseIn(i)+least && !f.oneSource(beat, i, restNoise) {
			f.found = append(f.found, candidate{at: float64(i), kind: 1})
		}
	}
	sortByTime(f.found)
}

func sortByTime(beats []candidate) {
	slices.SortFunc(beats, func(a, b candidate) int { return cmp.Compare(a.at, b.at) })
}
