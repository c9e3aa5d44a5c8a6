// Package features describes a signal x and its taut string y by six numbers.
//
// With n samples, the residual r = x − y, and a bend being a sample where the
// string's slope changes by more than 1e-12 (the slope is 0 beyond both ends):
//
//	segments          bends / n
//	inflections       (changes of direction between successive bends + ½ if any bend) / n
//	noise_variation   (|r₁| + Σ|rᵢ₊₁ − rᵢ|) / n
//	string_variation  Σ|yᵢ₊₁ − yᵢ| / (n − 1)
//	noise_power       √(Σ(rᵢ₊₁ − rᵢ)² / (n − 1))
//	string_power      √(Σ(yᵢ₊₁ − yᵢ)² / (n − 1))
//
// All are per sample: they compare across lengths, but not across sampling rates.
package features

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/tautstring"
)

// Count is the number of features.
const Count = 6

// bendThreshold parts true bends from rounding where a straight string grazes a wall.
const bendThreshold = 1e-12

// Names returns the features' names in the order that Extract gives them.
func Names() []string {
	return []string{"segments", "inflections", "noise_variation", "string_variation", "noise_power", "string_power"}
}

// Extractor owns the scratch space of Extract. The zero value is ready to use.
// It is not safe for concurrent use.
type Extractor struct {
	slopes []float64 // slopes[k] leads to knot k; the first and last are 0
	isKnot []uint8   // by sample
}

// padding is the spare capacity that lets vector kernels load a whole vector from the last slope on.
const padding = 8

// Extract returns the features of x and its string. Those of fewer than two samples are 0.
func (e *Extractor) Extract(x []float64, s tautstring.String) [Count]float64 {
	if len(x) < 2 {
		return [Count]float64{}
	}
	knots := len(s.At)
	e.slopes = slices.Grow(e.slopes[:0], knots+1+padding)[:knots+1]
	e.slopes[0], e.slopes[knots] = 0, 0
	stringSums := fillSlopesFast(e.slopes[1:knots], s.At, s.Height)
	bends, turns := countBendsFast(e.slopes)

	e.isKnot = slices.Grow(e.isKnot[:0], len(x))[:len(x)]
	clear(e.isKnot)
	markKnots(e.isKnot, s.At)
	noiseSums := sumResidualStepsFast(x, e.slopes, e.isKnot)

	n, inflections := float64(len(x)), 0.0
	if bends > 0 {
		inflections = float64(turns) + 0.5
	}
	return [Count]float64{
		float64(bends) / n,
		inflections / n,
		(math.Abs(x[0]-s.Height[0]) + noiseSums.absolute) / n,
		stringSums.absolute / (n - 1),
		math.Sqrt(noiseSums.squared / (n - 1)),
		math.Sqrt(stringSums.squared / (n - 1)),
	}
}

func markKnots(isKnot []uint8, at []int32) {
	for _, i := range at {
		isKnot[i] = 1
	}
}
