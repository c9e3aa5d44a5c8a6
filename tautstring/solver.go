package tautstring

// Solver fits one string at a time, by the funnel algorithm for shortest paths.
// The zero value is ready to use. It is not safe for concurrent use.
type Solver struct {
	result       String
	upper, lower hull
}

type point struct {
	at     int
	height float64
}

func slope(from, to point) float64 { return (to.height - from.height) / float64(to.at-from.at) }

// hull is the shortest path from the last knot to the newest point of one wall.
type hull struct {
	points []point
	first  int     // points before it have become knots
	side   float64 // +1 for the upper wall, −1 for the lower
}

func (h *hull) empty() bool { return h.first == len(h.points) }

// Fit returns the taut string through the tube of half-width eps around x.
// Both ends are free. A negative eps counts as 0. The result is valid until the next call.
func (s *Solver) Fit(x []float64, eps float64) String {
	s.result = String{s.result.At[:0], s.result.Height[:0]}
	if len(x) == 0 {
		return s.result
	}
	eps = max(eps, 0)
	first, bends := firstKnot(x, eps)
	if !bends {
		s.addKnot(point{0, midrange(x)})
		return s.result
	}
	s.addKnot(first)
	s.upper = hull{points: s.upper.points[:0], side: +1}
	s.lower = hull{points: s.lower.points[:0], side: -1}
	for i := first.at + 1; i < len(x); i++ {
		s.extend(&s.upper, &s.lower, point{i, x[i] + eps})
		s.extend(&s.lower, &s.upper, point{i, x[i] - eps})
	}
	if !s.levelOff(&s.upper) {
		s.levelOff(&s.lower)
	}
	return s.result
}

// firstKnot finds where a string that enters level must first bend, if it must.
func firstKnot(x []float64, eps float64) (knot point, bends bool) {
	lowest, highest := 0, 0
	for i, v := range x {
		if v <= x[lowest] {
			lowest = i
		}
		if v >= x[highest] {
			highest = i
		}
		if x[highest]-eps > x[lowest]+eps {
			if lowest < highest {
				return point{lowest, x[lowest] + eps}, true
			}
			return point{highest, x[highest] - eps}, true
		}
	}
	return point{}, false
}

// extend adds p to its own wall's hull. If the way to p then crosses the other
// hull, the string wraps around that hull's first points, which become knots.
func (s *Solver) extend(own, other *hull, p point) {
	for !own.empty() {
		n := len(own.points)
		before, last := s.lastKnot(), own.points[n-1]
		if n-1 > own.first {
			before = own.points[n-2]
		}
		if own.side*slope(last, p) > own.side*slope(before, last) {
			break
		}
		own.points = own.points[:n-1]
	}
	for ; own.empty() && !other.empty(); other.first++ {
		corner := other.points[other.first]
		if corner.at == p.at || own.side*slope(s.lastKnot(), p) >= own.side*slope(s.lastKnot(), corner) {
			break
		}
		s.addKnot(corner)
	}
	own.points = append(own.points, p)
}

// levelOff follows h for as long as its wall keeps the string from leaving
// level, and reports whether it did at all.
func (s *Solver) levelOff(h *hull) (followed bool) {
	for ; !h.empty() && h.side*slope(s.lastKnot(), h.points[h.first]) < 0; h.first++ {
		s.addKnot(h.points[h.first])
		followed = true
	}
	return followed
}

func (s *Solver) addKnot(p point) {
	s.result.At = append(s.result.At, int32(p.at))
	s.result.Height = append(s.result.Height, p.height)
}

func (s *Solver) lastKnot() point {
	k := len(s.result.At) - 1
	return point{int(s.result.At[k]), s.result.Height[k]}
}
