package waves

import "math"

const (
	leastP    = 0.009 // mV, as the root mean square over the leads
	longestPR = 0.42  // seconds
	pReach    = 7     // points from a P wave's top to the ends of its chord
	earlyP    = 16    // points before the complex; a bulge further off is less apt to be P
	// By this factor a P wave stands out from the beats' scatter. What is left of fibrillation's waves does not.
	pClearance = 3
)

// markP finds the largest bulge between the last T wave and the complex, and the feet of its limbs.
func (a *Analyser) markP(m *Median) {
	p := &a.path
	start, limit := max(p.first, pointAt(m.QRSOnset-longestPR)), int(Position(m.QRSOnset-0.012))
	if last := endOfT(m) - a.pace.before; !math.IsNaN(last) {
		start = max(start, pointAt(last-0.02))
	}
	// With fewer beats, the scatter cannot tell a P wave from any other.
	if limit-start < 7 || m.Count < 2 {
		return
	}
	bulge := func(at int) float64 { return p.bulge(max(start, at-pReach), at, min(limit, at+pReach)) }
	score := func(at int) float64 {
		over := float64(max(0, limit-at-earlyP)) / earlyP
		// The trough between T and P bulges too, but lies at the level of the PR segment.
		return min(bulge(at), p.distance(at, limit)) / (1 + over*over)
	}
	top, _ := p.highest(start+3, limit-3, score)
	from, to := max(start, top-pReach), min(limit, top+pReach)
	if !(score(top) > leastP && bulge(top) > pClearance*a.bulgeNoise(from, top, to)) {
		return
	}
	if p.distance(from, top) > 4*p.distance(top, to) {
		return // the path does not come back: this is the foot of the last T wave
	}
	speed := func(at int) float64 { return p.distance(at-1, at+1) }
	rise, _ := p.highest(max(start+1, top-5), top-1, speed)
	fall, _ := p.highest(top+1, min(limit-1, top+5), speed)
	const blur = 0.4 // points by which smoothing widens the wave on each side
	m.POnset = timeAt(p.foot(rise, max(start, rise-8), 8) + blur)
	m.PEnd = timeAt(p.foot(fall, min(limit, fall+8), 6) - blur)
}

// endOfT returns the end of the T wave, or failing that a guess, by which to keep the search for P off it.
func endOfT(m *Median) float64 {
	switch {
	case !math.IsNaN(m.TEnd):
		return m.TEnd
	case !math.IsNaN(m.TPeak):
		return m.TPeak + 0.06
	}
	return m.QRSOnset + 0.36*math.Sqrt(m.RR)
}
