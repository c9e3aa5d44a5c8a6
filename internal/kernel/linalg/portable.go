package linalg

// This file has the kernels in plain Go. They define what the assembly does,
// and run wherever it cannot.

func dotGo(x, y []float64) float64 {
	var s0, s1, s2, s3 float64
	i, y := 0, y[:len(x)]
	for ; i+quad <= len(x); i += quad {
		p, q := x[i:i+quad:i+quad], y[i:i+quad:i+quad]
		s0, s1, s2, s3 = s0+p[0]*q[0], s1+p[1]*q[1], s2+p[2]*q[2], s3+p[3]*q[3]
	}
	for ; i < len(x); i++ {
		s0 += x[i] * y[i]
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

// peelGo sets part to weight·u·uᵀ times x along the mode, and x to x − part + next,
// unless it reports that the fibres are too long to stay in the cache.
func peelGo(part, x, next, u []float64, weight float64, mode Mode) bool {
	const most = 128
	size, after := mode.Size, mode.After
	if size > maxTracked {
		return false
	}
	if after == 1 {
		for at := 0; at < len(x); at += size {
			takeAway(part[at:], x[at:], next[at:], u, weight*dotGo(u, x[at:]))
		}
		return true
	}
	var amounts [most]float64
	for start := 0; start < len(x); start += size * after {
		for from := start; from < start+after; from += most {
			n := min(most, start+after-from)
			multiplyGo(&Matrix{1, n, n, 1, amounts[:]}, &Matrix{1, size, size, 1, u},
				&Matrix{size, n, after, 1, x[from:]}, once, false)
			for i, v := range u {
				at := from + i*after
				takeAway(part[at:], x[at:], next[at:], amounts[:n], weight*v)
			}
		}
	}
	return true
}

//go:noinline
func takeAway(part, x, next, y []float64, alpha float64) {
	part, x, next = part[:len(y)], x[:len(y)], next[:len(y)]
	for i, v := range y {
		part[i], x[i] = alpha*v, x[i]-alpha*v+next[i]
	}
}

// transposeQuadsGo copies four rows of count·4 values to as many rows of four.
func transposeQuadsGo(dst, src []float64, step, count int) {
	n := quad * count
	r0, r1, r2, r3 := src[:n], src[step:][:n], src[2*step:][:n], src[3*step:][:n]
	for j := range r0 {
		row := dst[j*step:][:quad]
		row[0], row[1], row[2], row[3] = r0[j], r1[j], r2[j], r3[j]
	}
}

func permuteGo(dst, src []float64, box *Box, add bool) {
	a, b, c := box[0], box[1], box[2]
	for i := range a.Size {
		for j := range b.Size {
			for k := range c.Size {
				moveRun(cursorOf(dst[i*a.To+j*b.To+k*c.To:]), cursorOf(src[i*a.From+j*b.From+k*c.From:]), &box[3], add)
			}
		}
	}
}

//go:noinline
func moveRun(dst, src cursor, run *Axis, add bool) {
	toStep, fromStep := 8*run.To, 8*run.From
	for left, to, from := run.Size, 0, 0; left > 0; left, to, from = left-1, to+toStep, from+fromStep {
		if add {
			*dst.at(to) += *src.at(from)
		} else {
			*dst.at(to) = *src.at(from)
		}
	}
}

// chebyshevGo takes steps of u ← scale·A·u − 2u − (the u before), which favour
// eigenvalues above 4/scale. It then sets y = A·u, and returns the products of u and y.
func chebyshevGo(s *direction, a *square, n, steps int, scale float64) (uu, uy, yy float64) {
	var before [trackedStep]float64
	row, product := lines{count: 1, runs: 1, length: n, dstStep: 8, srcStep: 8}, cursorOf(s.y[:])
	row.termStep, row.weightStep, row.depth = 8*trackedStep, 8, n
	for ; ; steps-- {
		if row.sum(product, cursorOf(a[:]), cursorOf(s.u[:]), false); steps == 0 {
			break
		}
		for i, u := range s.u[:n] {
			s.u[i], before[i] = scale*s.y[i]-(2*u+before[i]), u
		}
	}
	for i, u := range s.u[:n] {
		uu, uy, yy = uu+u*u, uy+u*s.y[i], yy+s.y[i]*s.y[i]
	}
	return uu, uy, yy
}

// extrapolateGo expects each vector's step to shrink, grow or turn back as it last did.
func extrapolateGo(s *refinement, n int) {
	for j := range n {
		products, squares := 0.0, 1e-300
		for at := j; at < n*trackedStep; at += trackedStep {
			step, last := s.x[at]-s.previous[at], s.step[at]
			products, squares = products+step*last, squares+last*last
			s.step[at], s.previous[at] = step, s.x[at]
		}
		ratio := max(min(products/squares, 1.5), -1.5)
		for at := j; at < n*trackedStep; at += trackedStep {
			s.x[at] += ratio * s.step[at]
		}
	}
}

// rotateGo applies rotation i to rows i and i+1 of a panel, from the last i to the first.
// Only the first cols columns matter.
func rotateGo(panel []panelRow, rotations []rotation, cols int) {
	for i := len(rotations) - 1; i >= 0; i-- {
		upper, lower, r := &panel[i], &panel[i+1], rotations[i]
		for j, x := range upper[:cols] {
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
	copy(s.x[:n*trackedStep], s.residual[:])
	return change
}
