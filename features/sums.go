package features

import "math"

// stepSums adds up the steps from one sample to the next.
type stepSums struct{ absolute, squared float64 }

// fillSlopes sets the slope between each two knots and sums the string's steps.
func fillSlopes(slopes []float64, at []int32, height []float64) (sums stepSums) {
	at, height = at[:len(slopes)+1], height[:len(slopes)+1]
	for k := range slopes {
		rise := height[k+1] - height[k]
		slopes[k] = rise / float64(at[k+1]-at[k])
		sums.absolute += math.Abs(rise)
		sums.squared += rise * slopes[k]
	}
	return sums
}

// countBends counts the changes of slope, and how often one goes the other way than the last.
func countBends(slopes []float64) (bends, turns int) {
	var lastUp uint64
	for k := 1; k < len(slopes); k++ {
		change := slopes[k] - slopes[k-1]
		if math.Abs(change) > bendThreshold {
			up := math.Float64bits(change) >> 63
			if bends > 0 {
				turns += int(up ^ lastUp)
			}
			bends, lastUp = bends+1, up
		}
	}
	return bends, turns
}

// sumResidualSteps sums the steps of x less those of its string. The slope moves on at each knot.
func sumResidualSteps(x, slopes []float64, isKnot []uint8) (sums stepSums) {
	k := 0
	for i := range len(x) - 1 {
		k += int(isKnot[i])
		step := x[i+1] - x[i] - slopes[k]
		sums.absolute += math.Abs(step)
		sums.squared += step * step
	}
	return sums
}
