package tautstring

// funnel is the Solver's algorithm for contacts, each of which bounds the
// string on one side only. It is the portable twin of the vector kernels.
type funnel struct {
	corners [2][]corner // the hulls of the lower and the upper wall
}

// corner is a point of a hull with the slope that leads to it.
type corner struct {
	contact int
	slope   float64
}

// pull follows the string from the knot at contact apex to the free right end.
// It moves the knots, that one first, to index kept and up, and drops the rest.
func (f *funnel) pull(c *contacts, apex, kept int) {
	n := c.len()
	f.corners[0], f.corners[1] = resized(f.corners[0], n), resized(f.corners[1], n)
	at, side, height := c.at[:n], c.side[:n], c.height[:n]
	var first, end [2]int
	c.move(kept, apex)
	for j := apex + 1; j < n; j++ {
		sign, wall := float64(side[j]), int(side[j]+1)>>1&1
		own, other := f.corners[wall], f.corners[wall^1]
		var rise, run float64
		top := end[wall]
		for ; top > first[wall]; top-- {
			last := own[top-1]
			rise, run = height[j]-height[last.contact], float64(at[j]-at[last.contact])
			if sign*rise > sign*(last.slope*run) {
				break
			}
		}
		if top == first[wall] {
			rise, run = height[j]-height[kept], float64(at[j]-at[kept])
			next := first[wall^1]
			for ; next < end[wall^1] && sign*rise < sign*(other[next].slope*run); next++ {
				kept++
				c.move(kept, other[next].contact)
				rise, run = height[j]-height[kept], float64(at[j]-at[kept])
			}
			first[wall^1], first[wall], top = next, 0, 0
		}
		own[top], end[wall] = corner{j, rise / run}, top+1
	}
	for wall, sign := range [2]float64{-1, +1} {
		before := kept
		for _, next := range f.corners[wall][first[wall]:end[wall]] {
			if sign*next.slope >= 0 {
				break
			}
			kept++
			c.move(kept, next.contact)
		}
		if kept > before {
			break
		}
	}
	c.resize(kept + 1)
}
