package linalg

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"
)

// Eigen sets values to all eigenvalues of the symmetric matrix a, largest
// first, and the rows of vectors to the leading eigenvectors. vectors may have
// fewer rows than a, or none (Matrix{}), which is faster. a is left as it is.
func (w *Workspace) Eigen(values []float64, vectors, a Matrix) {
	n := a.Rows
	z := w.packed.Resize(n, n)
	Copy(z, a)
	work := Resize(&w.work, 41*n)
	gonum.Implementation{}.Dsyev(lapack.EVCompute, blas.Upper, n, z.Data, n, work[:n], work[n:], 40*n)
	for i := range n {
		values[i] = work[n-1-i]
	}
	for i := range vectors.Rows {
		for j := range n {
			vectors.Set(i, j, z.At(j, n-1-i))
		}
	}
}
