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

// bendCount counts the changes of slope, and how often one goes the other way than the last.
type bendCount struct {
	bends, turns int
	first, last  int // directions
}

// direction is 0 for a rise and 1 for a fall: a bit, not a comparison, since it cannot be predicted.
func direction(change float64) int { return int(math.Float64bits(change) >> 63) }

// add extends c by the bends that follow it.
func (c *bendCount) add(next bendCount) {
	if next.bends == 0 {
		return
	}
	if c.bends == 0 {
		c.first, c.last = next.first, next.first
	}
	c.bends, c.turns, c.last = c.bends+next.bends, c.turns+next.turns+(c.last^next.first), next.last
}

func countBends(slopes []float64) bendCount {
	for len(slopes) > 1 && !(math.Abs(slopes[1]-slopes[0]) > bendThreshold) {
		slopes = slopes[1:]
	}
	if len(slopes) < 2 {
		return bendCount{}
	}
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
	return bendCount{len(slopes) - 1 - int(grazes), int(turns), direction(slopes[1] - slopes[0]), int(lastBend >> 63)}
}

// sumResidual sums the steps of x, which starts at sample from, less those of its string, whose knots there are given.
func (sc *scratch) sumResidual(x []float64, at []int32, from int) stepSums {
	// The mean number of samples between knots from which a loop for each run pays.
	const shortestRun = 32
	if len(at)*shortestRun < len(x) {
		return sumResidualRuns(x, sc.slopes[:len(at)+1], at, int32(from))
	}
	return sumResidualSteps(x, sc.slopes[:], sc.isKnot[:])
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
	size := math.Abs(step)
	return stepSums{s.absolute + size, s.squared + size*size}
}
