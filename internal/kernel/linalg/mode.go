package linalg

// Mode describes one mode of a row-major tensor, by viewing the tensor as
// Before × Size × After. Its unfolding has Size rows and Before·After columns.
type Mode struct{ Before, Size, After int }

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
func (w *Workspace) ModeGram(g Matrix, x []float64, mode Mode) { w.ModeCross(g, x, x, mode) }

// ModeCross sets g = X·Yᵀ, where X and Y are the unfoldings of x and y. The
// caller knows that the product is symmetric.
func (w *Workspace) ModeCross(g Matrix, x, y []float64, mode Mode) {
	size, slice := mode.Size, mode.Size*mode.After
	x, y = x[:mode.Before*slice], y[:mode.Before*slice]
	if mode.After == 1 {
		w.mulSymmetric(&g, &Matrix{size, mode.Before, 1, size, x}, &Matrix{mode.Before, size, size, 1, y})
		return
	}
	a, b := Matrix{size, mode.After, mode.After, 1, x}, Matrix{mode.After, size, 1, mode.After, y}
	checkProduct(&g, &a, &b)
	switch {
	case size > smallRows && mode.After >= stripCols/2:
		for i := range mode.Before {
			a.Data, b.Data = x[i*slice:], y[i*slice:]
			w.multiplyPacked(&g, &a, &b, i > 0, true)
		}
		mirror(&g)
	case size >= dotTile:
		dots(&g, &a, &b, batch{mode.Before, 0, slice, slice}, true)
	default:
		crossShortMode(g, x, y, mode)
	}
}

// crossShortMode is ModeCross for a mode that cannot fill a tile.
func crossShortMode(g Matrix, x, y []float64, mode Mode) {
	size, slice := mode.Size, mode.Size*mode.After
	for i := range size {
		for j := range i + 1 {
			sum := 0.0
			for at := 0; at < len(x); at += slice {
				sum += Dot(x[at+i*mode.After:][:mode.After], y[at+j*mode.After:])
			}
			g.Set(i, j, sum)
			g.Set(j, i, sum)
		}
	}
}

// ModeMul sets dst to the mode product of x with m: the tensor whose unfolding
// is m·X. The mode's size becomes m.Rows. dst and x do not overlap.
func (w *Workspace) ModeMul(dst []float64, m Matrix, x []float64, mode Mode) {
	if mode.After == 1 {
		w.mul(&Matrix{mode.Before, m.Rows, m.Rows, 1, dst}, &Matrix{mode.Before, mode.Size, mode.Size, 1, x},
			&Matrix{m.Cols, m.Rows, m.ColStep, m.RowStep, m.Data}, false)
		return
	}
	over := batch{mode.Before, m.Rows * mode.After, 0, mode.Size * mode.After}
	c := Matrix{m.Rows, mode.After, mode.After, 1, dst[:over.count*over.cStep]}
	b := Matrix{mode.Size, mode.After, mode.After, 1, x[:over.count*over.bStep]}
	if len(c.Data) > 0 && len(b.Data) > 0 && m.Rows <= smallRows && mode.Size <= smallDepth && mode.After <= blockCols {
		checkProduct(&c, &m, &b)
		multiply(&c, &m, &b, over, false)
		return
	}
	for range over.count {
		w.mul(&c, &m, &b, false)
		c.Data, b.Data = c.Data[over.cStep:], b.Data[over.bStep:]
	}
}
