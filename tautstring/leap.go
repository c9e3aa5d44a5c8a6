package tautstring

const (
	stretch = 512 // contacts in one table of steps
	reach   = 16  // contacts past a stretch that are looked at
	block   = 8   // the kernels take whole blocks; the portable code does what they leave

	// Each scan says what it cost. On long curves they look at the same contacts again and again, so they have
	// a budget for each one passed: about the funnel's cost. Beyond it the funnel takes over, and time stays linear.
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
func (c *contacts) leap(first int, table *stepTable) (apex, kept int) {
	apex = first
	for budget, share := initialBudget, shares/2; budget > 0; {
		from, keptBefore := apex, kept
		n := min(stretch, (c.len()-from-reach)&-(2*block))
		if n <= 0 {
			break
		}
		c.admit(from + n + reach)
		if !c.fill(table, from, n, share) {
			clear(table.steps[:n])
		}
		for apex < from+n && budget > 0 {
			if table.steps[apex-from] != 0 {
				apex, kept = c.walk(table, from, n, apex, kept)
				continue
			}
			step, cost := c.scan(apex)
			for step == 0 && c.waiting > 0 {
				c.admit(apex + stretch + 4*(c.ready()-apex))
				step, cost = c.scan(apex)
			}
			if step == 0 {
				c.resize(apex + 1)
				return apex, kept
			}
			c.move(kept, apex)
			apex, kept, budget = apex+step, kept+1, budget-cost
		}
		budget += scanBudget * (apex - from)
		share = shares * (kept - keptBefore) / max(1, apex-from)
	}
	return apex, kept
}

// shares is the unit in which the share of contacts that are knots is counted. It tells what a table is worth.
const shares = 20

// stepTable holds, for each contact of a stretch, how far on the next knot
// would be if it were one itself, or 0 if that is not known.
type stepTable struct {
	steps [stretch]uint8
	// The way from each contact through the rest of its block: where it leaves, then, for
	// the kernels alone, what it visits. They rely on this order.
	exits, _ [stretch]uint8
	slopes   [stretch]float64 // out of each contact, for the portable code
}
