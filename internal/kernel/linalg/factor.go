package linalg

import "math"

// Compose sets dst = Σ weights[i]·vᵢ·vᵢᵀ over the first len(weights) rows of vectors.
func (w *Workspace) Compose(dst, vectors Matrix, weights []float64) {
	scaled := w.scaled.Resize(len(weights), vectors.Cols)
	for i, weight := range weights {
		Scale(scaled.Row(i), weight, vectors.Row(i))
	}
	w.Mul(dst, vectors.Top(len(weights)).T(), scaled)
}

// PseudoInverse sets dst to the pseudo-inverse of the symmetric positive
// semidefinite matrix a. Eigenvalues below 1e-15 of the largest count as zero.
func (w *Workspace) PseudoInverse(dst, a Matrix) {
	if invert(&dst, &a) {
		return
	}
	n := a.Rows
	values, vectors := Resize(&w.values, n), w.basis.Resize(n, n)
	w.Eigen(values, vectors, a)
	floor := 1e-15 * values[0]
	for i, v := range values {
		values[i] = 0
		if v > floor && v > 0 {
			values[i] = 1 / v
		}
	}
	w.Compose(dst, vectors, values)
}

// invert sets dst = a⁻¹, and reports whether a is positive definite with no
// eigenvalue near PseudoInverse's floor.
func invert(dst, a *Matrix) bool {
	if !eliminate(dst, a) {
		return false
	}
	var trace, inverseTrace float64
	for i := range a.Rows {
		trace, inverseTrace = trace+a.Data[i*(a.RowStep+a.ColStep)], inverseTrace+dst.Data[i*(dst.RowStep+1)]
	}
	return trace*inverseTrace < 1e14 // which bounds the condition number
}

// eliminateGo sets dst = a⁻¹ by Gauss-Jordan elimination, and reports whether all pivots were positive.
func eliminateGo(dst, a *Matrix) bool {
	n, step, data := a.Rows, dst.RowStep, dst.Data
	Copy(*dst, *a)
	for k := range n {
		pivotRow := data[k*step:][:n]
		if !(pivotRow[k] > 0) {
			return false
		}
		inverse := 1 / pivotRow[k]
		pivotRow[k] = 1
		for j := range pivotRow {
			pivotRow[j] *= inverse
		}
		for i := range n {
			if i == k {
				continue
			}
			row := data[i*step:][:n]
			factor := -row[k]
			row[k] = 0
			if n < 16 { // too short to repay a call
				addScaledGo(row, row, factor, pivotRow)
			} else {
				addScaled(row, row, factor, pivotRow)
			}
		}
	}
	return true
}

// LeadingVectors sets the rows of u to the leading left singular vectors of the
// unfolding of x. They are orthonormal whatever its rank. u has at most
// mode.Size rows.
func (w *Workspace) LeadingVectors(u Matrix, x []float64, mode Mode) {
	rest := mode.Rest()
	if mode.Size <= rest {
		gram := w.gram.Resize(mode.Size, mode.Size)
		w.ModeGram(gram, x, mode)
		w.Eigen(Resize(&w.values, mode.Size), u, gram)
		return
	}
	// A tall unfolding is cheaper from the right: u = x·v, normalised.
	unfolded := w.Unfolding(x, mode)
	gram, right := w.gram.Resize(rest, rest), w.basis.Resize(min(u.Rows, rest), rest)
	w.Gram(gram, unfolded.T())
	w.Eigen(Resize(&w.values, rest), right, gram)
	w.Mul(u.Top(right.Rows), right, unfolded.T())
	for i := right.Rows; i < u.Rows; i++ {
		clear(u.Row(i))
	}
	Orthonormalize(u)
}

// Orthonormalize makes the rows of u orthonormal, in order, by Gram-Schmidt. A
// row that depends on those above it is replaced by one that does not. u has no
// more rows than columns.
func Orthonormalize(u Matrix) {
	for i := range u.Rows {
		row := u.Row(i)
		for axis := 0; !orthonormalizeRow(row, u.Top(i)); axis++ {
			clear(row)
			row[(i+axis)%len(row)] = 1
		}
	}
}

// orthonormalizeRow reports false if nothing but rounding error is left of row.
func orthonormalizeRow(row []float64, basis Matrix) bool {
	before := Dot(row, row)
	for range 2 {
		for j := range basis.Rows {
			AddScaled(row, row, -Dot(row, basis.Row(j)), basis.Row(j))
		}
		after := Dot(row, row)
		if after < 1e-280 {
			return false
		}
		if !(after < before/4) { // little cancelled, so what is left is orthogonal
			Scale(row, 1/math.Sqrt(after), row)
			return true
		}
		before = after
	}
	return false
}
