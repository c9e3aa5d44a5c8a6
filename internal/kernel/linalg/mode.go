package linalg

// Mode describes one mode of a row-major tensor, by viewing the tensor as
// Before × Size × After. Its unfolding has Size rows and Before·After columns.
type Mode struct{ Before, Size, After int }

// A mode this short has kernels of its own, if what follows it fills groups of four values.
const (
	maxShortMode = 6
	quad         = 4
)

// Padded returns the width, at most limit, at which rows of n values are fastest.
func Padded(n, limit int) int {
	if lanes == 1 {
		return n
	}
	return min((n+quad-1)/quad*quad, limit)
}

// ModeOf returns mode n of a tensor of the given shape.
func ModeOf(shape []int, n int) Mode {
	return Mode{Volume(shape[:n]), shape[n], Volume(shape[n+1:])}
}

// Volume returns the number of elements in a tensor of the given shape.
func Volume(shape []int) int {
	volume := 1
	for _, size := range shape {
		volume *= size
	}
	return volume
}

// Rest returns the number of columns of the unfolding.
func (m Mode) Rest() int { return m.Before * m.After }

// Swap copies the a × b × run tensor src to dst as b × a × run.
func Swap(dst, src []float64, a, b, run int) {
	if min(a, b) == 1 {
		copy(dst, src[:a*b*run])
		return
	}
	if run == 1 {
		Copy(View(dst, b, a), View(src, a, b).T())
		return
	}
	for i := range a {
		for j := range b {
			copy(dst[(j*a+i)*run:][:run], src[(i*b+j)*run:])
		}
	}
}

// Unfolding returns the unfolding of x, for reading: a view of x where that is
// possible, else a copy that is valid until the next operation along a mode.
func (w *Workspace) Unfolding(x []float64, mode Mode) Matrix {
	switch {
	case mode.Before == 1:
		return View(x, mode.Size, mode.After)
	case mode.After == 1:
		return View(x, mode.Before, mode.Size).T()
	}
	unfolded := w.unfolded.Resize(mode.Size, mode.Rest())
	Swap(unfolded.Data, x, mode.Before, mode.Size, mode.After)
	return unfolded
}

// ModeGram sets g = X·Xᵀ, where X is the unfolding of x.
func (w *Workspace) ModeGram(g Matrix, x []float64, mode Mode) {
	size, slice := mode.Size, mode.Size*mode.After
	x = x[:mode.Before*slice]
	if len(x) > 0 && g.Rows == size && g.Cols == size && g.ColStep == 1 && g.fits() && fittedGram(&g, x, mode) {
		return
	}
	if mode.After == 1 {
		w.mulSymmetric(&g, &Matrix{size, mode.Before, 1, size, x}, &Matrix{mode.Before, size, size, 1, x})
		return
	}
	a, b := Matrix{size, mode.After, mode.After, 1, x}, Matrix{mode.After, size, 1, mode.After, x}
	checkProduct(&g, &a, &b)
	switch {
	case size > smallRows && mode.After >= stripCols/2:
		for i := range mode.Before {
			a.Data, b.Data = x[i*slice:], x[i*slice:]
			w.multiplyPacked(&g, &a, &b, i > 0, true)
		}
		mirror(&g)
	case size >= dotTile:
		dots(&g, &a, &b, batch{mode.Before, 0, slice, slice}, true)
	default:
		gramByDots(g, x, mode)
	}
}

// gramByDots is ModeGram for a mode that cannot fill a tile.
func gramByDots(g Matrix, x []float64, mode Mode) {
	size, slice := mode.Size, mode.Size*mode.After
	for i := range size {
		for j := range i + 1 {
			sum := 0.0
			for at := 0; at < len(x); at += slice {
				sum += Dot(x[at+i*mode.After:][:mode.After], x[at+j*mode.After:])
			}
			g.Set(i, j, sum)
			g.Set(j, i, sum)
		}
	}
}

// ModeMul sets dst to the mode product of x with m: the tensor whose unfolding
// is m·X. The mode's size becomes m.Rows. dst and x do not overlap.
func (w *Workspace) ModeMul(dst []float64, m Matrix, x []float64, mode Mode) {
	w.ModeMulBy(dst, &m, x, mode)
}

// ModeMulBy is ModeMul for products so small that copying m counts.
func (w *Workspace) ModeMulBy(dst []float64, m *Matrix, x []float64, mode Mode) {
	var c, b Matrix
	if mode.After == 1 {
		var a Matrix
		c.view(dst, mode.Before, m.Rows)
		a.view(x, mode.Before, mode.Size)
		b.Rows, b.Cols, b.RowStep, b.ColStep, b.Data = m.Cols, m.Rows, m.ColStep, m.RowStep, m.Data
		w.mul(&c, &a, &b, false)
		return
	}
	over := batch{mode.Before, m.Rows * mode.After, 0, mode.Size * mode.After}
	c.view(dst[:over.count*over.cStep], m.Rows, mode.After)
	b.view(x[:over.count*over.bStep], mode.Size, mode.After)
	if len(c.Data) > 0 && len(b.Data) > 0 && m.Rows <= smallRows && mode.Size <= smallDepth && mode.After <= blockCols {
		if m.Cols != mode.Size || !m.fits() {
			panic(mismatch)
		}
		multiply(&c, m, &b, over, false)
		return
	}
	for range over.count {
		w.mul(&c, m, &b, false)
		c.Data, b.Data = c.Data[over.cStep:], b.Data[over.bStep:]
	}
}
