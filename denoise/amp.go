package denoise

import (
	"cmp"
	"fmt"
	"math"

	"github.com/ecgpipe/ecgpipe/internal/linalg"
)

// amplifications is how often the map is applied in a round.
const amplifications = 5

// amp finds a tensor's dominant component with a cubic map Φ, which favours
// strong components as M·Mᵀ·M favours a matrix's large singular values.
type amp struct {
	rounds int
	sharp  bool

	linalg.Workspace
	residual, current, next []float64
	arranged, term, swapped []float64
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
	residual, current, next := linalg.Resize(&a.residual, size), linalg.Resize(&a.current, size), linalg.Resize(&a.next, size)
	copy(residual, t.data)
	clear(dst)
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

// amplify sets dst to a multiple of Φ(x), for x of norm 1.
func (a *amp) amplify(dst, x []float64, shape []int) {
	clear(dst)
	tetrahedronWeight := 2.0
	if len(shape) == 4 && !a.sharp {
		linalg.Scale(dst, 0.5, x)
		tetrahedronWeight = 1
	}
	arranged, term := linalg.Resize(&a.arranged, len(x)), linalg.Resize(&a.term, len(x))
	for n := range shape {
		a.frame(term, x, linalg.ModeOf(shape, n))
		linalg.AddScaled(dst, dst, 1, term)
	}
	for _, merge := range merges[len(shape)] {
		layout := newLayout(shape, merge)
		layout.gather(arranged, x)
		a.tetrahedron(term, arranged, layout.sizes)
		linalg.Scale(term, tetrahedronWeight, term)
		if len(shape) == 4 && merge[0][0] == 0 {
			frame := linalg.Resize(&a.swapped, len(x))
			a.frame(frame, arranged, linalg.ModeOf(layout.sizes[:], layout.merged))
			linalg.AddScaled(term, term, 1, frame)
		}
		layout.scatterAdd(dst, term)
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
// Taking one j at a time needs no intermediate larger than x.
func (a *amp) tetrahedron(dst, x []float64, sizes [3]int) {
	p, q, r := sizes[0], sizes[1], sizes[2]
	matrix, result := linalg.View(x, p, q*r), linalg.View(dst, p, q*r)
	swapped := linalg.View(linalg.Resize(&a.swapped, len(x)), p, r*q) // x[i,b,c] at [i,(c,b)]
	for i := range p {
		linalg.Swap(swapped.Row(i), matrix.Row(i), q, r, 1)
	}
	slab := a.slab.Resize(r, q*r)
	for j := range q {
		a.Mul(slab, matrix.Block(0, j*r, p, r).T(), matrix) // [c,(b,k)], summed over a
		a.Mul(result.Block(0, j*r, p, r), swapped, linalg.View(slab.Data, r*q, r))
	}
}

// merges lists, by order, the ways to see a tensor as one of order 3. A group
// is one mode, written twice, or two modes merged.
var merges = map[int][][3][2]int{
	3: {{{0, 0}, {1, 1}, {2, 2}}},
	4: {
		{{0, 1}, {2, 2}, {3, 3}}, {{0, 2}, {1, 1}, {3, 3}}, {{0, 3}, {1, 1}, {2, 2}},
		{{1, 2}, {0, 0}, {3, 3}}, {{1, 3}, {0, 0}, {2, 2}}, {{2, 3}, {0, 0}, {1, 1}},
	},
}

// layout rearranges a tensor as one of order 3 with its longest mode first.
type layout struct {
	sizes        [3]int
	merged       int // where the first group went
	count, steps [6]int
}

func newLayout(shape []int, groups [3][2]int) (l layout) {
	size := func(g [2]int) int {
		if g[0] == g[1] {
			return shape[g[0]]
		}
		return shape[g[0]] * shape[g[1]]
	}
	first := groups[0]
	for _, pair := range [...][2]int{{0, 1}, {0, 2}, {2, 1}} {
		if i, j := pair[0], pair[1]; size(groups[i]) < size(groups[j]) {
			groups[i], groups[j] = groups[j], groups[i]
		}
	}
	for i, g := range groups {
		l.sizes[i] = size(g)
		l.count[2*i], l.count[2*i+1] = l.sizes[i]/shape[g[1]], shape[g[1]]
		l.steps[2*i], l.steps[2*i+1] = linalg.Volume(shape[g[0]+1:]), linalg.Volume(shape[g[1]+1:])
		if g == first {
			l.merged = i
		}
	}
	return l
}

func (l *layout) each(visit func(at, from int)) {
	at := 0
	var walk func(level, from int)
	walk = func(level, from int) {
		for i := range l.count[level] {
			if level == 5 {
				visit(at, from+i*l.steps[level])
				at++
			} else {
				walk(level+1, from+i*l.steps[level])
			}
		}
	}
	walk(0, 0)
}

func (l *layout) gather(dst, x []float64) { l.each(func(at, from int) { dst[at] = x[from] }) }

func (l *layout) scatterAdd(dst, x []float64) { l.each(func(at, from int) { dst[from] += x[at] }) }
