//go:build !purego

package features

import "github.com/ecgpipe/ecgpipe/internal/kernel/simd"

// The kernels take whole blocks; their portable twins do the rest.
const block = 8

func wholeBlocks(n int) int {
	if simd.Active == simd.Portable {
		return 0
	}
	return n / block * block
}

// laneSums holds a kernel's absolute sums, then its squared ones.
type laneSums = [2 * block]float64

func (s stepSums) plus(lanes *laneSums) stepSums {
	for lane := range block {
		s.absolute += lanes[lane]
		s.squared += lanes[block+lane]
	}
	return s
}

func fillSlopesFast(slopes []float64, at []int32, height []float64) stepSums {
	var lanes laneSums
	n := wholeBlocks(len(slopes))
	rest := fillSlopes(slopes[n:], at[n:], height[n:])
	switch {
	case n == 0:
	case simd.Active == simd.AVX512:
		fillSlopesAVX512(&lanes, &slopes[0], &at[0], &height[0], n)
	default:
		fillSlopesAVX2(&lanes, &slopes[0], &at[0], &height[0], n)
	}
	return rest.plus(&lanes)
}

func countBendsFast(slopes []float64) bendCount {
	var head bendCount
	n := wholeBlocks(len(slopes) - 2)
	switch {
	case n == 0:
		return countBends(slopes)
	case simd.Active == simd.AVX512:
		head.bends, head.turns = countBendsAVX512(&slopes[0], n, bendThreshold)
	default:
		head.bends, head.turns = countBendsAVX2(&slopes[0], n, bendThreshold)
	}
	// The kernel compares each knot with the next, which is right only if all are bends.
	rest := countBends(slopes[n:])
	if head.bends+rest.bends != len(slopes)-1 {
		return countBends(slopes)
	}
	return bendCount{head.bends + rest.bends, head.turns + rest.turns, slopes[1] > slopes[0], rest.lastUp}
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
