package waves

import (
	"math"

	"github.com/ecgpipe/ecgpipe/internal/heart/perceptron"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// scene is the points that a wave may take up, and one at the level from which it departs.
type scene struct{ from, to, zero int }

// The points from a candidate at which a reviewer sees the path. A change needs a new fit.
var (
	qrsOffsets = []int{-12, -8, -5, -3, -2, -1, 1, 2, 3, 5, 8, 12}
	tOffsets   = []int{-24, -17, -12, -8, -5, -2, 2, 4, 7, 11, 16, 22}
)

// describe returns a row for each point from first to last: the path around it, its place among the wave's
// movements, and its time. Only distances and angles go in, so no polarity matters.
func (a *Analyser) describe(m *Median, bound Bound, s scene, first, last int, ruled float64) linalg.Matrix {
	p, offsets, inwards, least, most := &a.path, qrsOffsets, -3, a.path.first, a.path.last
	switch bound {
	case QRSOnset:
		inwards = 3
	case TEnd:
		offsets, inwards, least, most = tOffsets, -7, s.from, s.to
	}
	var level, speed, walked [Points]float64
	size, fastest := 1e-6, 1e-6
	for at := s.from; at <= s.to; at++ {
		level[at], speed[at] = p.distance(at, s.zero), p.distance(max(s.from, at-1), min(s.to, at+1))
		walked[at] = walked[max(0, at-1)] + speed[at]
		size, fastest = max(size, p.distance(at, s.to), level[at]), max(fastest, speed[at])
	}
	// Roots give small movements their due.
	scaled := func(distance float64) float64 { return math.Copysign(math.Sqrt(math.Abs(distance)/size), distance) }
	held := func(at int) int { return max(least, min(at, most)) }
	interval := unknownInterval
	if bound == TEnd && !math.IsNaN(a.pace.after) { // a complex is as wide at any rate
		interval = min(a.pace.after, longestInterval)
	}
	rows := a.features.Data[:0]
	for at := first; at <= last; at++ {
		inner := held(at + inwards)
		for _, offset := range offsets {
			other := held(at + offset)
			rows = append(rows, scaled(p.distance(at, other)), scaled(p.along(at, other, at, inner)),
				scaled(p.distance(other, s.zero)), scaled(p.distance(held(other-1), held(other+1))))
		}
		before, after, since := s.from, at+1, Time(at)-m.QRSOnset
		off := float64(mostOff)
		if !math.IsNaN(ruled) {
			off = max(-mostOff, min(float64(at)-Position(ruled), mostOff))
		}
		rows = append(rows, scaled(level[at]), scaled(speed[at]), scaled(p.along(s.zero, at, at, inner)),
			linalg.LargestMagnitude(level[before:after])/size, linalg.LargestMagnitude(level[at:s.to+1])/size,
			linalg.LargestMagnitude(speed[before:after])/fastest, linalg.LargestMagnitude(speed[at:s.to+1])/fastest,
			walked[at]/(walked[s.to]+1e-6), off, min(math.Abs(off), 3),
			Time(at), since/math.Sqrt(interval), min(interval-since, 0.5), interval, m.QRSEnd-m.QRSOnset,
			perceptron.LogRatio(size, 1), perceptron.LogRatio(a.speedFloor, size), float64(p.Cols))
	}
	count := last - first + 1
	a.features = linalg.View(rows, count, len(rows)/count)
	return a.features
}
