package linalg

import "math"

// Tracker solves a series of symmetric eigenproblems, each near the one before,
// as the sweeps of an iteration pose them.
//
// A small problem starts from the last eigenvectors X, as columns, and refines
// them by X ← X + X·E. With λⱼ the Rayleigh quotient of column j,
//
//	Eᵢⱼ = xᵢ·(A·xⱼ − λⱼ·xⱼ)/(λⱼ − λᵢ),   Eⱼⱼ = (1 − xⱼ·xⱼ)/2.
//
// This is the iteration of Ogita and Aishima: each step squares the error and is
// made of three matrix products, where Eigen is a long chain of dependent roots
// and divisions. Whenever it fails to converge quickly, Eigen takes over.
type Tracker struct {
	n           int
	wantVectors bool
	history     int // solutions in a row that continue each other
	small       *refinement

	a, vectors Matrix
	values     []float64
	order      [maxTracked]int
}

const (
	maxTracked  = 12
	trackedStep = 16 // whole vector registers

	maxRefinements = 6
	// A step whose corrections are this small leaves errors near their square in
	// the vectors, and near their cube in the values.
	vectorTolerance = 1e-5
	valueTolerance  = 1e-4
)

type square [maxTracked * trackedStep]float64

// refinement is the state of the kernel. Elements outside the n×n corners are zero.
type refinement struct {
	a, x, residual, e          square
	guard                      square // added to λⱼ − λᵢ: infinite on the diagonal and outside the corner
	identity, previous         square
	padding                    [trackedStep]float64 // added to xⱼ·xⱼ: 1 beyond n
	values, quotients, stretch [trackedStep]float64
}

// Reset starts a new series of n×n problems. Compose needs wantVectors.
func (t *Tracker) Reset(n int, wantVectors bool) {
	t.n, t.wantVectors, t.history = n, wantVectors, 0
	Resize(&t.values, n)
	if n > maxTracked {
		t.a.Resize(n, n)
		return
	}
	if t.small == nil {
		t.small = new(refinement)
	}
	*t.small = refinement{}
	for j := range trackedStep {
		if j >= n {
			t.small.padding[j] = 1
		} else {
			t.small.identity[j*trackedStep+j] = 1
		}
		for i := range maxTracked {
			if i == j || max(i, j) >= n {
				t.small.guard[i*trackedStep+j] = math.Inf(1)
			}
		}
	}
}

// Matrix returns the place where the caller writes the next matrix.
func (t *Tracker) Matrix() Matrix {
	if t.n > maxTracked {
		return t.a
	}
	return Matrix{t.n, t.n, trackedStep, 1, t.small.a[:]}
}

// Solve returns the eigenvalues of Matrix, largest first. The caller may overwrite them.
func (t *Tracker) Solve(w *Workspace) []float64 {
	n, small := t.n, t.n <= maxTracked
	if t.history > 0 && t.follow() && t.sortDistinct() {
		t.history++
		return t.values
	}
	if t.history = 0; !small && !t.wantVectors {
		w.Eigen(t.values, Matrix{}, t.a)
		return t.values
	}
	w.Eigen(t.values, t.vectors.Resize(n, n), t.Matrix())
	if small {
		t.history = 1
	}
	return t.values
}

// follow refines the last solution into the next, and reports whether it could.
func (t *Tracker) follow() bool {
	s, used := t.small, t.n*trackedStep
	x, previous := s.x[:used], s.previous[:used]
	if t.history == 1 {
		clear(s.x[:])
		Copy(Matrix{t.n, t.n, trackedStep, 1, x}, t.vectors.T())
		copy(previous, x)
	} else { // expect the vectors to move as they last did
		step := s.e[:used]
		addScaled(step, x, -1, previous)
		copy(previous, x)
		addScaled(x, x, 1, step)
	}
	tolerance := valueTolerance
	if t.wantVectors {
		tolerance = vectorTolerance
	}
	for range maxRefinements {
		change := refine(s, t.n)
		if change < tolerance*tolerance {
			return true
		}
		if !(change < 1) {
			break
		}
	}
	return false
}

// sortDistinct sorts the refined values, and reports whether they lie far enough
// apart for E, which divides by their gaps, to be more than rounding error.
func (t *Tracker) sortDistinct() bool {
	for i, k := range sortedOrder(t.order[:t.n], t.small.values[:]) {
		t.values[i] = t.small.values[k]
		if i > 0 && t.values[i-1]-t.values[i] < 1e-6*math.Abs(t.values[i]) {
			return false
		}
	}
	return true
}

// Compose sets dst = Σ weights[i]·vᵢ·vᵢᵀ over the leading eigenvectors.
func (t *Tracker) Compose(w *Workspace, dst Matrix, weights []float64) {
	if t.history > 1 {
		for i, k := range t.order[:len(weights)] {
			row := t.vectors.Data[i*t.n:][:t.n]
			for j := range row {
				row[j] = t.small.x[j*trackedStep+k]
			}
		}
	}
	w.Compose(dst, t.vectors, weights)
}
