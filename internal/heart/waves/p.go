package waves

import "math"

// markP finds the largest bulge between the last T wave and the complex, and the feet of its limbs.
// rest is the time until which the complex leaves the path alone.
func (a *Analyser) markP(m *Median, rest float64) {
	p := &a.path
	start, limit := max(p.first, pointAt(m.QRSOnset-longestPR)), int(Position(rest-shortestPRSegment))
	if last := endOfT(m) - a.pace.before; !math.IsNaN(last) {
		start = max(start, int(math.Ceil(Position(last))))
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
	if p.distance(from, top) > pAsymmetry*p.distance(top, to) {
		return // the path does not come back: this is the foot of the last T wave
	}
	speed := func(at int) float64 { return p.distance(at-1, at+1) }
	rise, _ := p.highest(max(start+1, top-pLimb), top-1, speed)
	fall, _ := p.highest(top+1, min(limit-1, top+pLimb), speed)
	m.POnset = timeAt(p.foot(rise, max(start, rise-pFootSearch), pOnsetTrapezium) + pBlur)
	m.PEnd = timeAt(p.foot(fall, min(limit, fall+pFootSearch), pEndTrapezium) - pBlur)
}

// endOfT returns the end of the T wave, or failing that a guess, by which to keep the search for P off it.
func endOfT(m *Median) float64 {
	switch {
	case !math.IsNaN(m.TEnd):
		return m.TEnd
	case !math.IsNaN(m.TPeak):
		return m.TPeak + usualTDecay
	}
	return m.QRSOnset + usualQT*math.Sqrt(m.RR)
}
