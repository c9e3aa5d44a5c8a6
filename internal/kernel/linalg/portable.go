package linalg

// This file has the kernels in plain Go. They define what the assembly does,
// and run wherever it cannot.

func dotGo(x, y []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		s0, s1, s2, s3 = s0+x[0]*y[0], s1+x[1]*y[1], s2+x[2]*y[2], s3+x[3]*y[3]
	}
	for i, v := range x {
		s0 += v * y[i]
	}
	return s0 + s1 + s2 + s3
}

func addScaledGo(dst, x []float64, alpha float64, y []float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	for i := range dst {
		dst[i] = x[i] + alpha*y[i]
	}
}

func scaleGo(dst []float64, alpha float64, x []float64) {
	for i, v := range x[:len(dst)] {
		dst[i] = alpha * v
	}
}

// multiplyGo sets c = a·b, or adds it to c, for each member of the batch. No
// size is zero, and b is not transposed.
func multiplyGo(c, a, b *Matrix, over batch, add bool) {
	for n := range over.count {
		cs, as, bs := c.Data[n*over.cStep:], a.Data[n*over.aStep:], b.Data[n*over.bStep:]
		for i := 0; i < c.Rows && !add; i++ {
			clear(cs[i*c.RowStep:][:c.Cols])
		}
		for i := 0; i < c.Rows; i++ {
			row, at := cs[i*c.RowStep:][:c.Cols], i*a.RowStep
			if i+1 == c.Rows {
				addRow(row, as[at:], a.ColStep, bs, b.RowStep, a.Cols)
				break
			}
			i++
			addTwoRows(row, cs[i*c.RowStep:], as[at:], as[at+a.RowStep:], a.ColStep, bs, b.RowStep, a.Cols)
		}
	}
}

// addRow adds Σ a[k·aStep]·b[k·bStep:] over k < depth to c.
func addRow(c, a []float64, aStep int, b []float64, bStep, depth int) {
	k := 0
	for ; k+3 <= depth; k += 3 {
		p0, p1, p2 := a[k*aStep], a[(k+1)*aStep], a[(k+2)*aStep]
		b0, b1, b2 := b[k*bStep:][:len(c)], b[(k+1)*bStep:][:len(c)], b[(k+2)*bStep:][:len(c)]
		for j := range c {
			c[j] += p0*b0[j] + p1*b1[j] + p2*b2[j]
		}
	}
	for ; k < depth; k++ {
		addScaledGo(c, c, a[k*aStep], b[k*bStep:])
	}
}

// addTwoRows is addRow for two rows at once, which halves the loads from b.
func addTwoRows(c, d, p, q []float64, aStep int, b []float64, bStep, depth int) {
	d = d[:len(c)]
	k := 0
	for ; k+3 <= depth; k += 3 {
		p0, p1, p2 := p[k*aStep], p[(k+1)*aStep], p[(k+2)*aStep]
		q0, q1, q2 := q[k*aStep], q[(k+1)*aStep], q[(k+2)*aStep]
		b0, b1, b2 := b[k*bStep:][:len(c)], b[(k+1)*bStep:][:len(c)], b[(k+2)*bStep:][:len(c)]
		for j := range c {
			x, y, z := b0[j], b1[j], b2[j]
			c[j] += p0*x + p1*y + p2*z
			d[j] += q0*x + q1*y + q2*z
		}
	}
	for ; k < depth; k++ {
		p0, q0 := p[k*aStep], q[k*aStep]
		for j, x := range b[k*bStep:][:len(c)] {
			c[j] += p0 * x
			d[j] += q0 * x
		}
	}
}

// dotsAtGo computes the tile of dots that starts at (i, j), and its mirror
// image too if the result is symmetric.
func dotsAtGo(c, a, b *Matrix, over *batch, i, j int, symmetric bool) {
	var tile [dotTile][dotTile]float64
	for n := range over.count {
		as, bs := a.Data[n*over.aStep+i*a.RowStep:], b.Data[n*over.bStep+j*b.ColStep:]
		addDots(&tile, as[:a.Cols], as[a.RowStep:], as[2*a.RowStep:], bs, bs[b.ColStep:], bs[2*b.ColStep:])
	}
	for p := range tile {
		for q, v := range &tile[p] {
			c.Data[(i+p)*c.RowStep+j+q] = v
			if symmetric {
				c.Data[(j+q)*c.RowStep+i+p] = v
			}
		}
	}
}

func addDots(tile *[dotTile][dotTile]float64, a0, a1, a2, b0, b1, b2 []float64) {
	n := len(a0)
	a1, a2, b0, b1, b2 = a1[:n], a2[:n], b0[:n], b1[:n], b2[:n]
	s00, s01, s02 := tile[0][0], tile[0][1], tile[0][2]
	s10, s11, s12 := tile[1][0], tile[1][1], tile[1][2]
	s20, s21, s22 := tile[2][0], tile[2][1], tile[2][2]
	for k, p := range a0 {
		x, y, z := b0[k], b1[k], b2[k]
		s00, s01, s02 = s00+p*x, s01+p*y, s02+p*z
		p = a1[k]
		s10, s11, s12 = s10+p*x, s11+p*y, s12+p*z
		p = a2[k]
		s20, s21, s22 = s20+p*x, s21+p*y, s22+p*z
	}
	tile[0][0], tile[0][1], tile[0][2] = s00, s01, s02
	tile[1][0], tile[1][1], tile[1][2] = s10, s11, s12
	tile[2][0], tile[2][1], tile[2][2] = s20, s21, s22
}

// rotateGo applies rotation i to rows i and i+1 of a panel, from the last i to the first.
func rotateGo(panel []panelRow, rotations []rotation) {
	for i := len(rotations) - 1; i >= 0; i-- {
		upper, lower, r := &panel[i], &panel[i+1], rotations[i]
		for j, x := range upper {
			upper[j], lower[j] = r.cos*x-r.sin*lower[j], r.sin*x+r.cos*lower[j]
		}
	}
}

// refineGo takes one step of the refinement that Tracker describes, and returns
// the sum of the squares of its corrections.
func refineGo(s *refinement, n int) (change float64) {
	view := func(m *square) *Matrix { return &Matrix{n, n, trackedStep, 1, m[:]} }
	x, residual, e := view(&s.x), view(&s.residual), view(&s.e)
	multiplyGo(residual, view(&s.a), x, once, false)
	quotients, stretch := &s.quotients, &s.stretch
	for j := range n {
		var length, form float64
		for i := range n {
			v := s.x[i*trackedStep+j]
			length, form = length+v*v, form+v*s.residual[i*trackedStep+j]
		}
		quotients[j], stretch[j] = form/length, (1-length)/2
		change += stretch[j] * stretch[j]
		for i := range n {
			s.residual[i*trackedStep+j] -= quotients[j] * s.x[i*trackedStep+j]
		}
	}
	multiplyGo(e, &Matrix{n, n, 1, trackedStep, s.x[:]}, residual, once, false)
	copy(s.values[:], quotients[:])
	for i := range n {
		row, guard := e.Row(i), s.guard[i*trackedStep:][:n]
		for j, coupling := range row {
			row[j] = coupling / (quotients[j] - quotients[i] + guard[j])
			change += row[j] * row[j]
			s.values[j] += coupling * row[j]
		}
		row[i] = 1 + stretch[i]
	}
	multiplyGo(residual, x, e, once, false)
	s.x = s.residual
	return change
}
