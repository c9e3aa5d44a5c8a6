//go:build !amd64 || purego

package features

func hasKernels() bool { return false }

func (sc *scratch) sumKnotsVector([]int32, []float64) (t tally, n int) { return t, 0 }

func sumResidualStepsFast(x, slopes []float64, isKnot []uint8) stepSums {
	return sumResidualSteps(x, slopes, isKnot)
}
