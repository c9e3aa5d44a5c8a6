package dsp

import (
	"iter"
	"math"
)

// Gaps yields the first sample of each run of missing ones, and the sample after its last.
func Gaps(x []float64) iter.Seq2[int, int] {
	return func(yield func(start, end int) bool) {
		for end := 0; end < len(x); end++ {
			start := end
			for end < len(x) && math.IsNaN(x[end]) {
				end++
			}
			if end > start && !yield(start, end) {
				return
			}
		}
	}
}

// Bridge draws a straight line through each gap, and a level one through a gap
// at either end. It leaves a signal with no value as it is.
func Bridge(x []float64) {
	for start, end := range Gaps(x) {
		before, after := x[max(0, start-1)], x[min(end, len(x)-1)]
		if start == 0 {
			before = after
		} else if end == len(x) {
			after = before
		}
		for i := start; i < end; i++ {
			x[i] = before + (after-before)*float64(i-start+1)/float64(end-start+1)
		}
	}
}
