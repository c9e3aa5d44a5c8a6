package denoise

import (
	"math"
	"math/bits"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

const (
	maxWienerSweeps = 50
	wienerTolerance = 1e-6
)

// wiener is the multiway Wiener filter: a matrix for each mode, each fitted in
// turn to G, the tensor as the others leave it.
//
// A filter is kept as H = F·Fᵀ, where F = V·√W has a column for each eigenvector
// that passes. With Y as T times Fᵀ in all other modes, which is smaller than T,
// γ is the Gram matrix of Y, and Γ that of Y scaled by those modes' √W.
type wiener struct {
	modes []wienerMode

	linalg.Workspace
	turn       turn
	reduced    []chain // Y on its way, at each depth of sweep
	compressed chain
	span       linalg.Matrix
	rowScales  []float64
	progress   progress
}

type wienerMode struct {
	rank           int            // the signal's dimension; 0 leaves the mode unfiltered
	fullSize       int            // before compression
	factor, before linalg.Matrix  // F after this sweep and the last; without columns, the identity
	transposed     linalg.Matrix  // Fᵀ
	roots          []float64      // √W, one for each column of F
	cross, gram    linalg.Tracker // γ = T₍ₙ₎·G₍ₙ₎ᵀ and Γ = G₍ₙ₎·G₍ₙ₎ᵀ
}

func newWiener(Options) solver { return new(wiener) }

func (w *wiener) scratch(shape []int) float64 {
	gram, grams := gramElements(shape)
	return 13*elements(shape) + 5*gram + 4*grams
}

func (w *wiener) solve(dst []float64, t problem) Info {
	t = w.turn.forward(t)
	longest := slices.Index(t.shape, slices.Max(t.shape))
	mode := t.mode(longest)
	if mode.Size <= mode.Rest() {
		info := w.fit(dst, t, t.shape)
		w.turn.back(dst, w.result().data)
		return info
	}
	// Everything happens within the span of a tall unfolding's columns. Working
	// in a basis of it keeps the filter no larger than the tensor.
	span := w.span.Resize(mode.Rest(), mode.Size)
	linalg.Copy(span, w.Unfolding(t.data, mode).T())
	linalg.Orthonormalize(span)
	w.compressed.start(t.data, t.shape)
	w.compressed.multiply(&w.Workspace, span, longest)
	info := w.fit(dst, problem{w.compressed.shape, w.compressed.data, t.unit, nil}, t.shape)
	w.result().multiply(&w.Workspace, span.T(), longest)
	w.turn.back(dst, w.result().data)
	return info
}

// fit leaves the filtered t in w.result(). fullShape is t's shape before
// compression, and spare has room for t.
func (w *wiener) fit(spare []float64, t problem, fullShape []int) Info {
	info := Info{Rank: 1}
	w.reserve(t)
	for n := range linalg.Resize(&w.modes, len(t.shape)) {
		m, size := &w.modes[n], t.shape[n]
		m.cross.Reset(size, true)
		m.gram.Reset(size, false)
		w.ModeGram(m.gram.Matrix(), t.data, t.mode(n))
		m.fullSize, m.factor.Cols, m.before.Cols = fullShape[n], 0, 0
		m.rank = signalRank(m.gram.Solve(&w.Workspace), max(m.fullSize, linalg.ModeOf(fullShape, n).Rest()))
		m.cross.StartFrom(&m.gram)
		fill(linalg.Resize(&m.roots, size), 1)
		info.Rank = max(info.Rank, m.rank)
	}
	w.progress.start(spare, t)
	for !info.Converged && info.Sweeps < maxWienerSweeps {
		w.sweep(t.data, t.shape, 0, len(t.shape), 0)
		info.Sweeps++
		info.Converged = w.settled(t, info.Sweeps == maxWienerSweeps)
	}
	return info
}

// reserve makes room at once, since buffers that grew with the ranks would leave garbage.
func (w *wiener) reserve(t problem) {
	for depth := range linalg.Resize(&w.reduced, bits.Len(uint(len(t.shape)-1))) {
		linalg.Resize(&w.reduced[depth].buffers[0], len(t.data))
	}
	linalg.Resize(&w.result().buffers[1], len(t.data))
	linalg.Resize(&w.progress.core.data, len(t.data))
	linalg.Resize(&w.progress.before.data, len(t.data))
}

// result holds D between sweeps.
func (w *wiener) result() *chain { return &w.reduced[0] }

// sweep refits the filters of modes from…to−1, given x: T times Fᵀ in all others.
// Halving the modes lets each product serve several.
func (w *wiener) sweep(x []float64, shape []int, from, to, depth int) {
	if to-from == 1 {
		w.refit(x, shape, w.turn.place(from))
		if to == len(shape) {
			w.keepCore(x, shape, w.turn.place(from))
		}
		return
	}
	y, middle := &w.reduced[depth], (from+to+1)/2
	y.start(x, shape)
	w.reduce(y, middle, to)
	w.sweep(y.data, y.shape, from, middle, depth+1)
	y.start(x, shape)
	w.reduce(y, from, middle)
	w.sweep(y.data, y.shape, middle, to, depth+1)
}

// reduce multiplies y by Fᵀ in modes from…to−1. Those that were turned to the front are short, and go first.
func (w *wiener) reduce(y *chain, from, to int) {
	for n := range w.modes {
		if i := w.turn.origin(n); from <= i && i < to && w.modes[n].factor.Cols > 0 {
			y.multiplyBy(&w.Workspace, &w.modes[n].transposed, n)
		}
	}
}

// refit sets the filter of mode n from Y.
func (w *wiener) refit(y []float64, shape []int, n int) {
	m, mode, last := &w.modes[n], linalg.ModeOf(shape, n), len(shape)-1
	if m.rank == 0 {
		return
	}
	fill(linalg.Resize(&m.roots, mode.Size), 1)
	rows := append(w.rowScales[:0], 1)
	for k := last - 1; k >= 0; k-- {
		rows = kronecker(w.modes[k].roots, rows)
	}
	w.rowScales = rows
	scaled := linalg.Resize(&w.progress.before.data, len(y)) // which this sweep is about to replace
	w.ModeGram(m.cross.Matrix(), y, mode)
	linalg.ScaleRows(scaled, y, rows, w.modes[last].roots)
	w.ModeGram(m.gram.Matrix(), scaled, mode)

	values, power := m.cross.Solve(&w.Workspace), m.gram.Solve(&w.Workspace)
	noise, width := sum(values[m.rank:])/float64(m.fullSize-m.rank), m.rank
	if n == last {
		width = linalg.Padded(width, mode.Size)
	}
	m.roots = m.roots[:width]
	clear(m.roots)
	for i := range m.rank {
		if power[i] > 1e-12*power[0] && values[i] > noise {
			m.roots[i] = math.Sqrt((values[i] - noise) / power[i])
		}
	}
	m.factor, m.before = m.before, m.factor
	m.factor.Resize(mode.Size, width)
	m.transposed = m.factor.T()
	m.cross.Factor(&m.factor, m.roots[:m.rank])
}

// kronecker returns the products of each of outer with each of inner, in inner's memory.
func kronecker(outer, inner []float64) []float64 {
	size := len(inner)
	product := slices.Grow(inner, size*(len(outer)-1))[:size*len(outer)]
	for i := len(outer) - 1; i >= 0; i-- { // downwards, so that inner is overwritten last
		block, weight := product[i*size:][:size], outer[i]
		for j, v := range product[:size] {
			block[j] = weight * v
		}
	}
	return product
}

// signalRank returns how many of a covariance's sorted eigenvalues stand above
// the rest, by Akaike's criterion. It is 0 if there is only one.
func signalRank(values []float64, samples int) int {
	p := len(values)
	floor := max(1e-14*values[0], 1e-300)
	best, least := 0, math.Inf(1)
	var total, logs float64
	for k := p - 1; k >= 1; k-- {
		v := max(values[k], floor)
		total, logs = total+v, logs+math.Log(v)
		others := float64(p - k)
		score := -2*float64(samples)*(logs-others*math.Log(total/others)) + float64(2*k*(2*p-k))
		if score <= least {
			best, least = k, score
		}
	}
	return best
}

func sum(x []float64) (total float64) {
	for _, v := range x {
		total += v
	}
	return total
}
