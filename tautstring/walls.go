package tautstring

import "math"

// listSamples makes each sample a contact on the one wall that it could ever
// bend: the upper where x is convex, and else the lower.
func (c *contacts) listSamples(x []float64, eps float64) {
	c.clear(rungs)
	c.resize(len(x))
	c.waiting, c.x, c.shift = len(x), x, eps
}

// widen moves both walls out.
func (c *contacts) widen(by float64) { c.waiting, c.x, c.shift = c.len(), nil, by }

func (c *contacts) ready() int { return c.len() - c.waiting }

// admit puts at least the first n contacts on the walls.
func (c *contacts) admit(n int) {
	from, to := c.ready(), min(n, c.len())
	if from >= to {
		return
	}
	if c.waiting = c.len() - to; c.x == nil {
		c.moveWalls(from+c.moveWallsVector(from, to), to)
		return
	}
	if from == 0 {
		c.classifyEnd(0)
		from = 1
	}
	inner := min(to, c.len()-1)
	c.classify(from+c.classifyVector(from, inner), inner)
	if to > inner && from < to {
		c.classifyEnd(inner)
	}
}

// classify lists samples that have both neighbours.
func (c *contacts) classify(from, to int) {
	if from >= to {
		return
	}
	next, offsets := c.x[from+1:to+1], [2]float64{-c.shift, c.shift}
	at, side, height := c.at[from:][:len(next)], c.side[from:][:len(next)], c.height[from:][:len(next)]
	here, stepIn := c.x[from], c.x[from]-c.x[from-1]
	for i, after := range next {
		stepOut := after - here
		convex := math.Float64bits(stepIn-stepOut) >> 63
		at[i], side[i], height[i] = int32(from+i), int8(2*convex-1), here+offsets[convex]
		here, stepIn = after, stepOut
	}
}

// classifyEnd lists the first or the last sample, beyond which the signal is level.
func (c *contacts) classifyEnd(i int) {
	c.at[i], c.side[i] = int32(i), -1
	if c.x[min(i+1, len(c.x)-1)]-c.x[i] > c.x[i]-c.x[max(i-1, 0)] {
		c.side[i] = 1
	}
	c.height[i] = c.x[i] + float64(c.side[i])*c.shift
}

func (c *contacts) moveWalls(from, to int) {
	height, side, offsets := c.height[from:to], c.side[from:to], [4]float64{1: c.shift, 3: -c.shift}
	for ; len(height) >= 4 && len(side) >= 4; height, side = height[4:], side[4:] {
		height[0] += offsets[side[0]&3]
		height[1] += offsets[side[1]&3]
		height[2] += offsets[side[2]&3]
		height[3] += offsets[side[3]&3]
	}
	for k := range height {
		height[k] += offsets[side[k]&3]
	}
}

// signs turns a side, by its low bits, into a factor.
var signs = [4]float64{1: 1, 3: -1}

// firstKnot returns the contact at which a string that enters level first bends,
// or else −1, the lowest contact of the upper wall and the highest of the lower.
func (c *contacts) firstKnot() (first int, ceiling, floor float64) {
	const batch = 256
	ceiling, floor, ceilingAt, floorAt := math.Inf(1), math.Inf(-1), -1, -1
	// Each contact is held against its own wall's extreme, by sign: sides cannot be predicted, and new extremes are rare.
	extremes := [4]float64{1: ceiling, 3: ceiling}
	for from := 0; from < c.len(); from += batch {
		c.admit(from + batch)
		side := c.side[from:min(from+batch, c.len())]
		for k, h := range c.height[from:][:len(side)] {
			wall := side[k] & 3
			if !(signs[wall]*h <= extremes[wall]) {
				continue
			}
			if extremes[wall] = signs[wall] * h; side[k] > 0 {
				ceiling, ceilingAt = h, from+k
			} else {
				floor, floorAt = h, from+k
			}
			if floor > ceiling {
				return min(ceilingAt, floorAt), ceiling, floor
			}
		}
	}
	return -1, ceiling, floor
}
