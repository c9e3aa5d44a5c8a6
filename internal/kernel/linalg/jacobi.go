package linalg

import "math"

// rotateCoupled rotates each pair of X's columns that A couples too strongly for
// refinement, as Jacobi's method would, and reports whether none is left.
func (s *refinement) rotateCoupled(n int) bool {
	const (
		maxSweeps   = 5
		maxCoupling = 0.02 // as a share of the gap between the pair's values
	)
	x, product := &Matrix{n, n, trackedStep, 1, s.x[:]}, &Matrix{n, n, trackedStep, 1, s.residual[:]}
	b := &s.e // XᵀAX
	multiply(product, &Matrix{n, n, trackedStep, 1, s.a[:]}, x, once, false)
	multiply(&Matrix{n, n, trackedStep, 1, b[:]}, &Matrix{n, n, 1, trackedStep, s.x[:]}, product, once, false)
	for range maxSweeps {
		settled := true
		for i := range n {
			for j := i + 1; j < n; j++ {
				coupling, gap := b[i*trackedStep+j], b[j*(trackedStep+1)]-b[i*(trackedStep+1)]
				if math.Abs(coupling) > maxCoupling*math.Abs(gap) {
					s.rotatePair(n, i, j, 2*coupling/(gap+math.Copysign(math.Sqrt(gap*gap+4*coupling*coupling), gap)))
					settled = false
				}
			}
		}
		if settled {
			return true
		}
	}
	return false
}

// rotatePair turns columns i and j of X by the angle that uncouples them, and keeps XᵀAX up to date in e.
func (s *refinement) rotatePair(n, i, j int, tangent float64) {
	const step = trackedStep
	b, x := &s.e, &s.x
	cos := 1 / math.Sqrt(1+tangent*tangent)
	sin, moved := tangent*cos, tangent*b[i*step+j]
	first, second := b[i*step+i]-moved, b[j*step+j]+moved
	for k := range n {
		p, q := b[i*step+k], b[j*step+k]
		p, q = cos*p-sin*q, sin*p+cos*q
		b[i*step+k], b[j*step+k], b[k*step+i], b[k*step+j] = p, q, p, q
		p, q = x[k*step+i], x[k*step+j]
		x[k*step+i], x[k*step+j] = cos*p-sin*q, sin*p+cos*q
	}
	b[i*step+i], b[j*step+j], b[i*step+j], b[j*step+i] = first, second, 0, 0
}
