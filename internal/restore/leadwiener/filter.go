// Package leadwiener takes white noise out of the leads of an ECG, knowing
// nothing but the noisy samples.
//
// An ECG repeats itself, and its leads view one heart. So the filter splits it
// into an average beat, in which the noise has mostly cancelled, and what is
// left. It cleans each with a Wiener filter across time, frequency and leads,
// and adds them up again. An odd beat lands in what is left, and survives as
// far as it stands above the noise.
package leadwiener

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// Filter owns the scratch space of its methods. The zero value is ready to use,
// by one goroutine at a time.
type Filter struct {
	// Spare, unless nil, is used for the largest scratch space. Others may use it between calls.
	Spare *[]float64

	work     linalg.Workspace
	detector detector
	beat     averageBeat
	probe    spectrum
	level    noiseLevel

	rest, slow, shape wiener

	keep     []float64 // by lead, the share of the noisy signal that stays
	filtered [][]float64
	shared   sharedNoise
}

// Apply returns the filtered leads, which are valid until the next call and may
// be the ones given. Those have one length and finite values, in mV. If evidence
// is not nil, it is filled too, with the help of the leads' names.
func (f *Filter) Apply(samples [][]float64, rate float64, names []string, evidence *Evidence) [][]float64 {
	w, n := &f.work, len(samples[0])
	size := frameSize(rate)
	if evidence != nil {
		evidence.reset(len(samples))
	}
	if n < size {
		return samples
	}
	f.rest.resize(len(samples), n, size)
	f.beat.average(samples, f.detector.find(w, samples, rate), rate)
	for l, x := range samples {
		copy(f.rest.leads.Row(l), x)
		f.beat.addTo(f.rest.leads.Row(l), l, -1)
	}
	f.rest.sample(w, &f.probe, probeFrames)
	f.level.estimate(w, &f.probe)
	if evidence != nil {
		f.measureRest(evidence, names)
	}

	for l := range linalg.Resize(&f.keep, len(samples)) {
		f.keep[l] = min(1, floorMV/f.level.sigma[l])
	}
	f.filtered = append(f.filtered[:0], samples...)
	if slices.Min(f.keep) < 1 {
		f.filterBeat()
		f.filterRest()
	}
	if evidence != nil {
		f.describeBeat(evidence, n)
	}
	return f.filtered
}

func frameSize(rate float64) int {
	return 2 * int(math.Round(min(max(rate*frameSeconds, leastFrame), mostFrame)/2))
}

// filterBeat cleans the average beat, in place.
func (f *Filter) filterBeat() {
	if f.beat.count == 0 {
		return
	}
	w, shape := &f.work, f.beat.shape
	f.shape.resize(shape.Rows, shape.Cols, f.rest.size)
	linalg.Copy(f.shape.leads, shape)
	// The level was measured with the average taken out, and one beat's worth of noise with it.
	f.shape.shrink(w, f.shape.size, &f.level, beatMargin/float64(f.beat.count-1))
	for l, keep := range f.keep {
		if keep < 1 {
			f.shape.blend(w, l, keep, &f.shape.spectrum)
			copy(shape.Row(l), f.shape.leads.Row(l))
			fadeEnds(shape.Row(l))
		}
	}
}

// filterRest cleans what is left without the beats, and puts them back.
func (f *Filter) filterRest() {
	w, rows := &f.work, f.probe.rows
	for rows > 2 && f.rest.findComponents(w, f.probe.band(rows-2, 2), &f.level, 1) == 0 {
		rows -= 2
	}
	if f.Spare != nil {
		f.rest.spectrum.data = linalg.Resize(f.Spare, f.rest.leads.Rows*rows*f.rest.count)
	}
	f.rest.shrink(w, rows, &f.level, 1)

	means := f.rest.spectrum.band(0, 1)
	f.slow.resize(means.Rows, means.Cols, slowFrame)
	linalg.Copy(f.slow.leads, means)
	f.slow.shrink(w, slowFrame, &f.level, slowNoise)
	f.slow.shrinkMeans(w, &f.level, slowNoise)

	for l, keep := range f.keep {
		if keep < 1 {
			f.slow.blend(w, l, 0, &f.slow.spectrum)
			copy(means.Row(l), f.slow.leads.Row(l))
			f.rest.blend(w, l, keep, &f.rest.spectrum)
			f.filtered[l] = f.rest.leads.Row(l)
			f.beat.addTo(f.filtered[l], l, 1)
		}
	}
}
