package tautstring

// Ladder fits one signal at ever wider tubes. Widening a tube only takes bends
// away, and never moves one to the other wall, so each fit looks at the knots
// of the one before and at no other sample.
//
// The zero value is ready for Reset. It is not safe for concurrent use.
type Ladder struct {
	x          []float64
	eps        float64
	knots      contacts
	listed     bool     // knots holds every bend of the string at eps
	head, tail contacts // the ends of a window's string
	table      stepTable
	funnel     funnel
	level      struct {
		known  bool
		at     [1]int32
		height [1]float64
	}
}

// Reset starts on a new signal, which must not change while the ladder uses it.
func (l *Ladder) Reset(x []float64) {
	l.x, l.eps, l.listed, l.level.known = x, 0, false, false
}

// Fit returns the taut string through the tube of half-width eps, as
// [Solver.Fit] does. It is quickest when eps is at least the one before.
// The result is valid until the next call.
func (l *Ladder) Fit(eps float64) String {
	if len(l.x) == 0 {
		return String{}
	}
	if l.widen(eps); !l.listed {
		l.knots.listSamples(l.x, l.eps)
		l.listed = true
	}
	first, ceiling, floor := l.knots.firstKnot()
	if first >= 0 {
		l.pull(&l.knots, first)
		return l.knots.string()
	}
	l.knots.clear(rungs)
	if !l.level.known {
		// The walls tell the middle, unless the tube is so much wider than the signal that they have lost its digits.
		if l.level.known, l.level.height[0] = true, floor/2+ceiling/2; !(ceiling-floor < 1.99*l.eps) {
			l.level.height[0] = midrange(l.x)
		}
	}
	return String{l.level.at[:], l.level.height[:]}
}

func (l *Ladder) widen(eps float64) {
	eps = max(eps, 0)
	if l.listed = l.listed && eps >= l.eps; l.listed {
		l.knots.widen(eps - l.eps)
	}
	l.eps = eps
}

// pull leaves in c the knots from contact first, which is one, to the free right end.
func (l *Ladder) pull(c *contacts, first int) {
	c.makeRoom()
	at := c.leap(first, &l.table)
	if !at.last {
		c.admit(c.len())
		for _, knot := range l.funnel.findKnots(c, at.apex) {
			c.keep(at.kept, int(knot))
			at.kept++
		}
	}
	c.becomeKnots(at.kept)
}
