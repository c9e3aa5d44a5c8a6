package dsp

import "math"

// Median returns the median of values, none of them NaN, and reorders them. It is NaN for none.
func Median(x []float64) float64 {
	if len(x) == 0 {
		return math.NaN()
	}
	half := len(x) / 2
	upper := Select(x, half)
	if len(x)%2 == 1 {
		return upper
	}
	lower := x[0]
	for _, v := range x[1:half] {
		lower = max(lower, v)
	}
	return (lower + upper) / 2
}

// Select puts the value of a rank in its place, with none larger before it, and returns it.
func Select(x []float64, rank int) float64 {
	for low, high := 0, len(x)-1; low < high; {
		pivot, i, j := x[rank], low, high
		for i <= j {
			for x[i] < pivot {
				i++
			}
			for pivot < x[j] {
				j--
			}
			if i <= j {
				x[i], x[j] = x[j], x[i]
				i, j = i+1, j-1
			}
		}
		if j < rank {
			low = i
		}
		if rank < i {
			high = j
		}
	}
	return x[rank]
}
