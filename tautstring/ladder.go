package tautstring

// Ladder fits one signal at ever wider tubes. Widening a tube only takes bends
// away, and never moves one to the other wall, so each fit looks at the knots
// of the one before and at no other sample.
//
// The zero value is ready for Reset. It is not safe for concurrent use.
type Ladder struct {
	x           []float64
	eps         float64
	knots       contacts
	left, right contacts // the ends of a window's string
	funnel      funnel
	level       struct {
		known  bool
		at     [1]int32
		height [1]float64
	}
}

// Reset starts on a new signal, which must not change while the ladder uses it.
func (l *Ladder) Reset(x []float64) {
	l.x, l.eps, l.level.known = x, 0, false
	l.knots.listSamples(x)
}

// Fit returns the taut string through the tube of half-width eps, as
// [Solver.Fit] does. It is quickest when eps is at least the one before.
// The result is valid until the next call.
func (l *Ladder) Fit(eps float64) String {
	l.widen(eps)
	return l.pullAll()
}

// FitWindow is Fit for a signal that is part of another ladder's, from sample
// offset on, at the half-width that whole fitted last.
//
// Where a string goes from one wall to the other, any other string in the tube
// must cross it, and two taut strings are one between their crossings. So only
// the two ends of the window need a fit.
func (l *Ladder) FitWindow(whole *Ladder, offset int) String {
	l.widen(whole.eps)
	shared, shift := &whole.knots, int32(offset)
	from, to := shared.search(shift)+1, shared.search(shift+int32(len(l.x)))-2
	for from <= to && shared.side[from] == shared.side[from-1] {
		from++
	}
	for from <= to && shared.side[to] == shared.side[to+1] {
		to--
	}
	if from > to {
		return l.pullAll()
	}

	l.left.resize(0)
	l.left.add(&l.knots, 0, l.knots.search(shared.at[from]-shift), 0)
	l.left.add(shared, from, from+1, -shift)
	l.left.placeOnWalls(l.eps)
	l.left.mirror()
	l.pull(&l.left, 0)
	l.left.mirror()

	l.right.resize(0)
	l.right.add(shared, to, to+1, -shift)
	l.right.add(&l.knots, l.knots.search(shared.at[to]-shift+1), l.knots.len(), 0)
	l.right.placeOnWalls(l.eps)
	l.pull(&l.right, 0)

	l.knots.resize(0)
	l.knots.add(&l.left, 0, l.left.len()-1, 0)
	l.knots.add(shared, from, to, -shift)
	l.knots.add(&l.right, 0, l.right.len(), 0)
	return String{l.knots.at, l.knots.height}
}

func (l *Ladder) widen(eps float64) {
	eps = max(eps, 0)
	if eps < l.eps {
		l.knots.listSamples(l.x)
	}
	l.eps = eps
}

func (l *Ladder) pullAll() String {
	if len(l.x) == 0 {
		return String{}
	}
	l.knots.placeOnWalls(l.eps)
	if first := l.knots.firstKnot(); first >= 0 {
		l.pull(&l.knots, first)
		return String{l.knots.at, l.knots.height}
	}
	l.knots.resize(0)
	if !l.level.known {
		l.level.known, l.level.height[0] = true, midrange(l.x)
	}
	return String{l.level.at[:], l.level.height[:]}
}

// pull leaves in c the knots from contact first, which is one, to the free right end.
func (l *Ladder) pull(c *contacts, first int) {
	apex, kept := c.leap(first)
	l.funnel.pull(c, apex, kept)
}
