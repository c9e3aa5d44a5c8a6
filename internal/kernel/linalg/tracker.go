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
// and divisions. Where the matrix has jumped or two eigenvalues cross, a few plane
// rotations come first. Whenever that too fails to converge quickly, Eigen takes over.
type Tracker struct {
	n           int
	wantVectors bool
	history     int // solutions in a row that continue each other
	small       *refinement

	a, vectors Matrix
	values     []float64
	order      [maxTracked]int
	leading    leading
}

const (
	maxTracked  = 12
	trackedStep = 16 // whole vector registers

	maxRefinements = 5
	maxChange      = 0.1 // of ‖E‖², beyond which rotations are the quicker way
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
	identity, previous, step   square
	padding                    [trackedStep]float64 // added to xⱼ·xⱼ: 1 beyond n
	values, quotients, stretch [trackedStep]float64
}

// Reset starts a new series of n×n problems. Factor and Split need wantVectors.
func (t *Tracker) Reset(n int, wantVectors bool) {
	t.n, t.wantVectors, t.history = n, wantVectors, 0
	Resize(&t.values, n)
	t.leading.reset()
	if n > maxTracked {
		t.a.Resize(n, n)
		return
	}
	if t.small == nil {
		t.small = new(refinement)
	}
	*t.small = refinement{}
	s := t.small
	s.guard = infinite
	for j := n; j < trackedStep; j++ {
		s.padding[j] = 1
	}
	for i := range n {
		clear(s.guard[i*trackedStep:][:n])
		s.identity[i*(trackedStep+1)], s.guard[i*(trackedStep+1)] = 1, math.Inf(1)
	}
}

var infinite = func() (s square) {
	for i := range s {
		s[i] = math.Inf(1)
	}
	return s
}()

// StartFrom begins the series at the first solution of another of the same size.
func (t *Tracker) StartFrom(other *Tracker) {
	if other.history == 1 {
		Copy(t.vectors.Resize(t.n, t.n), other.vectors)
		t.history = 1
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
	t.leading.found = 0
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
	s := t.small
	if t.history == 1 {
		clear(s.x[:])
		Copy(Matrix{t.n, t.n, trackedStep, 1, s.x[:]}, t.vectors.T())
		s.previous = s.x
		clear(s.step[:])
		for i := range t.order {
			t.order[i] = i
		}
	} else {
		extrapolate(s, t.n)
	}
	if t.converge() {
		return true
	}
	s.x = s.previous
	if !s.rotateCoupled(t.n) {
		return false
	}
	s.previous = s.x // the vectors will not go on as they jumped
	return t.converge()
}

func (t *Tracker) converge() bool {
	tolerance := valueTolerance
	if t.wantVectors {
		tolerance = vectorTolerance
	}
	for range maxRefinements {
		change := refine(t.small, t.n)
		if change < tolerance*tolerance {
			return true
		}
		if !(change < maxChange) {
			break
		}
	}
	return false
}

// sortDistinct sorts the refined values, and reports whether they lie far enough
// apart for E, which divides by their gaps, to be more than rounding error.
func (t *Tracker) sortDistinct() bool {
	distinct := func() bool {
		values, above := t.values, math.Inf(1)
		for i, k := range t.order[:len(values)] {
			v := t.small.values[k%trackedStep]
			if !(above-v >= 1e-6*math.Abs(v)) {
				return false
			}
			values[i], above = v, v
		}
		return true
	}
	if distinct() { // the order seldom changes
		return true
	}
	sortedOrder(t.order[:t.n], t.small.values[:])
	return distinct()
}

// Factor sets the first columns of dst to the leading eigenvectors that Solve
// found, each times its scale, and any others to zero.
func (t *Tracker) Factor(dst *Matrix, scales []float64) {
	n, step, data := t.n, dst.RowStep, dst.Data
	clear(data)
	for j, scale := range scales {
		from, at, fromStep := t.vectors.Data, j*n, 1
		if t.history > 1 {
			from, at, fromStep = t.small.x[:], t.order[j], trackedStep
		}
		for to := j; uint(to) < uint(len(data)); to, at = to+step, at+fromStep {
			data[to] = scale * from[at]
		}
	}
}

// top returns the leading eigenvectors as rows.
func (t *Tracker) top(count int) Matrix {
	if t.leading.found > 0 {
		return Matrix{count, t.n, trackedStep, 1, t.leading.vectors[:]}
	}
	if t.history > 1 {
		for i, k := range t.order[:count] {
			row := t.vectors.Data[i*t.n:][:t.n]
			for j := range row {
				row[j] = t.small.x[j*trackedStep+k]
			}
		}
	}
	return t.vectors.Top(count)
}

// Compose sets dst = Σ weights[i]·vᵢ·vᵢᵀ over the leading eigenvectors.
func (t *Tracker) Compose(w *Workspace, dst Matrix, weights []float64) {
	w.Compose(dst, t.top(len(weights)), weights)
}

// Split sets part to the mode product of x with what Compose gives, and x to x − part + next.
func (t *Tracker) Split(w *Workspace, part, x, next, weights []float64, mode Mode) {
	size := t.n * mode.Rest()
	part, x, next = part[:size], x[:size], next[:size]
	if len(weights) == 1 && mode.Size == t.n && size > 0 && peel(part, x, next, t.top(1).Data[:t.n], weights[0], mode) {
		return
	}
	filter := w.gram.Resize(t.n, t.n)
	t.Compose(w, filter, weights)
	w.ModeMul(part, filter, x, mode)
	addScaled(x, x, -1, part)
	addScaled(x, x, 1, next)
}
