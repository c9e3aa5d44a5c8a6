package linalg

import "math"

// Dot returns Σ xᵢ·yᵢ over the length of x.
func Dot(x, y []float64) float64 { return dot(x, y[:len(x)]) }

// AddScaled sets dst = x + alpha·y. dst may be x or y.
func AddScaled(dst, x []float64, alpha float64, y []float64) {
	addScaled(dst, x[:len(dst)], alpha, y[:len(dst)])
}

// Scale sets dst = alpha·x. dst may be x.
func Scale(dst []float64, alpha float64, x []float64) { scale(dst, alpha, x[:len(dst)]) }

// LargestMagnitude returns max |xᵢ|, or NaN if x holds one.
func LargestMagnitude(x []float64) float64 {
	var bits uint64 // magnitudes sort as their bits do, with NaN on top
	for _, v := range x {
		bits = max(bits, math.Float64bits(v)<<1)
	}
	return math.Float64frombits(bits >> 1)
}

// UnitOf returns a power of two near the magnitude. Dividing by it is exact, and
// its inverse is finite.
func UnitOf(magnitude float64) float64 {
	_, exponent := math.Frexp(magnitude)
	return math.Ldexp(1, min(max(exponent, -1022), 1022))
}
