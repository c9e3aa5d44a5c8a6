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
	height []float64

	// The lists lie in these, after some free places. A pull stores its knots a little before
	// the contacts, so that kernels can store whole blocks.
	store struct {
		at     []int32
		side   []int8
		height []float64
	}
	free int

	// Contacts are put on the walls as a pull nears them, and so while they are in the cache.
	waiting int       // how many, at the end, are not yet
	x       []float64 // if not nil, they are these samples, and not yet listed at all
	shift   float64   // how far out they have to move
}

func (c *contacts) len() int { return len(c.at) }

const (
	lead     = 2 * block // how far before the contacts a pull stores its knots
	headroom = 8 * lead
	padding  = 64 // how many places past the last contact a kernel may use
)

// clear drops all contacts.
func (c *contacts) clear() {
	c.free = headroom
	c.resize(0)
}

// resize keeps the first n contacts; any that it adds hold no meaning yet.
func (c *contacts) resize(n int) {
	s, end := &c.store, c.free+n
	if size := end + padding; size > len(s.at) {
		size = max(size, len(s.at)+len(s.at)/4)
		s.at, s.side, s.height = resized(s.at, size), resized(s.side, size), resized(s.height, size)
	}
	c.at, c.side, c.height, c.waiting = s.at[c.free:end], s.side[c.free:end], s.height[c.free:end], 0
}

// makeRoom frees places for the knots of a pull.
func (c *contacts) makeRoom() {
	if c.free >= lead {
		return
	}
	at, side, height, waiting := c.at, c.side, c.height, c.waiting
	c.free = headroom
	c.resize(len(at))
	copy(c.at, at)
	copy(c.side, side)
	copy(c.height, height)
	c.waiting = waiting
}

// knots returns the places in which a pull stores its knots.
func (c *contacts) knots() (at []int32, side []int8, height []float64) {
	from, to := c.free-lead, c.free+c.len()
	return c.store.at[from:to], c.store.side[from:to], c.store.height[from:to]
}

// keep stores a contact as knot number kept.
func (c *contacts) keep(kept, contact int) {
	s, k := &c.store, c.free-lead+kept
	s.at[k], s.side[k], s.height[k] = c.at[contact], c.side[contact], c.height[contact]
}

// becomeKnots ends a pull that has stored n knots.
func (c *contacts) becomeKnots(n int) {
	c.free -= lead
	c.resize(n)
}

func resized[T any](s []T, n int) []T {
	return slices.Grow(s, max(0, n-len(s)))[:n]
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
	copy(c.height[n:], src.height[from:to])
	added := c.at[n:][:to-from]
	for k, at := range src.at[from:to] {
		added[k] = at + shift
	}
}

// mirror reverses time.
func (c *contacts) mirror() {
	slices.Reverse(c.at)
	slices.Reverse(c.side)
	slices.Reverse(c.height)
	for k := range c.at {
		c.at[k] = -c.at[k]
	}
}

// listSamples makes each sample a contact on the one wall that it could ever
// bend: the upper where x is convex, and else the lower.
func (c *contacts) listSamples(x []float64, eps float64) {
	c.clear()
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
		var convex uint8
		stepOut := after - here
		if stepOut > stepIn {
			convex = 1
		}
		at[i], side[i], height[i] = int32(from+i), int8(2*convex-1), here+offsets[convex&1]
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
