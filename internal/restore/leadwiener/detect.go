package leadwiener

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
	"github.com/ecgpipe/ecgpipe/internal/kernel/series"
)

// detector finds the beats that resemble the commonest one. Peaks of energy
// give a first average, which then serves as a matched filter on all leads at
// once. That finds beats which no single lead shows.
//
// It stays beside package heart because stored calibration models need it: they were fitted to
// what the filter leaves with exactly these beats, and to the evidence that counts them.
type detector struct {
	band, cov, vectors, leading, shape       linalg.Matrix
	sums, values, score, heights, ones, taps []float64
	peaks, beats                             []int
}

// find returns the sample at which each beat lies, valid until the next call.
func (d *detector) find(w *linalg.Workspace, samples [][]float64, rate float64) []int {
	step := max(1, int(math.Round(rate/detectRateHz)))
	rate /= float64(step)
	half := int(qrsHalfSeconds * rate)
	d.beats = d.beats[:0]
	if half < 2 || float64(len(samples[0])/step) < (leastBeats-1)*refractorySeconds*rate {
		return nil
	}
	d.band.Resize(len(samples), len(samples[0])/step)
	for l, x := range samples {
		d.bandPass(d.band.Row(l), x, step, half/2+1)
	}
	d.scoreEnergy(w, half/3+1)
	d.pickPeaks(rate, half, energyThreshold)
	for range matchRounds {
		d.scoreMatch(half)
		d.pickPeaks(rate, half, matchThreshold)
	}
	if len(d.peaks) < leastBeats {
		return nil
	}
	for _, i := range d.peaks {
		offset := dsp.Vertex(d.score[i-1], d.score[i], d.score[i+1])
		d.beats = append(d.beats, int(math.Round((float64(i)+offset)*float64(step)))+step/2)
	}
	return d.beats
}

// bandPass decimates x by step and keeps the band of the QRS complex. It scales
// the result by its median size, so that a noisy lead counts for less.
func (d *detector) bandPass(dst, x []float64, step, wide int) {
	if len(d.ones) != step {
		d.ones = slices.Repeat([]float64{1}, step)
	}
	sums, total := linalg.Resize(&d.sums, len(dst)+1), 0.0
	series.Slide(dst, x, step, d.ones)
	sums[0] = 0
	for i, block := range dst {
		total += block - dst[0] // so a flat lead gives zeros
		sums[i+1] = total
	}
	clear(dst)
	// A mean of 24 ms, with soft edges, less a mean of about 120 ms.
	perWide := 1 / float64(2*wide+1)
	for i := wide; i < len(dst)-wide; i++ {
		dst[i] = 0.25*(sums[i+2]-sums[i-1]+sums[i+1]-sums[i]) - perWide*(sums[i+wide+1]-sums[i-wide])
	}
	d.heights = d.heights[:0]
	for i := 0; i < len(dst); i += len(dst)/scaleSamples + 1 {
		d.heights = append(d.heights, math.Abs(dst[i]))
	}
	linalg.Scale(dst, 1/max(dsp.Select(d.heights, len(d.heights)/2), leastSigma*float64(step)), dst)
}

// scoreEnergy scores each sample by the size of the leading components around it.
func (d *detector) scoreEnergy(w *linalg.Workspace, half int) {
	leads, n := d.band.Rows, d.band.Cols
	w.Gram(d.cov.Resize(leads, leads), d.band)
	w.Eigen(linalg.Resize(&d.values, leads), d.vectors.Resize(min(energyComponents, leads), leads), d.cov)
	w.Mul(d.leading.Resize(d.vectors.Rows, n), d.vectors, d.band)
	energy := d.sums[:n]
	clear(energy)
	for k := range d.leading.Rows {
		weight := d.values[k] / (d.values[0] + math.SmallestNonzeroFloat64)
		for i, v := range d.leading.Row(k) {
			energy[i] += weight * v * v
		}
	}
	clear(linalg.Resize(&d.score, n))
	for i := range linalg.Resize(&d.taps, 2*half+1) {
		d.taps[i] = float64(1 + min(i, 2*half-i))
	}
	series.Filter(d.score[half:n-half], energy, 1, d.taps)
}

// scoreMatch scores each sample by how well the average of the peaks fits there.
func (d *detector) scoreMatch(half int) {
	width := 2*half + 1
	clear(d.shape.Resize(d.band.Rows, width).Data)
	clear(d.score)
	inner := d.score[half : len(d.score)-half]
	for l := range d.band.Rows {
		x, shape := d.band.Row(l), d.shape.Row(l)
		for _, i := range d.peaks {
			linalg.AddScaled(shape, shape, 1, x[i-half:][:width])
		}
	}
	const chunk = 1024 // stays in the cache
	for from := 0; from < len(inner); from += chunk {
		part := inner[from:min(from+chunk, len(inner))]
		for l := range d.band.Rows {
			series.Filter(d.sums[:len(part)], d.band.Row(l)[from:], 1, d.shape.Row(l))
			linalg.AddScaled(part, part, 1, d.sums)
		}
	}
}

// pickPeaks keeps the scores that are the highest within the refractory time
// and reach a share of a typical beat's. None lies within margin of an end.
func (d *detector) pickPeaks(rate float64, margin int, share float64) {
	score, reach := d.score, int(refractorySeconds*rate)
	d.peaks, d.heights = d.peaks[:0], d.heights[:0]
	for i := margin + 1; i < len(score)-margin-1; i++ {
		v := score[i]
		if v <= 0 || v <= score[i-1] || v < score[i+1] {
			continue
		}
		higher := func(u float64) bool { return u > v }
		if slices.ContainsFunc(score[i+1:min(i+reach, len(score))], higher) ||
			slices.ContainsFunc(score[max(0, i-reach):i], higher) {
			continue
		}
		d.peaks, d.heights = append(d.peaks, i), append(d.heights, v)
		i += reach - 1
	}
	if len(d.peaks) == 0 {
		return
	}
	// A heart beats at least once in longestRRSeconds, so that many peaks are beats.
	slices.Sort(d.heights)
	least := share * d.heights[max(0, len(d.heights)-1-int(float64(len(score))/rate/longestRRSeconds))]
	d.peaks = slices.DeleteFunc(d.peaks, func(i int) bool { return score[i] < least })
}
