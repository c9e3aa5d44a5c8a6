package tautstring

import (
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/kernel/simd"
)

// contacts lists points on the walls of the tube, in order of time: first the
// places where the string may bend, and after a pull the places where it does.
type contacts struct {
	at     []int32
	side   []int8 // +1 on the upper wall, −1 on the lower
	height []float64

	// The lists lie in these, after some free places. A pull stores its knots from lead places
	// before the contacts, so that it can store whole blocks.
	store struct {
		at     []int32
		side   []int8
		height []float64
	}
	free, lead int

	// Contacts are put on the walls as a pull nears them, and so while they are in the cache.
	waiting int       // how many, at the end, are not yet
	x       []float64 // if not nil, they are these samples, and not yet listed at all
	shift   float64   // how far out they have to move
}

func (c *contacts) len() int { return len(c.at) }

// padding is how many places past the last contact the kernels, or a view, may reach.
const padding = viewed

// rungs is the number of pulls that a signal's contacts last for before they are moved.
const rungs = 6

// clear drops all contacts, and leaves free places for a number of pulls.
func (c *contacts) clear(pulls int) {
	c.lead = 2 * block
	if simd.Active == simd.Portable {
		c.lead += stretch // its walk takes back knots, and then needs their contacts
	}
	c.free = pulls * c.lead
	c.resize(0)
}

// resize keeps the first n contacts; any that it adds hold no meaning yet.
func (c *contacts) resize(n int) {
	s, end := &c.store, c.free+n
	if size := end + padding; size > len(s.at) {
		s.at, s.side, s.height = resized(s.at, size), resized(s.side, size), resized(s.height, size)
	}
	c.at, c.side, c.height, c.waiting = s.at[c.free:end], s.side[c.free:end], s.height[c.free:end], 0
}

// makeRoom frees places for the knots of a pull.
func (c *contacts) makeRoom() {
	if c.free >= c.lead {
		return
	}
	at, side, height, waiting := c.at, c.side, c.height, c.waiting
	c.clear(rungs)
	c.resize(len(at))
	copy(c.at, at)
	copy(c.side, side)
	copy(c.height, height)
	c.waiting = waiting
}

// keep stores a contact as knot number kept.
func (c *contacts) keep(kept, contact int) {
	s, k := &c.store, c.free-c.lead+kept
	s.at[k], s.side[k], s.height[k] = c.at[contact], c.side[contact], c.height[contact]
}

// becomeKnots ends a pull that has stored n knots.
func (c *contacts) becomeKnots(n int) {
	c.free -= c.lead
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
