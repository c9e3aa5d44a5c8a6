//go:build !purego

package features

import "github.com/ecgpipe/ecgpipe/internal/kernel/simd"

func hasKernels() bool { return simd.Active != simd.Portable }

func wholeBlocks(n int) int {
	if !hasKernels() {
		return 0
	}
	return n / block * block
}

// laneSums holds a kernel's absolute sums, then its squared ones.
type laneSums = [2 * block]float64

func (s stepSums) plus(l *laneSums) stepSums {
	s.absolute += ((l[0] + l[1]) + (l[2] + l[3])) + ((l[4] + l[5]) + (l[6] + l[7]))
	s.squared += ((l[8] + l[9]) + (l[10] + l[11])) + ((l[12] + l[13]) + (l[14] + l[15]))
	return s
}

func (sc *scratch) sumKnotsFast(at []int32, height []float64) (sums stepSums, turns int, grazes bool) {
	var lanes laneSums
	var grazing int
	switch slopes, n := &sc.slopes[0], len(at)-1; simd.Active {
	case simd.AVX512:
		turns, grazing = sumKnotsAVX512(&lanes, slopes, &at[0], &height[0], &sc.isKnot[0], n, bendThreshold)
	case simd.AVX2:
		turns, grazing = sumKnotsAVX2(&lanes, slopes, &at[0], &height[0], &sc.isKnot[0], n, bendThreshold)
	default:
		return sc.sumKnots(at, height)
	}
	return sums.plus(&lanes), turns, grazing != 0
}

func sumResidualStepsFast(x, slopes []float64, isKnot []uint8) stepSums {
	var lanes laneSums
	n, passed := wholeBlocks(len(x)-1), int(isKnot[0])
	switch {
	case n == 0:
	case simd.Active == simd.AVX512:
		passed += sumResidualStepsAVX512(&lanes, &x[0], &slopes[passed], &isKnot[1], n)
	default:
		passed += sumResidualStepsAVX2(&lanes, &x[0], &slopes[passed], &isKnot[1], n)
	}
	return sumResidualSteps(x[n:], slopes[passed-int(isKnot[n]):], isKnot[n:]).plus(&lanes)
}
