package tensor

import (
	"fmt"
	"math"
	"slices"
)

// Norm returns the Frobenius norm: the root of the sum of squares. Squares that
// would overflow or underflow do it no harm.
func (t *Dense) Norm() float64 {
	scale, sum := sumOfSquares(t.data, nil)
	return scale * math.Sqrt(sum)
}

// SNR returns 10·log₁₀(‖clean‖² / ‖clean − other‖²) in dB. It is +Inf where the
// two are equal, even if both are zero, and −Inf where only clean is zero.
func SNR(clean, other *Dense) float64 {
	if !slices.Equal(clean.shape, other.shape) {
		panic(fmt.Sprintf("tensor: shapes %v and %v differ", clean.shape, other.shape))
	}
	noiseScale, noise := sumOfSquares(clean.data, other.data)
	if noise == 0 {
		return math.Inf(1)
	}
	signalScale, signal := sumOfSquares(clean.data, nil)
	return 10*(log10(signal)-log10(noise)) + 20*(log10(signalScale)-log10(noiseScale))
}

// sumOfSquares returns Σ(xᵢ − yᵢ)² as scale²·sum. A nil y stands for zeros.
func sumOfSquares(x, y []float64) (scale, sum float64) {
	scaled := func(before, after float64) (sum float64) {
		for i, d := range x {
			d *= before
			if y != nil {
				d -= y[i] * before
			}
			d *= after
			sum += d * d
		}
		return sum
	}
	switch sum = scaled(1, 1); {
	case sum > 1e300:
		return 0x1p600, scaled(0x1p-600, 1)
	case sum < 1e-250:
		return 0x1p-600, scaled(1, 0x1p600)
	}
	return 1, sum
}

// log10 rounds its result, so that no fused multiply-add keeps equal terms from cancelling.
func log10(x float64) float64 { return float64(math.Log10(x)) }
