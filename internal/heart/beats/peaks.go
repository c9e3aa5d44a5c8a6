package beats

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// Peaks returns the sample of each beat's R peak, within the recording. It is sought in the mean of each kind, and so
// lies equally far from all its beats' centres: a single beat's top would move with noise and with the sampling.
// The lead is the preferred one, or else the first, unless its complex is small beside another's.
func Peaks(samples [][]float64, rate float64, found []Beat, preferred int) []float64 {
	if len(found) == 0 {
		return nil
	}
	half, means, sizes := int(math.Ceil(peakReach*rate)), [][]float64{}, []float64{}
	for _, x := range samples {
		means = append(means, meanComplex(x, found, 0, half))
		sizes = append(sizes, linalg.LargestMagnitude(means[len(means)-1]))
	}
	least := peakLeadShare * slices.Max(sizes)
	lead := max(0, slices.IndexFunc(sizes, func(size float64) bool { return size >= least }))
	if preferred >= 0 && preferred < len(sizes) && sizes[preferred] >= least {
		lead = preferred
	}
	peaks, offsets := make([]float64, len(found)), map[int]float64{0: peakOf(means[lead])}
	for i, b := range found {
		if _, known := offsets[b.Kind]; !known {
			offsets[b.Kind] = peakOf(meanComplex(samples[lead], found, b.Kind, half))
		}
		peaks[i] = max(0, min(b.At+offsets[b.Kind], float64(len(samples[0])-1)))
	}
	return peaks
}

// meanComplex returns so many samples on each side of a kind's centre, less their median. It is 0 if the ends cut all.
func meanComplex(x []float64, found []Beat, kind, half int) []float64 {
	const points = 6
	mean, beat, count := make([]float64, 2*half+1), make([]float64, 2*half+1), 0
	for _, b := range found {
		if from := b.At - float64(half); b.Kind == kind && from >= points && int(from)+len(beat)+points < len(x) {
			dsp.Cut(beat, x, 1, from, points)
			linalg.AddScaled(mean, mean, 1, beat)
			if count++; count == mostPeakBeats {
				break
			}
		}
	}
	level := dsp.Median(append(beat[:0], mean...))
	for i := range mean {
		mean[i] = (mean[i] - level) / float64(max(1, count))
	}
	return mean
}

// peakOf returns how far from its middle a complex has its highest top or, if that is small, its deepest.
func peakOf(x []float64) float64 {
	middle := len(x) / 2
	reach := int(float64(middle) * peakSearchShare)
	top, bottom, height, depth := middle, middle, 0.0, 0.0
	for i := middle - reach; i <= middle+reach; i++ {
		if x[i] > height && x[i] >= max(x[i-1], x[i+1]) {
			top, height = i, x[i]
		}
		if -x[i] > depth && x[i] <= min(x[i-1], x[i+1]) {
			bottom, depth = i, -x[i]
		}
	}
	if height < leastRShare*depth {
		top = bottom
	}
	return float64(top-middle) + dsp.Vertex(x[top-1], x[top], x[top+1])
}
