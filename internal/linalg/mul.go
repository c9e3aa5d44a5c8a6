package linalg

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"
)

// Mul sets c = a·b. Either factor may be transposed; c is not, and overlaps neither.
func (w *Workspace) Mul(c, a, b Matrix) { w.mul(c, a, b, 0) }

// MulAdd adds a·b to c.
func (w *Workspace) MulAdd(c, a, b Matrix) { w.mul(c, a, b, 1) }

// Gram sets g = a·aᵀ.
func (w *Workspace) Gram(g, a Matrix) { w.mul(g, a, a.T(), 0) }

func (w *Workspace) mul(c, a, b Matrix, beta float64) {
	op := func(m Matrix) (blas.Transpose, int) {
		if m.ColStep == 1 && m.RowStep >= m.Cols {
			return blas.NoTrans, max(m.RowStep, 1)
		}
		return blas.Trans, max(m.ColStep, 1)
	}
	ta, lda := op(a)
	tb, ldb := op(b)
	gonum.Implementation{}.Dgemm(ta, tb, c.Rows, c.Cols, a.Cols, 1, a.Data, lda, b.Data, ldb, beta, c.Data, c.RowStep)
}
