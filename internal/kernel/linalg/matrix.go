// Package linalg is the linear algebra under the denoisers: matrix products,
// symmetric eigenproblems and their forms along one mode of a tensor.
//
// It exists beside gonum because the denoisers need two things that gonum does
// not give: products at the speed of the vector units, and 12×12 problems
// solved in a microsecond or two without allocating.
//
//	var w linalg.Workspace
//	w.Gram(g, x)                // g = x·xᵀ
//	w.Eigen(values, vectors, g) // largest first, a vector a row
//	w.Mul(y, vectors, x)
//	w.Mul(x, vectors.T(), y)
//
// Results depend only on the arguments' values: never on earlier calls or on
// where the data lies in memory. Mismatched sizes are bugs, and panic.
package linalg

// Matrix is a view of a slice: element (i, j) is Data[i*RowStep+j*ColStep].
type Matrix struct {
	Rows, Cols       int
	RowStep, ColStep int
	Data             []float64
}

// NewMatrix returns a row-major matrix of zeros.
func NewMatrix(rows, cols int) Matrix {
	return View(make([]float64, rows*cols), rows, cols)
}

// View returns the start of data as a row-major matrix.
func View(data []float64, rows, cols int) Matrix {
	return Matrix{rows, cols, cols, 1, data[:rows*cols]}
}

// view makes m a row-major matrix in place. Copying a Matrix just after it is written stalls the processor.
func (m *Matrix) view(data []float64, rows, cols int) {
	m.Rows, m.Cols, m.RowStep, m.ColStep, m.Data = rows, cols, cols, 1, data
}

// Resize makes m a row-major matrix of undefined content, reusing its memory.
func (m *Matrix) Resize(rows, cols int) Matrix {
	m.view(Resize(&m.Data, rows*cols), rows, cols)
	return *m
}

// Resize gives *s length n and undefined content, reusing its memory.
func Resize[T any](s *[]T, n int) []T {
	if cap(*s) < n {
		*s = make([]T, n)
	}
	*s = (*s)[:n]
	return *s
}

// T returns the transpose, without copying.
func (m Matrix) T() Matrix { return Matrix{m.Cols, m.Rows, m.ColStep, m.RowStep, m.Data} }

// At returns element (i, j).
func (m Matrix) At(i, j int) float64 { return m.Data[i*m.RowStep+j*m.ColStep] }

// Set sets element (i, j).
func (m Matrix) Set(i, j int, v float64) { m.Data[i*m.RowStep+j*m.ColStep] = v }

// Row returns row i of a matrix that is not transposed, without copying.
func (m Matrix) Row(i int) []float64 { return m.Data[i*m.RowStep:][:m.Cols] }

// Block returns the rows×cols part that starts at (i, j), without copying.
func (m Matrix) Block(i, j, rows, cols int) Matrix {
	return Matrix{rows, cols, m.RowStep, m.ColStep, m.Data[i*m.RowStep+j*m.ColStep:]}
}

// Top returns the first rows, without copying.
func (m Matrix) Top(rows int) Matrix { return Matrix{rows, m.Cols, m.RowStep, m.ColStep, m.Data} }

// Copy sets dst, which is not transposed, to src, which may be.
func Copy(dst, src Matrix) {
	for i := range dst.Rows {
		row, at := dst.Data[i*dst.RowStep:][:dst.Cols], i*src.RowStep
		if src.ColStep == 1 {
			copy(row, src.Data[at:])
			continue
		}
		for j := range row {
			row[j] = src.Data[at]
			at += src.ColStep
		}
	}
}

// Workspace holds the scratch space of the operations. The zero value is ready
// to use, by one goroutine at a time, and allocates nothing once warm.
type Workspace struct {
	packed, unfolded    Matrix
	gram, basis, scaled Matrix
	values              []float64
	eigen               eigenSolver
}
