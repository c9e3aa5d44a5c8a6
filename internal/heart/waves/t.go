package waves

import "math"

// markT finds the largest bulge after the complex, and the foot of its far limb.
func (a *Analyser) markT(m *Median) {
	p, room, root := &a.path, math.Inf(1), 1.0
	if !math.IsNaN(a.pace.after) {
		room, root = a.pace.after, math.Sqrt(max(a.pace.after, m.RR))
	}
	origin := m.QRSOnset + max(0, m.QRSEnd-m.QRSOnset-normalQRS) // a wide complex delays the wave
	start := pointAt(m.QRSEnd + shortestST)
	limit := min(p.last, pointAt(min(m.QRSOnset+room-shortestRest, origin+latestTEnd*root)))
	if limit-start < 8 {
		return
	}
	reach := max(4, int(tReach*min(root, 1)+0.5))
	bulge := func(at int) float64 { return p.bulge(max(start, at-reach), at, min(limit, at+reach)) }
	// The U wave and the next P wave bulge too, but later than a T wave is apt to.
	top, _ := p.highest(start+2, limit-4, func(at int) float64 {
		over := max(0, Time(at)-origin-lateTPeak*root) / (lateTSpread * root)
		return bulge(at) / (1 + over*over)
	})
	if !(bulge(top) > max(leastT, tClearance*a.bulgeNoise(max(start, top-reach), top, min(limit, top+reach)))) {
		return
	}
	steep, _ := p.highest(top+1, min(limit-2, top+tLimb), func(at int) float64 { return p.distance(at-2, at+2) })
	end := p.foot(steep, min(limit, steep+tFootSearch), tTrapezium*min(root, 1))
	_, peak := p.highest(max(start, top-4), min(top+4, steep), func(at int) float64 {
		return p.distance(at, int(end+0.5))
	})
	if peak <= float64(start) {
		return // the tail of the complex
	}
	if m.TPeak = timeAt(peak); end < float64(limit) && end > peak {
		m.TEnd = timeAt(end)
	}
}
