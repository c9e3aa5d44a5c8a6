//go:build !purego

package noise

import "github.com/ecgpipe/ecgpipe/internal/kernel/simd"

func sumDeviationsVector(sums *laneSums, x []float64, centre float64) bool {
	if simd.Active == simd.Portable || len(x) == 0 {
		return false
	}
	sumDeviationsAVX2(sums, &x[0], len(x), centre)
	return true
}

func scaleOntoVector(noise, x []float64, gain float64) (done int) {
	switch done = len(x) &^ 7; {
	case simd.Active == simd.Portable || done == 0:
		return 0
	case simd.Active == simd.AVX512:
		scaleOntoAVX512(&noise[0], &x[0], done, gain)
	default:
		scaleOntoAVX2(&noise[0], &x[0], done, gain)
	}
	return done
}
