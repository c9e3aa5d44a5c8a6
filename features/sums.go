package features

import "math"

// bendThreshold parts true bends from rounding where a straight string grazes a wall.
const bendThreshold = 1e-12

// stepSums adds up the steps from one sample to the next.
type stepSums struct{ absolute, squared float64 }

func (s *stepSums) add(other stepSums) {
	s.absolute += other.absolute
	s.squared += other.squared
}

// fillSlopes sets the slope between each two knots and sums the string's steps.
func fillSlopes(slopes []float64, at []int32, height []float64) (sums stepSums) {
	lastAt, lastHeight := at[0], height[0]
	at, height = at[1:][:len(slopes)], height[1:][:len(slopes)]
	for k := range slopes {
		rise := height[k] - lastHeight
		slope := rise / float64(at[k]-lastAt)
		slopes[k], lastAt, lastHeight = slope, at[k], height[k]
		sums.absolute += math.Abs(rise)
		sums.squared += rise * slope
	}
	return sums
}

// bendCount counts the changes of slope, and how often one goes the other way than the last.
type bendCount struct {
	bends, turns    int
	firstUp, lastUp bool
}

func countBends(slopes []float64) bendCount {
	for len(slopes) > 1 && !(math.Abs(slopes[1]-slopes[0]) > bendThreshold) {
		slopes = slopes[1:]
	}
	if len(slopes) < 2 {
		return bendCount{}
	}
	// Bits, not comparisons: the direction of a bend cannot be predicted.
	const signBit = 1 << 63
	threshold := math.Float64bits(bendThreshold)
	var grazes, turns uint64
	lastBend, slope := math.Float64bits(slopes[1]-slopes[0]), slopes[1]
	for _, next := range slopes[2:] {
		change := math.Float64bits(next - slope)
		slope = next
		if change&^signBit <= threshold {
			grazes++
			continue
		}
		turns += (change ^ lastBend) >> 63
		lastBend = change
	}
	return bendCount{len(slopes) - 1 - int(grazes), int(turns), slopes[1] > slopes[0], lastBend < signBit}
}

// sumResidualSteps sums the steps of x less those of its string. The slope moves on at each knot.
func sumResidualSteps(x, slopes []float64, isKnot []uint8) stepSums {
	// Two steps a turn, with sums of their own, so that no addition waits for the last.
	var even, odd stepSums
	k, i := 0, 0
	isKnot = isKnot[:len(x)]
	for ; i < len(x)-2; i += 2 {
		k += int(isKnot[i])
		even = even.with(x[i+1] - x[i] - slopes[k])
		k += int(isKnot[i+1])
		odd = odd.with(x[i+2] - x[i+1] - slopes[k])
	}
	if i < len(x)-1 {
		even = even.with(x[i+1] - x[i] - slopes[k+int(isKnot[i])])
	}
	return stepSums{even.absolute + odd.absolute, even.squared + odd.squared}
}

// sumResidualRuns is sumResidualSteps for few knots, at the given samples of x, less from.
func sumResidualRuns(x, slopes []float64, at []int32, from int32) (sums stepSums) {
	start := 0
	for k, slope := range slopes {
		end := len(x) - 1
		if k < len(at) {
			end = int(at[k] - from)
		}
		sums.add(sumRun(x[start:end+1], slope))
		start = end
	}
	return sums
}

func sumRun(x []float64, slope float64) stepSums {
	var even, odd stepSums
	last, i := x[0], 4
	for ; i < len(x); i += 4 {
		a, b, c, d := x[i-3], x[i-2], x[i-1], x[i]
		even, odd, last = even.with(a-last-slope).with(c-b-slope), odd.with(b-a-slope).with(d-c-slope), d
	}
	for _, v := range x[i-3:] {
		even, last = even.with(v-last-slope), v
	}
	return stepSums{even.absolute + odd.absolute, even.squared + odd.squared}
}

func (s stepSums) with(step float64) stepSums {
	return stepSums{s.absolute + math.Abs(step), s.squared + step*step}
}
