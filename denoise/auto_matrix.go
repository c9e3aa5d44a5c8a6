package denoise

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// alternation is the frame of a sweep over the factors of a CP model.
type alternation struct {
	linalg.Workspace
	partial, target, before, after linalg.Matrix
}

// alternate calls update for each mode in turn, with the tensor contracted with
// the factors of all other modes. As in cp, two matrix products serve all modes.
func (a *alternation) alternate(t problem, factors []linalg.Matrix, update func(n int, target linalg.Matrix)) {
	split, rank := balancedSplit(t.shape), factors[0].Cols
	matrix := linalg.View(t.data, linalg.Volume(t.shape[:split]), linalg.Volume(t.shape[split:]))
	from, to, others := 0, split, factors[split:]
	for range 2 {
		partial := a.partial.Resize(matrix.Rows, rank)
		a.Mul(partial, matrix, khatriRao(&a.after, others, rank))
		for n := from; n < to; n++ {
			target := partial
			if to-from > 1 {
				target = a.target.Resize(t.shape[n], rank)
				contract(target, partial, khatriRao(&a.before, factors[from:n], rank), khatriRao(&a.after, factors[n+1:to], rank))
			}
			update(n, target)
		}
		matrix, from, to, others = matrix.T(), split, len(t.shape), factors[:split]
	}
}

// invertCholesky replaces a positive definite matrix A = L·Lᵀ by L⁻¹, and returns ln det A.
func invertCholesky(a linalg.Matrix) (logDet float64) {
	n, data := a.Rows, a.Data
	for i := range n {
		row := data[i*n:][:n]
		diagonal := row[i]
		// Row i of L is A's, times the transpose of the rows of L⁻¹ that are done.
		for j := i - 1; j >= 0; j-- {
			v := 0.0
			for k, x := range data[j*n:][:j+1] {
				v += x * row[k]
			}
			row[j] = v
			row[i] -= v * v
		}
		pivot := max(row[i], 1e-14*diagonal) // rounding must not make it negative
		logDet += math.Log(pivot)
		scale := 1 / math.Sqrt(pivot)
		for j := range i {
			v := -scale * row[j]
			row[j] = 0
			for k, x := range data[j*n:][:j+1] {
				row[k] += v * x
			}
		}
		row[i] = scale
		clear(row[i+1:])
	}
	return logDet
}

func columnDot(m linalg.Matrix, r, s int) (total float64) {
	for i := 0; i < len(m.Data); i += m.Cols {
		total += m.Data[i+r] * m.Data[i+s]
	}
	return total
}

// keepColumns drops all but the listed columns, which are in rising order.
func keepColumns(m *linalg.Matrix, keep []int) {
	for i := range m.Rows {
		for j, r := range keep {
			m.Data[i*len(keep)+j] = m.Data[i*m.Cols+r]
		}
	}
	m.Resize(m.Rows, len(keep))
}

// appendColumn adds scale times a column of from to m.
func appendColumn(m *linalg.Matrix, scale float64, from linalg.Matrix, column int) {
	cols := m.Cols
	data := slices.Grow(m.Data, m.Rows)[:m.Rows*(cols+1)]
	for i := m.Rows - 1; i >= 0; i-- {
		copy(data[i*(cols+1):], data[i*cols:][:cols])
		data[i*(cols+1)+cols] = scale * from.At(i, column)
	}
	*m = linalg.View(data, m.Rows, cols+1)
}
