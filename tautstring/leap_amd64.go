//go:build !purego

package tautstring

import "github.com/ecgpipe/ecgpipe/internal/kernel/simd"

const (
	stretch = 512 // contacts in one table of steps
	reach   = 24  // contacts past a stretch that the kernels may read; at least the depth plus a block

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
func (c *contacts) leap(first int, eps float64) (apex, kept int) {
	if simd.Active == simd.Portable {
		return first, 0
	}
	c.placeOnWalls(eps)
	apex = first
	budget, depth := initialBudget, 8
	var table stepTable
	for budget > 0 {
		from, keptBefore := apex, kept
		n := min(stretch, wholeBlocks(c.len()-from-reach))
		if n == 0 {
			break
		}
		c.lookAhead(&table, from, n, depth)
		for apex < from+n && budget > 0 {
			if apex, kept = c.walk(&table, from, n, apex, kept); apex >= from+n {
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
		return 4
	case 100*knots > 75*contacts:
		return 5
	case 100*knots > 55*contacts:
		return 7
	case 100*knots > 38*contacts:
		return 9
	case 100*knots > 27*contacts:
		return 12
	}
	return 0
}

// stepTable holds, for each contact of a stretch, how far on the next knot
// would be if it were one itself, or 0 if that is not known.
type stepTable struct {
	steps [stretch]uint8
	// The way from each contact through the rest of its block: where it leaves, then, for
	// the kernels alone, what it visits. They rely on this order.
	exits, _ [stretch]uint8
}

func (c *contacts) lookAhead(table *stepTable, from, n, depth int) {
	switch {
	case depth == 0:
		clear(table.steps[:])
	case simd.Active == simd.AVX512:
		lookAheadAVX512(&table.steps[0], &c.at[from], &c.side[from], &c.height[from], n, depth)
	default:
		lookAheadAVX2(&table.steps[0], &c.at[from], &c.side[from], &c.height[from], n, depth)
	}
}

// walk keeps knots until the table, of n contacts from the given one on, ends or has no answer.
func (c *contacts) walk(table *stepTable, from, n, apex, kept int) (newApex, newKept int) {
	// The kernel stores whole blocks, so it needs room behind the contacts that it reads.
	for ; apex < from+n && table.steps[apex-from] != 0; apex, kept = apex+int(table.steps[apex-from]), kept+1 {
		if apex-kept >= 2*block {
			if simd.Active == simd.AVX512 {
				return walkAVX512(&c.at[0], &c.side[0], &c.sample[0], &c.height[0], &table.exits[0], &setBits[0],
					from, from+n, apex, kept)
			}
			return walkAVX2(&c.at[0], &c.side[0], &c.sample[0], &c.height[0], &table.exits[0], &setBits[0],
				from, from+n, apex, kept)
		}
		c.move(kept, apex)
	}
	return apex, kept
}

// setBits[m] lists the places of m's set bits, a byte each: the shuffle that packs a block.
// The last 16 entries do the same for a nibble, with two places a bit.
var setBits = func() (table [256 + 16]uint64) {
	for mask := range 256 {
		for bit := block - 1; bit >= 0; bit-- {
			if mask>>bit&1 == 0 {
				continue
			}
			table[mask] = table[mask]<<8 | uint64(bit)
			if mask < 16 {
				table[256+mask] = table[256+mask]<<16 | uint64(2*bit+1)<<8 | uint64(2*bit)
			}
		}
	}
	return table
}()

func (c *contacts) scan(apex int) (step, looked int) {
	n := wholeBlocks(c.len() - apex - 1)
	if simd.Active == simd.AVX512 {
		return scanAVX512(&c.at[apex], &c.side[apex], &c.height[apex], n)
	}
	return scanAVX2(&c.at[apex], &c.side[apex], &c.height[apex], n)
}
