package tautstring

const (
	stretch = 1024 // contacts in one table of steps
	reach   = 32   // contacts past a stretch that are looked at
	block   = 8    // contacts that the kernels take at once
	few     = 16   // so few contacts are left to the funnel

	// Each scan says what it cost. On long curves they look at the same contacts again and again, so they have
	// a budget for each one passed: about the funnel's cost. Beyond it the funnel takes over, and time stays linear.
	scanBudget    = 36
	initialBudget = 16384
)

// progress is how far a pull has come.
type progress struct {
	apex   int // the contact that is the latest knot
	kept   int // the number of knots that are stored: those before the apex
	budget int
	last   bool // the apex is the last knot, and is stored too
}

// leap follows the string from contact first, a knot, for as long as that is quicker than the funnel.
//
// From a knot, each later contact bounds the slope from above or below. When
// the bounds cross, the one that was set earlier marks the next knot. On noisy
// signals a few contacts decide that, and a branch on them is a coin toss. So
// the next knot is worked out for every contact, side by side and with no
// branch, and the string is then a walk through that table.
func (c *contacts) leap(first int, table *stepTable) progress {
	p := progress{apex: first, budget: initialBudget}
	// The first stretch is short, since its share of knots is a guess.
	for share, length := shares/2, stretch/4; p.budget > 0 && c.len()-p.apex > few; length = stretch {
		// Blocks then lie within cache lines. No knot has been stored so near the apex.
		from, before := p.apex&-block, p
		n := min(length, c.len()-from)
		c.admitPadded(from + n + reach)
		c.fill(table, from, n, share)
		for c.follow(table, from, n, &p); p.apex < from+n && p.budget > 0; c.follow(table, from, n, &p) {
			if c.waiting == 0 {
				c.keep(p.kept, p.apex)
				return progress{kept: p.kept + 1, last: true}
			}
			c.admitPadded(p.apex + stretch + 4*(c.ready()-p.apex))
		}
		p.budget += scanBudget * (p.apex - before.apex)
		share = shares * (p.kept - before.kept) / max(1, p.apex-before.apex)
	}
	return p
}

func (c *contacts) admitPadded(n int) {
	if c.admit((n + block - 1) & -block); c.waiting == 0 {
		c.pad()
	}
}

// shares is the unit in which the share of contacts that are knots is counted. It tells what a table is worth.
const shares = 20

// stepTable holds, for each contact of a stretch, how far on the next knot would be if it were one itself, or 0 if
// that is not known. Then comes its way through the rest of its block: where it leaves, and what it visits.
// The kernels rely on this order.
type stepTable struct {
	steps, _, visits [stretch]uint8
	ways             wayTable // in their place, for the portable code
}
