package tautstring

import (
	"math"
	"slices"
)

// contacts lists points on the walls of the tube, in order of time: first the
// places where the string may bend, and after a pull the places where it does.
type contacts struct {
	at     []int32
	side   []int8 // +1 on the upper wall, −1 on the lower
	sample []float64
	height []float64 // the sample moved onto the wall; set by a pull
}

func (c *contacts) len() int { return len(c.at) }

// resize keeps the first n contacts; any that it adds hold no meaning yet.
func (c *contacts) resize(n int) {
	c.at, c.side, c.sample, c.height = resized(c.at, n), resized(c.side, n), resized(c.sample, n), resized(c.height, n)
}

func resized[T any](s []T, n int) []T {
	return slices.Grow(s, max(0, n-len(s)))[:n]
}

func (c *contacts) move(to, from int) {
	c.at[to], c.side[to], c.sample[to], c.height[to] = c.at[from], c.side[from], c.sample[from], c.height[from]
}

func (c *contacts) string() String { return String{c.at, c.height} }

// search returns the number of contacts before a sample.
func (c *contacts) search(sample int32) int {
	k, _ := slices.BinarySearch(c.at, sample)
	return k
}

// add appends contacts from..to of src, moved in time by shift.
func (c *contacts) add(src *contacts, from, to int, shift int32) {
	n := c.len()
	c.resize(n + to - from)
	copy(c.side[n:], src.side[from:to])
	copy(c.sample[n:], src.sample[from:to])
	copy(c.height[n:], src.height[from:to])
	for k, at := range src.at[from:to] {
		c.at[n+k] = at + shift
	}
}

// mirror reverses time.
func (c *contacts) mirror() {
	slices.Reverse(c.at)
	slices.Reverse(c.side)
	slices.Reverse(c.sample)
	slices.Reverse(c.height)
	for k := range c.at {
		c.at[k] = -c.at[k]
	}
}

// listSamples makes each sample a contact on the one wall that it could ever
// bend: the upper where x is convex, and else the lower.
func (c *contacts) listSamples(x []float64) {
	c.resize(len(x))
	copy(c.sample, x)
	c.classify(0, min(1, len(x)))
	c.classify(1+c.classifyVector(), len(x))
}

func (c *contacts) classify(from, to int) {
	if from >= to {
		return
	}
	x, at, side := c.sample, c.at[:to], c.side[:to]
	last, stepIn := len(x)-1, x[from]-x[max(from-1, 0)]
	for i := from; i < to; i++ {
		stepOut := x[min(i+1, last)] - x[i]
		var convex int8
		if stepOut > stepIn {
			convex = 1
		}
		at[i], side[i], stepIn = int32(i), 2*convex-1, stepOut
	}
}

// walls holds what to add to a sample to put it on its wall, by the low bits of its side.
type walls [4]float64

func wallsAt(eps float64) walls { return walls{1: eps, 3: -eps} }

func (w *walls) height(sample float64, side int8) float64 { return sample + w[side&3] }

// firstKnot returns the contact at which a string that enters level first bends, or −1.
func (c *contacts) firstKnot(eps float64) int {
	ceiling, floor, ceilingAt, floorAt := math.Inf(1), math.Inf(-1), -1, -1
	side := c.side[:len(c.sample)]
	for k, v := range c.sample {
		// The side is asked last: it cannot be predicted, and a new extreme is rare.
		if v+eps <= ceiling && side[k] > 0 {
			ceiling, ceilingAt = v+eps, k
		}
		if v-eps >= floor && side[k] < 0 {
			floor, floorAt = v-eps, k
		}
		if floor > ceiling {
			return min(ceilingAt, floorAt)
		}
	}
	return -1
}
