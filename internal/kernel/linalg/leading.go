package linalg

import "math"

// leading finds a few large eigenvalues of a small positive semidefinite matrix
// A, one after another, each from where the last problem left it.
//
// If θ is the Rayleigh quotient of u, no eigenvalue but the largest exceeds
// √(‖A‖² − θ²). Where that lies well below θ, it gives both a Chebyshev
// polynomial that leaves only the eigenvector, and the degree that it needs.
type leading struct {
	found, known int // vectors of this problem, and of any
	vectors      [maxLeading * trackedStep]float64
	rest         *square // A without the vectors found
	largest      float64
	current      direction
}

// direction is the state of the kernel. Elements beyond the first n are zero.
type direction struct{ u, y [trackedStep]float64 }

const (
	maxLeading       = 3
	leadingTolerance = 1e-13
	// What deflation leaves has errors in proportion to the largest eigenvalue.
	leastShare = 1e-4
	// Differences of squares are lost in rounding below this share of their roots.
	resolution = 1e-7
)

func (l *leading) reset() { l.found, l.known = 0, 0 }

// Next returns the eigenvalue of Matrix that follows the count already returned,
// and a bound on the others. It is much faster than Solve, and leaves Matrix, which is
// positive semidefinite, as it is. It fails where eigenvalues lie close or are faint, and after a few.
func (t *Tracker) Next(count int) (value, others float64, ok bool) {
	l, n := &t.leading, t.n
	if n > maxTracked || count >= min(n, maxLeading) {
		return 0, 0, false
	}
	a, s := &t.small.a, &l.current
	if count > 0 {
		t.deflate(count)
		a = l.rest
	}
	vector := (*[trackedStep]float64)(l.vectors[count*trackedStep:])
	if s.y = [trackedStep]float64{}; count < l.known {
		s.u = *vector
	} else {
		s.u = s.y
		s.u[largestOnDiagonal(a, n)] = 1
	}
	value, others, length, ok := s.converge(a, n)
	if count == 0 {
		l.largest = value
	}
	if !ok || value < leastShare*l.largest {
		l.known = count
		return 0, 0, false
	}
	scale(vector[:], 1/length, s.u[:])
	l.found, l.known = count+1, max(l.known, count+1)
	return value, others, true
}

// deflate takes the last vector found from the matrix, as y·yᵀ/(u·y), which keeps it semidefinite.
func (t *Tracker) deflate(count int) {
	l, n := &t.leading, t.n
	if count == 1 {
		l.rest = &t.small.residual
		*l.rest = t.small.a
	}
	s := &l.current
	scale(s.u[:], -1/dot(s.u[:], s.y[:]), s.y[:])
	column, row := &Matrix{n, 1, 1, 1, s.u[:]}, &Matrix{1, n, n, 1, s.y[:]}
	multiply(&Matrix{n, n, trackedStep, 1, l.rest[:]}, column, row, once, true)
}

func largestOnDiagonal(a *square, n int) (largest int) {
	for i := range n {
		if a[i*(trackedStep+1)] > a[largest*(trackedStep+1)] {
			largest = i
		}
	}
	return largest
}

// converge turns u into the leading eigenvector, and also returns its length.
func (s *direction) converge(a *square, n int) (value, others, length float64, ok bool) {
	squares := dot(a[:n*trackedStep], a[:n*trackedStep])
	if !(squares > 1e-60 && squares < 1e60) {
		return 0, 0, 0, false
	}
	bound := func(value float64) float64 { return math.Sqrt(max(squares-value*value, 0)) + resolution*value }
	for range 4 {
		uu, uy, yy := chebyshev(s, a, n, 0, 0)
		value = uy / uu
		if others = bound(value); !(others < 0.95*value) {
			scale(s.u[:], 1/math.Sqrt(yy), s.y[:]) // a poor start may yet improve
			continue
		}
		// The angle to the eigenvector is at most the residual over the gap.
		residual := math.Sqrt(max(yy/uu-value*value, 0)) + resolution*value
		scale, gain := 4/others, residual/(leadingTolerance*(value-others))
		steps := 0
		for before, now, growth := 0.0, 1.0, scale*value-2; now < gain*float64(steps+1); steps++ {
			before, now = now, growth*now-before
		}
		uu, uy, _ = chebyshev(s, a, n, steps, scale)
		return uy / uu, bound(uy / uu), math.Sqrt(uu), true
	}
	return 0, 0, 0, false
}
