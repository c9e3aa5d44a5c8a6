package denoise

import (
	"cmp"
	"fmt"
	"math"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

const (
	amplifications = 5  // how often the map is applied in a round
	maxAmpColumns  = 96 // of a view whose Gram matrix stays in the cache
)

// amp finds a tensor's dominant component with a cubic map Φ, which favours
// strong components as M·Mᵀ·M favours a matrix's large singular values.
type amp struct {
	rounds int
	sharp  bool

	linalg.Workspace
	turn                    turn
	residual, current, next []float64
	merged, term, other     []float64
	views                   []threeWay
	gram, slab              linalg.Matrix
}

func newAmp(opts Options) solver {
	return &amp{rounds: cmp.Or(opts.Rounds, 1), sharp: opts.Map == "sharp"}
}

func (a *amp) checkShape(shape []int) error {
	if len(shape) != 3 && len(shape) != 4 {
		return fmt.Errorf("amp is defined for tensors of order 3 and 4, and this one has order %d", len(shape))
	}
	return nil
}

func (a *amp) scratch(shape []int) float64 { return 12 * elements(shape) }

func (a *amp) solve(dst []float64, t problem) Info {
	size := len(t.data)
	residual := linalg.Resize(&a.residual, size)
	current, next := linalg.Resize(&a.current, size), linalg.Resize(&a.next, size)
	t = a.turn.forward(t)
	copy(residual, t.data)
	clear(dst)
	a.views = appendThreeWays(a.views[:0], t.shape)
	info := Info{Converged: true}
	for info.Rank < a.rounds && normalize(current, residual) {
		for range amplifications {
			a.amplify(next, current, t.shape)
			normalize(current, next)
		}
		weight := linalg.Dot(current, residual)
		linalg.AddScaled(dst, dst, weight, current)
		linalg.AddScaled(residual, residual, -weight, current)
		info.Rank++
		info.Sweeps += amplifications
	}
	copy(next, dst)
	a.turn.back(dst, next)
	return info
}

// normalize sets dst = x/‖x‖, unless x is as good as zero.
func normalize(dst, x []float64) bool {
	squares := linalg.Dot(x, x)
	if squares < 1e-200 {
		return false
	}
	linalg.Scale(dst, 1/math.Sqrt(squares), x)
	return true
}

// amplify sets dst to a multiple of Φ(x), for x of norm 1. With F the frames and
// E the tetrahedra, the sharp map is ΣF + 2·ΣE, and sigma4 is x + 2·ΣF + 2·ΣE.
func (a *amp) amplify(dst, x []float64, shape []int) {
	own, frames := 0.0, 0.5 // weights, where a tetrahedron has 1
	if len(shape) == 4 && !a.sharp {
		own, frames = 0.5, 1
	}
	linalg.Scale(dst, own, x)
	merged, term := linalg.Resize(&a.merged, len(x)), linalg.Resize(&a.term, len(x))
	for i := range a.views {
		view := &a.views[i]
		linalg.Permute(merged, x, &view.gather, false)
		if view.columns() <= maxAmpColumns {
			a.termsAtOnce(term, merged, view, frames)
		} else {
			a.termsInTurn(term, merged, view, frames)
		}
		linalg.Permute(dst, term, &view.scatter, true)
	}
	linalg.Scale(dst, 1/frames, dst)
}

// termsAtOnce sets dst to a view's tetrahedron plus its weighted frames. With X as
// the matrix x[i,(j,k)], each of them is X times a rearrangement or a trace of XᵀX.
func (a *amp) termsAtOnce(dst, x []float64, view *threeWay, weight float64) {
	p, q, r, side := view.shape[0], view.shape[1], view.shape[2], view.columns()
	matrix, gram, sum := linalg.View(x, p, side), a.gram.Resize(side, side), a.slab.Resize(side, side)
	if view.transposed {
		matrix = linalg.View(x, side, p).T()
	}
	a.Gram(gram, matrix.T())
	linalg.Permute(sum.Data, gram.Data, &linalg.Box{ // [(b,c),(j,k)] from [(j,c),(b,k)]
		{Size: q, To: r * side, From: r}, {Size: q, To: r, From: r * side},
		{Size: r, To: side, From: side}, {Size: r, To: 1, From: 1},
	}, false)
	if view.frames[0] {
		linalg.AddScaled(sum.Data, sum.Data, weight, gram.Data)
	}
	if view.frames[1] {
		addTraces(sum, gram, weight, q, r, 1)
	}
	if view.frames[2] {
		addTraces(sum, gram, weight, r, 1, r)
	}
	if view.transposed {
		a.Mul(linalg.View(dst, side, p), sum, matrix.T()) // sum is symmetric
	} else {
		a.Mul(linalg.View(dst, p, side), matrix, sum)
	}
}

// addTraces takes gram as a matrix over two modes: one of the given size and step,
// and another. It adds to sum the weighted trace over the other, times the identity there.
func addTraces(sum, gram linalg.Matrix, weight float64, size, step, otherStep int) {
	side := gram.Rows
	diagonal := otherStep * (side + 1)
	for i := range size {
		for j := range size {
			start, trace := (i*side+j)*step, 0.0
			end := start + side/size*diagonal
			for at := start; at < end; at += diagonal {
				trace += gram.Data[at]
			}
			for at := start; at < end; at += diagonal {
				sum.Data[at] += weight * trace
			}
		}
	}
}

// termsInTurn is termsAtOnce where XᵀX would be large.
func (a *amp) termsInTurn(dst, x []float64, view *threeWay, weight float64) {
	p, q, r := view.shape[0], view.shape[1], view.shape[2]
	other := linalg.Resize(&a.other, len(x))
	linalg.Permute(other, x, &linalg.Box{
		{Size: 1}, {Size: p, To: q * r, From: q * r}, {Size: q, To: 1, From: r}, {Size: r, To: q, From: 1},
	}, false)
	a.tetrahedron(dst, x, other, view.shape)
	for n, counts := range view.frames {
		if counts {
			a.frame(other, x, linalg.ModeOf(view.shape[:], n))
			linalg.AddScaled(dst, dst, weight, other)
		}
	}
}

// frame sets dst to M·Mᵀ·M folded back, where M is an unfolding of x.
func (a *amp) frame(dst, x []float64, mode linalg.Mode) {
	if mode.Size <= mode.Rest() {
		a.ModeGram(a.gram.Resize(mode.Size, mode.Size), x, mode)
		a.ModeMul(dst, a.gram, x, mode)
		return
	}
	m := a.Unfolding(x, mode)
	a.Gram(a.gram.Resize(m.Cols, m.Cols), m.T())
	a.Mul(a.slab.Resize(m.Rows, m.Cols), m, a.gram)
	linalg.Swap(dst, a.slab.Data, mode.Size, mode.Before, mode.After)
}

// tetrahedron sets dst[i,j,k] = Σ over a, b, c of x[i,b,c]·x[a,j,c]·x[a,b,k].
// swapped is x with its last two modes swapped. Taking one j at a time needs no
// intermediate larger than x.
func (a *amp) tetrahedron(dst, x, swapped []float64, shape [3]int) {
	p, q, r := shape[0], shape[1], shape[2]
	matrix, result, slab := linalg.View(x, p, q*r), linalg.View(dst, p, q*r), a.slab.Resize(r, q*r)
	for j := range q {
		a.Mul(slab, matrix.Block(0, j*r, p, r).T(), matrix) // [c,(b,k)], summed over a
		a.Mul(result.Block(0, j*r, p, r), linalg.View(swapped, p, r*q), linalg.View(slab.Data, r*q, r))
	}
}
