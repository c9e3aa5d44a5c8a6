//go:build !purego

package features

import "github.com/ecgpipe/ecgpipe/internal/kernel/simd"

func (sc *scratch) sumKnotsFast(at []int32, height []float64, from, to int) (sums stepSums, n, turns int, grazes bool) {
	var grazing int
	switch slopes, last := &sc.slopes[0], min(len(at)-1, to-from); simd.Active {
	case simd.AVX512:
		sums.absolute, sums.squared, n, turns, grazing =
			sumKnotsAVX512(slopes, &at[0], &height[:len(at)][0], &sc.isKnot[0], last, from, to, bendThreshold)
	case simd.AVX2:
		sums.absolute, sums.squared, n, turns, grazing =
			sumKnotsAVX2(slopes, &at[0], &height[:len(at)][0], &sc.isKnot[0], last, from, to, bendThreshold)
	default:
		return sc.sumKnots(at, height, from, to)
	}
	return sums, n, turns, grazing != 0
}

func (sc *scratch) sumResidualStepsFast(x []float64, at []int32, from int) (sums stepSums) {
	switch slopes := &sc.slopes[sc.isKnot[0]]; simd.Active {
	case simd.AVX512:
		sums.absolute, sums.squared = sumResidualStepsAVX512(&x[0], slopes, &sc.isKnot[1], len(x)-1)
	case simd.AVX2:
		sums.absolute, sums.squared = sumResidualStepsAVX2(&x[0], slopes, &sc.isKnot[1], len(x)-1)
	default:
		return sc.sumResidual(x, at, from)
	}
	return sums
}
