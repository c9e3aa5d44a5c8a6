package layout

import (
	"math"
	"slices"
)

// TensorSNR returns 10·log10(‖clean‖² / ‖clean − estimate‖²), over the values that both have.
// It is not finite where the clean tensor is zero or the estimate exact.
func TensorSNR(clean, estimate []float64) float64 {
	var signal, noise float64
	for i, v := range clean {
		if d := v - estimate[i]; !math.IsNaN(d) {
			signal += v * v
			noise += d * d
		}
	}
	return 10 * math.Log10(signal/noise)
}

// Agree reports whether two tensors are the same but for the rounding of another processor.
func Agree(a, b []float64) bool {
	sameGaps := slices.EqualFunc(a, b, func(x, y float64) bool { return math.IsNaN(x) == math.IsNaN(y) })
	return sameGaps && !(TensorSNR(b, a) < 140)
}
