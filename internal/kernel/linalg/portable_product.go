package linalg

import "unsafe"

// This file has the matrix products in plain Go. Like their twins in assembly, they
// trust their callers' checks: with bounds checked again, small ones take twice as long.

// cachedValues is how many values the first-level cache holds.
const cachedValues = 4096

// cursor is a place in a slice. Offsets from it are in bytes.
type cursor struct{ p unsafe.Pointer }

func cursorOf(x []float64) cursor        { return cursor{unsafe.Pointer(&x[0])} }
func (c cursor) at(offset int) *float64  { return (*float64)(unsafe.Add(c.p, offset)) }
func (c cursor) get(offset int) float64  { return *(*float64)(unsafe.Add(c.p, offset)) }
func (c cursor) moved(offset int) cursor { return cursor{unsafe.Add(c.p, offset)} }

// lines is a product seen as lines of c, each a weighted sum of lines of one
// factor, the terms. A line is made of runs. All steps are in bytes.
type lines struct {
	count, runs, length           int
	dstLine, dstRun, dstStep      int
	termStep, srcRun, srcStep     int
	weightLine, weightStep, depth int
}

// multiplyGo sets c = a·b, or adds it to c, for each member of the batch. No
// size is zero, and b is not transposed.
func multiplyGo(c, a, b *Matrix, over batch, add bool) {
	l := lines{
		c.Rows, 1, c.Cols, 8 * c.RowStep, 8 * over.cStep, 8, 8 * b.RowStep, 8 * over.bStep, 8,
		8 * a.RowStep, 8 * a.ColStep, a.Cols,
	}
	switch {
	case over.count == 1 && c.Cols < c.Rows && c.Cols%quad != 0 && c.Rows*max(a.RowStep, c.RowStep) <= cachedValues:
		// Columns are longer than rows here.
		l = lines{c.Cols, 1, c.Rows, 8, 0, 8 * c.RowStep, 8 * a.ColStep, 0, 8 * a.RowStep, 8, 8 * b.RowStep, a.Cols}
		l.sum(cursorOf(c.Data), cursorOf(a.Data), cursorOf(b.Data), add)
	case over.aStep == 0 && over.count*over.bStep <= cachedValues:
		l.runs = over.count
		l.sum(cursorOf(c.Data), cursorOf(b.Data), cursorOf(a.Data), add)
	default:
		for n := range over.count {
			l.sum(cursorOf(c.Data[n*over.cStep:]), cursorOf(b.Data[n*over.bStep:]), cursorOf(a.Data[n*over.aStep:]), add)
		}
	}
}

// sum takes as many terms at a time as leave their weights in registers.
func (l *lines) sum(dst, terms, weights cursor, add bool) {
	for k := 0; k < l.depth; k += 6 {
		src, w, add := terms.moved(k*l.termStep), weights.moved(k*l.weightStep), add || k > 0
		switch l.depth - k {
		case 1:
			sumTerms[[1]byte](l, dst, src, w, add)
		case 2:
			sumTerms[[2]byte](l, dst, src, w, add)
		case 3:
			sumTerms[[3]byte](l, dst, src, w, add)
		case 4:
			sumTerms[[4]byte](l, dst, src, w, add)
		case 5:
			sumTerms[[5]byte](l, dst, src, w, add)
		default:
			sumTerms[[6]byte](l, dst, src, w, add)
		}
	}
}

// termCount carries a number in a type, so that the compiler makes a copy of the code for each.
type termCount interface {
	[1]byte | [2]byte | [3]byte | [4]byte | [5]byte | [6]byte
}

// sumTerms sets each line to the weighted sum of N terms, or adds that to it.
func sumTerms[N termCount](l *lines, dst, src, weights cursor, add bool) {
	var n N
	last, quads := len(n)-1, 0
	if l.dstStep == 8 && l.srcStep == 8 {
		quads = l.length / quad
	}
	for i := range l.count {
		w, step := weights.moved(i*l.weightLine), l.weightStep
		w0, w1, w2 := w.get(0), w.get(min(1, last)*step), w.get(min(2, last)*step)
		w3, w4, w5 := w.get(min(3, last)*step), w.get(min(4, last)*step), w.get(min(5, last)*step)
		step = l.termStep
		for run := range l.runs {
			to, from := i*l.dstLine+run*l.dstRun, run*l.srcRun
			for range quads {
				x, y := src.moved(from), dst.moved(to)
				a, b, c, d := w0*x.get(0), w0*x.get(8), w0*x.get(16), w0*x.get(24)
				if last >= 1 {
					x, a, b, c, d = x.addNext(step, w1, a, b, c, d)
				}
				if last >= 2 {
					x, a, b, c, d = x.addNext(step, w2, a, b, c, d)
				}
				if last >= 3 {
					x, a, b, c, d = x.addNext(step, w3, a, b, c, d)
				}
				if last >= 4 {
					x, a, b, c, d = x.addNext(step, w4, a, b, c, d)
				}
				if last >= 5 {
					_, a, b, c, d = x.addNext(step, w5, a, b, c, d)
				}
				if add {
					a, b, c, d = a+y.get(0), b+y.get(8), c+y.get(16), d+y.get(24)
				}
				*y.at(0), *y.at(8), *y.at(16), *y.at(24) = a, b, c, d
				to, from = to+8*quad, from+8*quad
			}
			for range l.length - quad*quads {
				x := src.moved(from)
				sum := w0 * x.get(0)
				if last >= 1 {
					sum += w1 * x.get(step)
				}
				if last >= 2 {
					sum += w2 * x.get(2*step)
				}
				if last >= 3 {
					sum += w3 * x.get(3*step)
				}
				if last >= 4 {
					sum += w4 * x.get(4*step)
				}
				if last >= 5 {
					sum += w5 * x.get(5*step)
				}
				if add {
					sum += dst.get(to)
				}
				*dst.at(to) = sum
				to, from = to+l.dstStep, from+l.srcStep
			}
		}
	}
}

