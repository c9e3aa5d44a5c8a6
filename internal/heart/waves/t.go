package waves

import "math"

// tRoom is where a T wave may lie.
type tRoom struct {
	start, limit int     // points
	origin       float64 // seconds: the complex's onset, or later by as much as a wide complex delays the wave
	next         float64 // seconds: the next complex's onset; infinite if unknown
	root         float64 // of the interval in seconds, with which the wave's times grow
}

func (a *Analyser) roomOfT(m *Median) tRoom {
	r := tRoom{start: pointAt(m.QRSEnd + shortestST), next: math.Inf(1), root: 1}
	if !math.IsNaN(a.pace.after) {
		r.next, r.root = m.QRSOnset+a.pace.after, math.Sqrt(max(a.pace.after, m.RR))
	}
	r.origin = m.QRSOnset + max(0, m.QRSEnd-m.QRSOnset-normalQRS)
	r.limit = min(a.path.last, pointAt(min(r.next-shortestRest, r.origin+latestTEnd*r.root)))
	return r
}

// isWhole reports whether a wave's end is its own, and not that of its room. Both marks are positions.
func (a *Analyser) isWhole(r tRoom, peak, end float64) bool {
	if !(end > peak && end < float64(r.limit)) {
		return false
	}
	at := int(end + 0.5)
	// At a fast rate the next beat may follow at once.
	return Time(r.limit+1) > r.next-shortestRest || r.limit-at > cutMargin ||
		a.path.distance(at, a.zero) < cutShare*a.path.distance(int(peak+0.5), at)
}

// markT marks the T wave, unless what it finds is the next beat's P wave: late, brief and just before that beat.
func (a *Analyser) markT(m *Median) {
	r := a.roomOfT(m)
	m.TPeak, m.TEnd = a.findT(r)
	if m.TPeak > max(r.next-nextPTop, r.origin+lateTPeak*r.root) && !(m.TEnd-m.TPeak > longestPDecay) {
		r.limit = pointAt(m.TPeak) - pLimb
		m.TPeak, m.TEnd = a.findT(r)
	}
}

// findT returns the times of the largest bulge after the complex, and of the foot of its far limb.
func (a *Analyser) findT(r tRoom) (peakTime, endTime float64) {
	p, start, limit := &a.path, r.start, r.limit
	peakTime, endTime = math.NaN(), math.NaN()
	if limit-start < 8 {
		return peakTime, endTime
	}
	reach := max(4, int(tReach*min(r.root, 1)+0.5))
	bulge := func(at int) float64 { return p.bulge(max(start, at-reach), at, min(limit, at+reach)) }
	// The troughs beside the wave bulge too, but lie near the level of the PR segment.
	size := func(at int) float64 { return min(bulge(at), troughShare*bulge(at)+p.distance(at, a.zero)) }
	// So do the U wave and the next P wave, but later than a T wave is apt to.
	score := func(at int) float64 {
		over := max(0, Time(at)-r.origin-lateTPeak*r.root) / (lateTSpread * r.root)
		return size(at) / (1 + over*over)
	}
	top, _ := p.highest(start+2, limit-4, score)
	noise := a.bulgeNoise(max(start, top-reach), top, min(limit, top+reach))
	if !(score(top) > leastT && bulge(top) > (tClearance+tChance/math.Sqrt(float64(p.Cols)))*noise) {
		return peakTime, endTime
	}
	stop := a.nextWave(r, top)
	steep, _ := p.highest(top+1, min(stop-2, top+tLimb), func(at int) float64 { return p.distance(at-2, at+2) })
	end := p.foot(steep, min(stop, steep+tFootSearch), tTrapezium*min(r.root, 1))
	if p.distance(int(end), a.zero) > troughRise*max(p.distance(top, a.zero), bulge(top)/2) {
		r.start = top + 2 // this is the foot of a later wave
		return a.findT(r)
	}
	_, peak := p.highest(max(start, top-4), min(top+4, steep), func(at int) float64 {
		return p.distance(at, int(end+0.5))
	})
	if peak <= float64(start) {
		return peakTime, endTime // the tail of the complex
	}
	if a.isWhole(r, peak, end) {
		endTime = timeAt(end)
	}
	return timeAt(peak), endTime
}

// nextWave returns where a U or P wave takes the path off again, once it has slowed down near the level of the PR
// segment. It returns the limit if none does.
func (a *Analyser) nextWave(r tRoom, top int) int {
	p, fastest := &a.path, 0.0
	level := func(at int) float64 { return p.distance(at, a.zero) }
	speed := func(at int) float64 { return p.distance(at-1, at+1) }
	for at := top + 3; at+3 < r.limit; at++ {
		fastest = max(fastest, speed(at))
		// An early rise straight on is the wave's own second phase.
		if Time(at) < r.origin+lateTPeak*r.root && p.along(at, at+3, top, at) > sameDirection*p.distance(at, at+3) {
			continue
		}
		if level(at) < returnedLevel*level(top) && level(at) <= level(at+1) && speed(at) < returnedSpeed*fastest &&
			level(at+3)-level(at) > nextWaveRise*level(top) {
			return at + 1
		}
	}
	return r.limit
}
