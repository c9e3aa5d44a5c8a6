package tautstring

// Window is the string of a part of a signal, told by how it differs from the
// string of the whole. It has the knots of Head, then the whole string's knots
// that lie between, then those of Tail. If Tail is empty, Head is all of it.
type Window struct {
	Offset, Len int    // the window's place in the whole signal
	Head, Tail  String // with samples counted from the window's start
}

// sparse is the number of samples to a knot from which a window lists its knots
// for the next fit. With more knots, its ends are too short for that to pay.
const sparse = 16

// short is the number of knots up to which a window is fitted sooner than its ends are found.
const short = 256

// FitWindow is Fit for a signal that is part of another ladder's, from sample
// offset on, at the half-width that whole fitted last.
//
// Where a string goes from one wall to the other, any other string in the tube
// must cross it, and two taut strings are one between their crossings. So only
// the two ends of the window need a fit.
func (l *Ladder) FitWindow(whole *Ladder, offset int) Window {
	if l.listed && l.knots.len() <= short {
		return Window{Offset: offset, Len: len(l.x), Head: l.Fit(whole.eps)}
	}
	shared, shift := &whole.knots, int32(offset)
	join, part := shared.search(shift)+1, shared.search(shift+int32(len(l.x)))-2
	for join < part && shared.side[join] == shared.side[join-1] {
		join++
	}
	for join < part && shared.side[part] == shared.side[part+1] {
		part--
	}
	if join >= part {
		return Window{Offset: offset, Len: len(l.x), Head: l.Fit(whole.eps)}
	}
	l.widen(whole.eps)

	// The head is pulled like a tail, backwards in time.
	l.head.clear(1)
	l.addCandidates(&l.head, 0, shared.at[join]-shift)
	l.head.add(shared, join, join+1, -shift)
	l.head.mirror()
	l.pull(&l.head, 0)
	l.head.mirror()

	l.tail.clear(1)
	l.tail.add(shared, part, part+1, -shift)
	l.addCandidates(&l.tail, shared.at[part]-shift+1, int32(len(l.x)))
	l.pull(&l.tail, 0)

	if l.listed = part-join <= max(short, len(l.x)/sparse); l.listed {
		l.knots.clear(rungs)
		l.knots.add(&l.head, 0, l.head.len(), 0)
		l.knots.add(shared, join+1, part, -shift)
		l.knots.add(&l.tail, 0, l.tail.len(), 0)
	}
	return Window{offset, len(l.x), l.head.string(), l.tail.string()}
}

// addCandidates appends the places where the string may bend among samples from..to.
func (l *Ladder) addCandidates(dst *contacts, from, to int32) {
	var start int32
	if !l.listed {
		// One more sample on each side decides the wall of the outermost ones.
		start = max(0, from-1)
		l.knots.listSamples(l.x[start:min(int(to)+1, len(l.x))], l.eps)
	}
	l.knots.admit(l.knots.len())
	dst.add(&l.knots, l.knots.search(from-start), l.knots.search(to-start), start)
}
