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
		l.knots.listSamples(l.x)
		l.listed = true
	}
	if first := l.knots.firstKnot(l.eps); first >= 0 {
		l.pull(&l.knots, first)
		return l.knots.string()
	}
	l.knots.resize(0)
	if !l.level.known {
		l.level.known, l.level.height[0] = true, midrange(l.x)
	}
	return String{l.level.at[:], l.level.height[:]}
}

func (l *Ladder) widen(eps float64) {
	eps = max(eps, 0)
	l.eps, l.listed = eps, l.listed && eps >= l.eps
}

// pull leaves in c the knots from contact first, which is one, to the free right end.
func (l *Ladder) pull(c *contacts, first int) {
	apex, kept := c.leap(first, l.eps)
	l.funnel.pull(c, l.eps, apex, kept)
}
