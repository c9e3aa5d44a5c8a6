// Package dsp holds the helpers that all signal code shares: medians, interpolation, beat templates and the
// bridge over a gap. It works on plain slices, and knows nothing of records.
package dsp

import (
	"math"
	"slices"
)

// Mean is NaN for no values.
func Mean(x []float64) (sum float64) {
	for _, v := range x {
		sum += v
	}
	return sum / float64(len(x))
}

// IsFlat reports whether a signal never changes. Missing samples do not count.
func IsFlat(x []float64) bool {
	at := slices.IndexFunc(x, func(v float64) bool { return !math.IsNaN(v) })
	return at < 0 || !slices.ContainsFunc(x[at:], func(v float64) bool { return v < x[at] || v > x[at] })
}

// Ramp rises from 0 at one value to 1 at another. Unlike a threshold, it lets no small change make a large one.
func Ramp(x, zero, one float64) float64 { return max(0, min((x-zero)/(one-zero), 1)) }

// Vertex returns how far from a peak's sample the parabola through it and its neighbours has its top.
func Vertex(before, peak, after float64) float64 {
	if bend := (peak - before) + (peak - after); bend != 0 {
		return max(-0.5, min(0.5*(after-before)/bend, 0.5))
	}
	return 0
}
