//go:build !amd64 || purego

package features

func fillSlopesFast(slopes []float64, at []int32, height []float64) stepSums {
	return fillSlopes(slopes, at, height)
}

func countBendsFast(slopes []float64) bendCount { return countBends(slopes) }

func sumResidualStepsFast(x, slopes []float64, isKnot []uint8) stepSums {
	return sumResidualSteps(x, slopes, isKnot)
}
