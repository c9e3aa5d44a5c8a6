//go:build !purego

package tautstring

import "github.com/ecgpipe/ecgpipe/internal/simd"

// The kernels take whole blocks; the portable code does what they leave.
// Blocks are alike for AVX2 and AVX-512, so the two agree to the last bit.
const block = 8

func wholeBlocks(n int) int {
	if simd.Active == simd.Portable {
		return 0
	}
	return max(0, n) / block * block
}

// classifyVector classifies the samples from 1 on, and returns how many.
func (c *contacts) classifyVector() int {
	n := wholeBlocks(c.len() - 2)
	switch {
	case n == 0:
	case simd.Active == simd.AVX512:
		listSamplesAVX512(&c.at[0], &c.side[0], &c.sample[0], n)
	default:
		listSamplesAVX2(&c.at[0], &c.side[0], &c.sample[0], n)
	}
	return n
}

// placeVector places the first contacts on the walls, and returns how many.
func (c *contacts) placeVector(eps float64) int {
	n := wholeBlocks(c.len())
	switch {
	case n == 0:
	case simd.Active == simd.AVX512:
		placeOnWallsAVX512(&c.height[0], &c.sample[0], &c.side[0], n, eps)
	default:
		placeOnWallsAVX2(&c.height[0], &c.sample[0], &c.side[0], n, eps)
	}
	return n
}

const (
	stretch  = 512 // contacts in one table of steps
	maxDepth = 20

	// Scans cost scanCost each and 1 for each contact that they look at. On long
	// curves they look at the same ones again and again, so they have a budget
	// for each contact passed. Beyond it the funnel takes over, and time stays linear.
	scanCost      = 80
	scanBudget    = 36
	initialBudget = 16384
)

// leap follows the string from contact first, a knot, for as long as that is
// quicker than the funnel. It moves the knots before the one that it stops at,
// apex, to the front and returns their number.
//
// From a knot, each later contact bounds the slope from above or below. When
// the bounds cross, the one that was set earlier marks the next knot. On noisy
// signals a few contacts decide that, and a branch on them is a coin toss. So
// the next knot is worked out for every contact, side by side and with no
// branch, and the string is then a walk through that table.
func (c *contacts) leap(first int) (apex, kept int) {
	apex = first
	budget, depth := initialBudget, 8
	var steps [stretch]uint8
	for budget > 0 {
		from, keptBefore := apex, kept
		n := min(stretch, wholeBlocks(c.len()-from-maxDepth))
		if n == 0 {
			break
		}
		c.lookAhead(steps[:n], from, depth)
		for apex < from+n && budget > 0 {
			if apex, kept = c.walk(steps[:n], from, apex, kept); apex >= from+n {
				break
			}
			step, looked := c.scan(apex)
			if step == 0 {
				return apex, kept
			}
			c.move(kept, apex)
			apex, kept, budget = apex+step, kept+1, budget-scanCost-looked
		}
		budget += scanBudget * (apex - from)
		depth = depthFor(apex-from, kept-keptBefore)
	}
	return apex, kept
}

// depthFor weighs the cost of a deeper table against that of the scans that it saves.
func depthFor(contacts, knots int) int {
	switch {
	case 100*knots > 93*contacts:
		return 5
	case 100*knots > 75*contacts:
		return 6
	case 100*knots > 55*contacts:
		return 8
	case 100*knots > 38*contacts:
		return 11
	case 100*knots > 27*contacts:
		return 15
	}
	return 0
}

// walk keeps knots until the table, which starts at contact from, ends or has no answer.
func (c *contacts) walk(steps []uint8, from, apex, kept int) (int, int) {
	advanced, found := walkSteps(&c.at[0], &c.side[0], &c.sample[0], &c.height[0], &steps[0], from, from+len(steps), apex, kept)
	return advanced, found
}

func (c *contacts) lookAhead(steps []uint8, from, depth int) {
	switch {
	case depth == 0:
		clear(steps)
	case simd.Active == simd.AVX512:
		lookAheadAVX512(&steps[0], &c.at[from], &c.side[from], &c.height[from], len(steps), depth)
	default:
		lookAheadAVX2(&steps[0], &c.at[from], &c.side[from], &c.height[from], len(steps), depth)
	}
}

func (c *contacts) scan(apex int) (step, looked int) {
	n := wholeBlocks(c.len() - apex - 1)
	if simd.Active == simd.AVX512 {
		return scanAVX512(&c.at[apex], &c.side[apex], &c.height[apex], n)
	}
	return scanAVX2(&c.at[apex], &c.side[apex], &c.height[apex], n)
}
