package linalg

// Mul sets c = a·b. Either factor may be transposed; c is not, and overlaps neither.
func (w *Workspace) Mul(c, a, b Matrix) { w.mul(&c, &a, &b, false) }

// MulAdd adds a·b to c.
func (w *Workspace) MulAdd(c, a, b Matrix) { w.mul(&c, &a, &b, true) }

// Gram sets g = a·aᵀ.
func (w *Workspace) Gram(g, a Matrix) {
	b := a.T()
	w.mulSymmetric(&g, &a, &b)
}

// batch repeats an operation, moving each matrix on by its step.
type batch struct{ count, cStep, aStep, bStep int }

var once = batch{count: 1}

const (
	// A product this small stays in the caches as it is.
	smallRows, smallDepth = 96, 128
	// A larger one copies a block of b that fits in the second-level cache, as
	// contiguous strips, and runs a few rows of a along it.
	blockDepth, blockCols = 256, 256
	stripCols, bandRows   = 32, 12
)

func (w *Workspace) mul(c, a, b *Matrix, add bool) {
	checkProduct(c, a, b)
	switch {
	case c.Rows == 0 || c.Cols == 0:
	case a.Cols == 0:
		for i := 0; i < c.Rows && !add; i++ {
			clear(c.Row(i))
		}
	case b.ColStep != 1 && a.Cols*b.Cols <= smallDepth*stripCols:
		packed := w.packed.Resize(b.Rows, b.Cols)
		Copy(packed, *b)
		multiply(c, a, &packed, once, add)
	case b.ColStep != 1 && !add && a.Rows <= smallRows && a.Cols >= stripCols && suitsDots(a, b):
		dots(c, a, b, once, false)
	case b.ColStep != 1 || a.Rows > smallRows && b.Cols > stripCols:
		w.multiplyPacked(c, a, b, add, false)
	case a.Cols <= smallDepth:
		multiply(c, a, b, once, add)
	default:
		for k := 0; k < a.Cols; k += smallDepth {
			depth := min(smallDepth, a.Cols-k)
			ak, bk := a.Block(0, k, a.Rows, depth), b.Block(k, 0, depth, b.Cols)
			multiply(c, &ak, &bk, once, add || k > 0)
		}
	}
}

// mulSymmetric sets c = a·b, which is known to be symmetric.
func (w *Workspace) mulSymmetric(c, a, b *Matrix) {
	switch {
	case c.Rows > smallRows && a.Cols > 0:
		checkProduct(c, a, b)
		w.multiplyPacked(c, a, b, false, true)
		mirror(c)
	case suitsDots(a, b):
		checkProduct(c, a, b)
		dots(c, a, b, once, true)
	case c.Rows >= 2*bandRows && a.Cols > 0 && a.Cols <= smallDepth && b.ColStep == 1:
		checkProduct(c, a, b)
		band := bandRows
		if lanes == 1 {
			band = quad
		}
		for i := 0; i < c.Rows; i += band {
			end := min(i+band, c.Rows)
			ci, ai := c.Block(i, 0, end-i, end), a.Block(i, 0, end-i, a.Cols)
			multiply(&ci, &ai, b, once, false)
		}
		mirror(c)
	case lanes == 1 && c.Rows >= dotTile && a.Cols > 0 && a.Rows*a.Cols <= smallRows*smallDepth:
		checkProduct(c, a, b)
		dots(c, a, b, once, true) // in Go, they take any steps
	default:
		w.mul(c, a, b, false)
	}
}

// mirror copies the lower triangle to the upper, but for the squares of four along the diagonal.
func mirror(c *Matrix) {
	whole := c.Rows / quad * quad
	for i := quad; i < whole; i += quad {
		transposeQuads(c.Data[i:], c.Data[i*c.RowStep:], c.RowStep, i/quad)
	}
	for i := whole; i < c.Rows; i++ {
		for j, v := range c.Row(i)[:i] {
			c.Data[j*c.RowStep+i] = v
		}
	}
}

// multiplyPacked multiplies block by block. With lower, it may leave out what
// lies above the diagonal.
func (w *Workspace) multiplyPacked(c, a, b *Matrix, add, lower bool) {
	for j := 0; j < b.Cols; j += blockCols {
		for k := 0; k < b.Rows; k += blockDepth {
			depth, cols := min(blockDepth, b.Rows-k), min(blockCols, b.Cols-j)
			strips := w.packed.Resize((cols+stripCols-1)/stripCols*depth, stripCols)
			for s := 0; s < cols; s += stripCols {
				width := min(stripCols, cols-s)
				Copy(strips.Block(s/stripCols*depth, 0, depth, width), b.Block(k, j+s, depth, width))
			}
			for i := 0; i < a.Rows; i += bandRows {
				rows, needed := min(bandRows, a.Rows-i), cols
				if lower {
					needed = min(cols, i+rows-j)
				}
				if needed > 0 {
					multiplyBand(c.Block(i, j, rows, needed), a.Block(i, k, rows, depth), strips.Top(depth), add || k > 0)
				}
			}
		}
	}
}

// multiplyBand multiplies by as many strips as c is wide. They follow the first in its data.
func multiplyBand(c, a, strip Matrix, add bool) {
	whole, rest, size := c.Cols/stripCols, c.Cols%stripCols, strip.Rows*stripCols
	if c.Cols = stripCols; whole > 0 {
		multiply(&c, &a, &strip, batch{whole, stripCols, 0, size}, add)
	}
	if rest > 0 {
		c, strip = c.Block(0, whole*stripCols, c.Rows, rest), strip.Block(whole*strip.Rows, 0, strip.Rows, rest)
		multiply(&c, &a, &strip, once, add)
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

const mismatch = "linalg: the sizes of a product do not match"

// checkProduct does for the assembly kernels what bounds checks do for Go.
func checkProduct(c, a, b *Matrix) {
	if a.Cols != b.Rows || c.Rows != a.Rows || c.Cols != b.Cols || c.ColStep != 1 && c.Cols > 1 ||
		!c.fits() || !a.fits() || !b.fits() {
		panic(mismatch)
	}
}

func (m *Matrix) fits() bool {
	return m.Rows == 0 || m.Cols == 0 || (m.Rows-1)*m.RowStep+(m.Cols-1)*m.ColStep < len(m.Data)
}
