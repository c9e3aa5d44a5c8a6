//go:build !amd64 || purego

package features

func hasKernels() bool { return false }

func (sc *scratch) sumKnotsFast(at []int32, height []float64) (sums stepSums, turns int, grazes bool) {
	return sc.sumKnots(at, height)
}

func sumResidualStepsFast(x, slopes []float64, isKnot []uint8) stepSums {
	return sumResidualSteps(x, slopes, isKnot)
}
