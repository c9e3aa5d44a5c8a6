package linalg

import "gonum.org/v1/gonum/floats"

// Dot returns Σ xᵢ·yᵢ.
func Dot(x, y []float64) float64 { return floats.Dot(x, y) }

// AddScaled sets dst = x + alpha·y. dst may be x or y.
func AddScaled(dst, x []float64, alpha float64, y []float64) { floats.AddScaledTo(dst, x, alpha, y) }

// Scale sets dst = alpha·x. dst may be x.
func Scale(dst []float64, alpha float64, x []float64) { floats.ScaleTo(dst, alpha, x) }
