package dsp

import "math"

// Bridge draws a straight line through each gap, and a level one through a gap
// at either end. It leaves a signal with no value as it is.
func Bridge(x []float64) {
	for start := 0; start < len(x); start++ {
		if !math.IsNaN(x[start]) {
			continue
		}
		end := start
		for end < len(x) && math.IsNaN(x[end]) {
			end++
		}
		var before, after float64
		switch {
		case start == 0 && end == len(x):
			return
		case start == 0:
			before, after = x[end], x[end]
		case end == len(x):
			before, after = x[start-1], x[start-1]
		default:
			before, after = x[start-1], x[end]
		}
		for i := start; i < end; i++ {
			x[i] = before + (after-before)*float64(i-start+1)/float64(end-start+1)
		}
		start = end
	}
}
