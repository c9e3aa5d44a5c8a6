package linalg

import "math"

// Eigen sets values to all eigenvalues of the symmetric matrix a, largest
// first, and the rows of vectors to the leading eigenvectors. vectors may have
// fewer rows than a, or none (Matrix{}), which is faster. a is left as it is.
// If it is not finite, the results are NaN.
func (w *Workspace) Eigen(values []float64, vectors, a Matrix) {
	s := &w.eigen
	unit := s.load(a)
	s.tridiagonalize()
	s.panels = s.panels[:0]
	if vectors.Rows > 0 {
		s.accumulate()
	}
	s.diagonalize()

	n := a.Rows
	for i, k := range sortedOrder(Resize(&s.order, n), s.diagonal) {
		values[i] = s.diagonal[k] * unit
		for j := 0; i < vectors.Rows && j < n; j += panelWidth {
			copy(vectors.Row(i)[j:], s.panels[j/panelWidth*n+k][:])
		}
	}
}

// sortedOrder fills order with the indices of values, largest value first.
func sortedOrder(order []int, values []float64) []int {
	for i := range order {
		j := i
		for ; j > 0 && values[order[j-1]] < values[i]; j-- {
			order[j] = order[j-1]
		}
		order[j] = i
	}
	return order
}

// eigenSolver reduces a matrix to tridiagonal form by Householder reflections,
// and that to diagonal form by the implicit QL iteration.
type eigenSolver struct {
	a               Matrix // row k ends with the vector v of reflection k, I − v·vᵀ
	q               Matrix
	diagonal, below []float64
	pair            []float64
	rotations       []rotation
	order           []int
	// panels holds the eigenvectors as rows, cut into panels of a few columns so
	// that a chain of rotations runs through contiguous memory.
	panels []panelRow
}

const panelWidth = 16

type (
	panelRow [panelWidth]float64
	rotation struct{ cos, sin float64 }
)

// load copies a, divided by the returned unit so that no square overflows.
func (s *eigenSolver) load(a Matrix) (unit float64) {
	Copy(s.a.Resize(a.Rows, a.Rows), a)
	largest := LargestMagnitude(s.a.Data)
	unit = UnitOf(largest) + 0*largest // NaN unless finite
	scale(s.a.Data, 1/unit, s.a.Data)
	return unit
}

func (s *eigenSolver) tridiagonalize() {
	n, a := s.a.Rows, s.a.Data
	diagonal, below := Resize(&s.diagonal, n), Resize(&s.below, n)
	Resize(&s.pair, 4*n)
	for k := range n {
		m := n - k - 1
		v := a[k*n+k+1:][:m]
		diagonal[k], below[k] = a[k*n+k], 0
		if m == 0 {
			break
		}
		squares := dotGo(v[1:], v[1:])
		if squares < 1e-60 {
			below[k] = v[0]
			clear(v)
			continue
		}
		length := math.Copysign(math.Sqrt(squares+v[0]*v[0]), v[0])
		below[k] = -length
		v[0] += length
		scaleGo(v, 1/math.Sqrt(length*v[0]), v)

		// With p = A·v and u = (v·p/2)·v − p, the reflected A is A + v·uᵀ + u·vᵀ.
		rest, pair := Matrix{m, m, n, 1, a[(k+1)*(n+1):]}, s.pair[:3*m]
		u := pair[m : 2*m]
		multiply(&Matrix{1, m, m, 1, u}, &Matrix{1, m, m, 1, v}, &rest, once, false)
		half := dotGo(u, v) / 2
		for i, vi := range v {
			pair[i], u[i], pair[2*m+i] = vi, half*vi-u[i], vi
		}
		addOuter(&rest, &Matrix{m, 2, 1, m, pair}, &Matrix{2, m, m, 1, pair[m:]})
	}
}

