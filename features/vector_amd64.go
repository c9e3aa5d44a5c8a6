//go:build !purego

package features

import "github.com/ecgpipe/ecgpipe/internal/kernel/simd"

// The kernels take whole blocks; their portable twins do the rest.
const block = 8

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

// sumKnotsVector is sumKnots for the whole blocks of knots that have one after them.
func (sc *scratch) sumKnotsVector(at []int32, height []float64) (t tally, n int) {
	if n = wholeBlocks(len(at) - 1); n <= 0 {
		return t, 0
	}
	var lanes laneSums
	var turns, grazes int
	if slopes := &sc.slopes[0]; simd.Active == simd.AVX512 {
		turns, grazes = sumKnotsAVX512(&lanes, slopes, &at[0], &height[0], &sc.isKnot[0], n, bendThreshold)
	} else {
		turns, grazes = sumKnotsAVX2(&lanes, slopes, &at[0], &height[0], &sc.isKnot[0], n, bendThreshold)
	}
	t.string = t.string.plus(&lanes)
	// The kernel compares each knot with the last, which is right only if all are bends.
	t.bendCount = bendCount{n, turns, sc.slopes[1] > sc.slopes[0], sc.slopes[n] > sc.slopes[n-1]}
	if grazes != 0 {
		t.bendCount = countBends(sc.slopes[:n+1])
	} else if !t.firstUp {
		t.turns--
	}
	return t, n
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
