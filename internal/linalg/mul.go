package linalg

// Mul sets c = a·b. Either factor may be transposed; c is not, and overlaps neither.
func (w *Workspace) Mul(c, a, b Matrix) { w.mul(&c, &a, &b, false) }

// MulAdd adds a·b to c.
func (w *Workspace) MulAdd(c, a, b Matrix) { w.mul(&c, &a, &b, true) }

// Gram sets g = a·aᵀ.
func (w *Workspace) Gram(g, a Matrix) {
	b := a.T()
	if suitsDots(&a, &b) {
		checkProduct(&g, &a, &b)
		dots(&g, &a, &b, once, true)
		return
	}
	w.mul(&g, &a, &b, false)
}

// batch repeats an operation, moving each matrix on by its step.
type batch struct{ count, cStep, aStep, bStep int }

var once = batch{count: 1}

// Large products are cut into blocks, so that a block of a stays in the
// second-level cache and a strip of b in the first.
const (
	blockRows  = 384
	blockDepth = 128
	blockCols  = 256 // of a transposed b, which is copied
)

func (w *Workspace) mul(c, a, b *Matrix, add bool) {
	checkProduct(c, a, b)
	transposed := b.ColStep != 1
	switch {
	case c.Rows == 0 || c.Cols == 0:
	case a.Cols == 0:
		for i := 0; i < c.Rows && !add; i++ {
			clear(c.Row(i))
		}
	case !transposed && a.Cols <= blockDepth && a.Rows <= blockRows:
		multiply(c, a, b, once, add)
	case transposed && !add && a.Cols >= 8*dotTile && c.Rows <= 2*a.Cols && suitsDots(a, b):
		dots(c, a, b, once, false)
	case transposed:
		for j := 0; j < b.Cols; j += blockCols {
			for k := 0; k < b.Rows; k += blockDepth {
				depth, cols := min(blockDepth, b.Rows-k), min(blockCols, b.Cols-j)
				packed := w.packed.Resize(depth, cols)
				Copy(packed, b.Block(k, j, depth, cols))
				multiplyBlocks(c.Block(0, j, c.Rows, cols), a.Block(0, k, a.Rows, depth), packed, add || k > 0)
			}
		}
	default:
		multiplyBlocks(*c, *a, *b, add)
	}
}

func multiplyBlocks(c, a, b Matrix, add bool) {
	for i := 0; i < a.Rows; i += blockRows {
		for k := 0; k < a.Cols; k += blockDepth {
			rows, depth := min(blockRows, a.Rows-i), min(blockDepth, a.Cols-k)
			ci, aik, bk := c.Block(i, 0, rows, c.Cols), a.Block(i, k, rows, depth), b.Block(k, 0, depth, b.Cols)
			multiply(&ci, &aik, &bk, once, add || k > 0)
		}
	}
}

// dotTile is the side of the square of dot products that are computed together.
const dotTile = 3

// suitsDots reports whether a·b is a table of dot products of contiguous vectors.
func suitsDots(a, b *Matrix) bool {
	return a.ColStep == 1 && b.RowStep == 1 && min(a.Rows, b.Cols) >= dotTile && a.Cols > 0
}

// dots sets c to the sum of a·b over the batch, where suitsDots(a, b). If the
// sum is known to be symmetric, only half of it is computed.
func dots(c, a, b *Matrix, over batch, symmetric bool) {
	for i := 0; i < c.Rows; i += dotTile {
		for j := 0; j < c.Cols && (j <= i || !symmetric); j += dotTile {
			// A tile at the edge moves back to overlap its neighbour.
			dotsAt(c, a, b, &over, min(i, c.Rows-dotTile), min(j, c.Cols-dotTile), symmetric)
		}
	}
}

// checkProduct does for the assembly kernels what bounds checks do for Go.
func checkProduct(c, a, b *Matrix) {
	if a.Cols != b.Rows || c.Rows != a.Rows || c.Cols != b.Cols || c.ColStep != 1 && c.Cols > 1 ||
		!c.fits() || !a.fits() || !b.fits() {
		panic("linalg: the sizes of a product do not match")
	}
}

func (m *Matrix) fits() bool {
	return m.Rows == 0 || m.Cols == 0 || (m.Rows-1)*m.RowStep+(m.Cols-1)*m.ColStep < len(m.Data)
}
