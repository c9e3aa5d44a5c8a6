//go:build !purego

package tautstring

import (
	"math"

	"github.com/ecgpipe/ecgpipe/internal/kernel/simd"
)

const (
	stretch = 512 // contacts in one table of steps
	reach   = 48  // contacts past a stretch that the kernels may read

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
	if simd.Active == simd.Portable {
		return first, 0
	}
	apex = first
	budget, depth := initialBudget, 8
	var table stepTable
	for budget > 0 {
		from, keptBefore := apex, kept
		n := min(stretch, (c.len()-from-reach)&-(2*block))
		if n <= 0 {
			break
		}
		c.admit(from + n + reach)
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
	// By the share of contacts that were knots, in twentieths.
	return [...]int{0, 0, 0, 15, 14, 13, 12, 11, 10, 9, 8, 8, 7, 6, 6, 5, 5, 5, 4, 4, 4}[20*knots/max(1, contacts)]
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
	// Single precision must hold the times exactly, and the heights at all.
	size := float32(math.Inf(1))
	switch {
	case depth == 0 || c.at[from+n+depth]-c.at[from] >= 1<<24:
	case simd.Active == simd.AVX512:
		size = lookAheadAVX512(&table.steps[0], &c.at[from], &c.side[from], &c.height[from], n, depth)
	default:
		size = lookAheadAVX2(&table.steps[0], &c.at[from], &c.side[from], &c.height[from], n, depth)
	}
	if !(size < 0x1p100) {
		clear(table.steps[:])
	}
}

// walk keeps knots until the table, of n contacts from the given one on, ends or has no answer.
func (c *contacts) walk(table *stepTable, from, n, apex, kept int) (newApex, newKept int) {
	// The kernel stores whole blocks, so it needs room behind the contacts that it reads.
	for ; apex < from+n && table.steps[apex-from] != 0; apex, kept = apex+int(table.steps[apex-from]), kept+1 {
		if apex-kept >= 2*block {
			if simd.Active == simd.AVX512 {
				return walkAVX512(&c.at[0], &c.side[0], &c.height[0], &table.exits[0], &setBits[0],
					from, from+n, apex, kept)
			}
			return walkAVX2(&c.at[0], &c.side[0], &c.height[0], &table.exits[0], &setBits[0],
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

// scan returns how far on the next knot is, or 0 if it is among the last contacts.
func (c *contacts) scan(apex int) (step, looked int) {
	for {
		if n := wholeBlocks(c.ready() - apex - 1); simd.Active == simd.AVX512 {
			step, looked = scanAVX512(&c.at[apex], &c.side[apex], &c.height[apex], n)
		} else {
			step, looked = scanAVX2(&c.at[apex], &c.side[apex], &c.height[apex], n)
		}
		if step > 0 || c.waiting == 0 {
			return step, looked
		}
		c.admit(c.ready() + stretch + 3*looked)
	}
}
