// Package tautstring pulls a string tight through a tube around a signal.
//
// For samples x and a half-width ε, the taut string is the y with |yᵢ − xᵢ| ≤ ε
// that minimises Σ(yᵢ₊₁ − yᵢ)². It is straight except where a wall of the tube
// bends it. Both ends are free, so it enters and leaves level:
//
//	x       0    0    3    0    0
//	ε = 1   1    1    2    1    1
//
// [Solver] is the plain algorithm. [Ladder] gives the same strings much faster
// when one signal is fitted at several widths. Both take linear time in the
// worst case and allocate nothing once warm. Samples must be finite, and fewer
// than 2³¹.
package tautstring

// String is a polyline, level before its first knot and after its last.
// The string of a signal that is not empty has at least one knot. A knot need
// not be a bend: a straight string may graze a wall.
type String struct {
	At     []int32   // the sample of each knot, ascending
	Height []float64 // the string's value there
}

// Fill sets dst[i] to the string's value at sample i. The length of dst is the signal's.
func (s String) Fill(dst []float64) {
	if len(s.At) == 0 {
		return
	}
	for i := range s.At[0] {
		dst[i] = s.Height[0]
	}
	last := len(s.At) - 1
	for k := range last {
		from, length := s.At[k], s.At[k+1]-s.At[k]
		slope := (s.Height[k+1] - s.Height[k]) / float64(length)
		for i := range length {
			dst[from+i] = s.Height[k] + slope*float64(i)
		}
	}
	for i := int(s.At[last]); i < len(dst); i++ {
		dst[i] = s.Height[last]
	}
}

// midrange is the height of a string that no wall bends.
func midrange(x []float64) float64 {
	low, high := x[0], x[0]
	for _, v := range x {
		if v < low {
			low = v
		}
		if v > high {
			high = v
		}
	}
	return low/2 + high/2
}