// addOuter adds a product of small depth to c, a few rows at a time so that a
// large c is read in order.
func addOuter(c, a, b *Matrix) {
	const rows = bandRows
	if c.Rows <= smallRows {
		multiply(c, a, b, once, true)
		return
	}
	for i := 0; i < c.Rows; i += rows {
		ci, ai := c.Block(i, 0, min(rows, c.Rows-i), c.Cols), a.Block(i, 0, min(rows, c.Rows-i), a.Cols)
		multiply(&ci, &ai, b, once, true)
	}
}

// accumulate sets the panels to the transposed product of the reflections. It
// reflects a strip of the identity's columns at a time, which stays in the cache.
func (s *eigenSolver) accumulate() {
	n := s.a.Rows
	panels := Resize(&s.panels, (n+panelWidth-1)/panelWidth*n)
	clear(panels[len(panels)-n:])
	for from := 0; from < n; from += stripCols {
		cols := min(stripCols, n-from)
		q, p := s.q.Resize(n, cols).Data, Matrix{1, cols, cols, 1, s.pair[:cols]}
		clear(q)
		for j := range cols {
			q[(from+j)*cols+j] = 1
		}
		for k := min(n-3, from+cols-2); k >= 0; k-- {
			m := n - k - 1
			v, rest := s.a.Data[k*n+k+1:][:m], Matrix{m, cols, cols, 1, q[(k+1)*cols:]}
			multiply(&p, &Matrix{1, m, m, 1, v}, &rest, once, false)
			scale(p.Data, -1, p.Data)
			multiply(&rest, &Matrix{m, 1, 1, 1, v}, &p, once, true)
		}
		for i := range n {
			panel := panels[i/panelWidth*n+from:][:cols]
			for j, v := range q[i*cols:][:cols] {
				panel[j][i%panelWidth] = v
			}
		}
	}
}

func (s *eigenSolver) diagonalize() {
	n, below := len(s.diagonal), s.below
	Resize(&s.rotations, n)
	negligible := 0x1p-54 * max(LargestMagnitude(s.diagonal), LargestMagnitude(below))
	for first := range n {
		// Two steps are usual. Convergence is proven, so the cap is only a backstop.
		for range 100 {
			last := first
			for last < n-1 && math.Abs(below[last]) > negligible {
				last++
			}
			if last == first {
				break
			}
			rotations := s.rotations[first:last]
			stepQL(s.diagonal[first:last+1], below[first:last+1], rotations)
			for panel := first; panel < len(s.panels); panel += n {
				rotate(s.panels[panel:], rotations, min(n, panelWidth))
			}
		}
	}
}

// stepQL takes one step with Wilkinson's shift on an unreduced block with
// diagonal d and subdiagonal e, chasing the bulge from the bottom to the top.
func stepQL(d, e []float64, rotations []rotation) {
	last := len(d) - 1
	gap := (d[1] - d[0]) / 2
	shift := d[0] - e[0]*e[0]/(gap+math.Copysign(math.Sqrt(gap*gap+e[0]*e[0]), gap))
	cos, sin, pivot, moved := 1.0, 1.0, d[last]-shift, 0.0
	for i := last - 1; i >= 0; i-- {
		bulge, coupling := sin*e[i], cos*e[i]
		squares := bulge*bulge + pivot*pivot
		if squares < 1e-290 {
			bulge, pivot, squares, e[i+1] = 0, 1, 1, 0
		} else {
			e[i+1] = math.Sqrt(squares)
		}
		inverse := math.Sqrt(squares) * (1 / squares) // the root and the division overlap
		cos, sin = pivot*inverse, bulge*inverse
		lower := d[i+1] - moved
		turn := (d[i]-lower)*sin + 2*coupling*cos
		moved, pivot = sin*turn, cos*turn-coupling
		d[i+1] = lower + moved
		rotations[i] = rotation{cos, sin}
	}
	d[0] -= moved
	e[0], e[last] = pivot, 0
}
