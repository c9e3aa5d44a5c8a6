//go:build !amd64 || purego

package features

func (sc *scratch) sumKnotsFast(at []int32, height []float64, from, to int) (sums stepSums, n, turns int, grazes bool) {
	return sc.sumKnots(at, height, from, to)
}

func (sc *scratch) sumResidualStepsFast(x []float64, at []int32, from int) stepSums {
	return sc.sumResidual(x, at, from)
}