// addNext moves on by step, and adds w times the four values there.
func (c cursor) addNext(step int, w, s0, s1, s2, s3 float64) (next cursor, _, _, _, _ float64) {
	x := (*[quad]float64)(unsafe.Add(c.p, step))
	return cursor{unsafe.Pointer(x)}, s0 + w*x[0], s1 + w*x[1], s2 + w*x[2], s3 + w*x[3]
}

// dotsAtGo computes the tile of dots that starts at (i, j), and its mirror
// image too if the result is symmetric, which means that b is aᵀ.
func dotsAtGo(c, a, b *Matrix, over *batch, i, j int, symmetric bool) {
	var tile [dotTile][dotTile]float64
	if symmetric && i == j {
		ownDots(&tile, a, over, i)
	} else {
		crossDots(&tile, a, b, over, i, j)
	}
	for p := range tile {
		row := c.Data[(i+p)*c.RowStep+j:][:dotTile]
		row[0], row[1], row[2] = tile[p][0], tile[p][1], tile[p][2]
		if symmetric && i != j {
			row = c.Data[(j+p)*c.RowStep+i:][:dotTile]
			row[0], row[1], row[2] = tile[0][p], tile[1][p], tile[2][p]
		}
	}
}

func ownDots(tile *[dotTile][dotTile]float64, a *Matrix, over *batch, i int) {
	a0 := cursorOf(a.Data[i*a.RowStep:])
	a1, a2, step := a0.moved(8*a.RowStep), a0.moved(16*a.RowStep), 8*a.ColStep
	var s00, s10, s11, s20, s21, s22 float64
	for n := range over.count {
		for left, at := a.Cols, 8*n*over.aStep; left > 0; left, at = left-1, at+step {
			x, y, z := *a0.at(at), *a1.at(at), *a2.at(at)
			s00, s10, s11, s20, s21, s22 = s00+x*x, s10+y*x, s11+y*y, s20+z*x, s21+z*y, s22+z*z
		}
	}
	tile[0][0], tile[0][1], tile[0][2] = s00, s10, s20
	tile[1][0], tile[1][1], tile[1][2] = s10, s11, s21
	tile[2][0], tile[2][1], tile[2][2] = s20, s21, s22
}

// crossDots needs a and b to have the same steps along the sum and the batch.
func crossDots(tile *[dotTile][dotTile]float64, a, b *Matrix, over *batch, i, j int) {
	a0, b0, step := cursorOf(a.Data[i*a.RowStep:]), cursorOf(b.Data[j*b.ColStep:]), 8*a.ColStep
	a1, a2, b1, b2 := a0.moved(8*a.RowStep), a0.moved(16*a.RowStep), b0.moved(8*b.ColStep), b0.moved(16*b.ColStep)
	var s00, s01, s02, s10, s11, s12, s20, s21, s22 float64
	for n := range over.count {
		for left, at := a.Cols, 8*n*over.aStep; left > 0; left, at = left-1, at+step {
			x, y, z := *b0.at(at), *b1.at(at), *b2.at(at)
			p := *a0.at(at)
			s00, s01, s02 = s00+p*x, s01+p*y, s02+p*z
			p = *a1.at(at)
			s10, s11, s12 = s10+p*x, s11+p*y, s12+p*z
			p = *a2.at(at)
			s20, s21, s22 = s20+p*x, s21+p*y, s22+p*z
		}
	}
	tile[0][0], tile[0][1], tile[0][2] = s00, s01, s02
	tile[1][0], tile[1][1], tile[1][2] = s10, s11, s12
	tile[2][0], tile[2][1], tile[2][2] = s20, s21, s22
}
