package denoise

import (
	"cmp"
	"fmt"
	"math"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// amplifications is how often the map is applied in a round.
const amplifications = 5

// amp finds a tensor's dominant component with a cubic map Φ, which favours
// strong components as M·Mᵀ·M favours a matrix's large singular values.
type amp struct {
	rounds int
	sharp  bool

	linalg.Workspace
	residual, current, next          []float64
	merged, term, pairFrame, swapped []float64
	views                            []threeWay
	gram, slab                       linalg.Matrix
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
	clear(dst)
	weight := 2.0 // of a tetrahedron, where a frame has 1
	if len(shape) == 4 && !a.sharp {
		linalg.Scale(dst, 0.5, x)
		weight = 1
	}
	merged, term := linalg.Resize(&a.merged, len(x)), linalg.Resize(&a.term, len(x))
	frame := linalg.Resize(&a.pairFrame, len(x))
	for n := range shape {
		a.frame(term, x, linalg.ModeOf(shape, n))
		linalg.AddScaled(dst, dst, 1, term)
	}
	for _, view := range a.views {
		view.gather(merged, linalg.Resize(&a.swapped, len(x)), x)
		a.tetrahedron(term, merged, a.swapped, view.shape)
		if view.pair >= 0 {
			a.frame(frame, merged, linalg.ModeOf(view.shape[:], view.pair))
			linalg.AddScaled(term, term, 1/weight, frame)
		}
		view.scatterAdd(dst, weight, term)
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
