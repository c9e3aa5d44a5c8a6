//go:build !purego

package linalg

import "github.com/ecgpipe/ecgpipe/internal/kernel/simd"

// lanes is the number of float64 values in a vector register; 1 without assembly.
var lanes = simd.Fused().Lanes()

func dot(x, y []float64) float64 {
	switch lanes {
	case 8:
		return dotAVX512(x, y)
	case 4:
		return dotAVX2(x, y)
	}
	return dotGo(x, y)
}

func addScaled(dst, x []float64, alpha float64, y []float64) {
	switch lanes {
	case 8:
		addScaledAVX512(dst, x, alpha, y)
	case 4:
		addScaledAVX2(dst, x, alpha, y)
	default:
		addScaledGo(dst, x, alpha, y)
	}
}

func scale(dst []float64, alpha float64, x []float64) {
	switch lanes {
	case 8:
		scaleAVX512(dst, alpha, x)
	case 4:
		scaleAVX2(dst, alpha, x)
	default:
		scaleGo(dst, alpha, x)
	}
}

func multiply(c, a, b *Matrix, over batch, add bool) {
	if lanes == 1 {
		multiplyGo(c, a, b, over, add)
		return
	}
	j, width := 0, lanes*lanes/2 // 4 vectors of 8, or 2 of 4
	if whole := c.Cols/width - 1; over.count == 1 && whole > 0 {
		multiplyStrip(c, a, b, &batch{whole, width, 0, width}, 0, width, add)
		j = whole * width
	}
	for j < c.Cols {
		cols := min(width, c.Cols-j)
		if left := c.Cols - j; lanes == 8 && left > width && left <= width+lanes {
			cols -= lanes // a last strip of one vector would idle
		}
		multiplyStrip(c, a, b, &over, j, cols, add)
		j += cols
	}
}

// multiplyStrip multiplies columns j…j+cols−1, which fit in the registers.
func multiplyStrip(c, a, b *Matrix, over *batch, j, cols int, add bool) {
	if lanes == 8 {
		stripAVX512(c, a, b, over, j, cols, add)
	} else {
		stripAVX2(c, a, b, over, j, cols, add)
	}
}

func dotsAt(c, a, b *Matrix, over *batch, i, j int, symmetric bool) {
	switch lanes {
	case 8:
		dotsAtAVX512(c, a, b, over, i, j, symmetric)
	case 4:
		dotsAtAVX2(c, a, b, over, i, j, symmetric)
	default:
		dotsAtGo(c, a, b, over, i, j, symmetric)
	}
}

func rotate(panel []panelRow, rotations []rotation, cols int) {
	switch panel = panel[:len(rotations)+1]; lanes {
	case 8:
		rotateAVX512(panel, rotations)
	case 4:
		rotateAVX2(panel, rotations)
	default:
		rotateGo(panel, rotations, cols)
	}
}

func refine(s *refinement, n int) float64 {
	switch lanes {
	case 8:
		return refineAVX512(s, n)
	case 4:
		return refineAVX2(s, n)
	}
	return refineGo(s, n)
}

func extrapolate(s *refinement, n int) {
	switch lanes {
	case 8:
		extrapolateAVX512(s, n)
	case 4:
		extrapolateAVX2(s, n)
	default:
		extrapolateGo(s, n)
	}
}

func chebyshev(s *direction, a *square, n, steps int, scale float64) (uu, uy, yy float64) {
	switch lanes {
	case 8:
		return chebyshevAVX512(s, a, n, steps, scale)
	case 4:
		return chebyshevAVX2(s, a, n, steps, scale)
	}
	return chebyshevGo(s, a, n, steps, scale)
}

// isShort reports whether the kernels for a short mode take this one.
func isShort(mode Mode) bool { return lanes > 1 && mode.Size <= maxShortMode && mode.After%quad == 0 }

// fittedGram is ModeGram, if a kernel fits the mode.
func fittedGram(g *Matrix, x []float64, mode Mode) bool {
	switch {
	case lanes > 1 && mode.After == 1 && mode.Size == maxTracked:
		lastGramAVX2(g.Data, g.RowStep, x, mode.Before)
		mirror(g)
	case !isShort(mode):
		return false
	case lanes == 8:
		shortGramAVX512(g.Data, g.RowStep, x, mode.Before, mode.Size, mode.After)
	default:
		shortGramAVX2(g.Data, g.RowStep, x, mode.Before, mode.Size, mode.After)
	}
	return true
}

// peel is peelGo, unless it reports that two products would be faster.
func peel(part, x, next, u []float64, weight float64, mode Mode) bool {
	switch {
	case lanes == 1:
		return peelGo(part, x, next, u, weight, mode)
	case isShort(mode):
		peelShortAVX2(part, x, next, u, weight, mode.Before, mode.Size, mode.After)
	case mode.After == 1 && mode.Size <= maxTracked && mode.Size%quad == 0:
		peelLastAVX2(part, x, next, u, weight, mode.Before, mode.Size)
	default:
		return false
	}
	return true
}

func scaleRows(dst, x, rows, cols []float64) {
	if lanes > 1 && len(cols)%quad == 0 {
		scaleRowsAVX2(dst, x, rows, cols)
	} else {
		scaleRowsGo(dst, x, rows, cols)
	}
}

func rowProducts(dst, x, y []float64, width int) {
	if lanes > 1 && width%quad == 0 {
		rowProductsAVX2(dst, x, y, width)
	} else {
		rowProductsGo(dst, x, y, width)
	}
}

func contractRows(dst, x, before, after []float64, width int) {
	if lanes > 1 && width%quad == 0 {
		contractRowsAVX2(dst, x, before, after, width)
	} else {
		contractRowsGo(dst, x, before, after, width)
	}
}

func eliminate(dst, a *Matrix) bool {
	if n := a.Rows; lanes == 8 && n > 0 && n <= maxShortMode && a.ColStep == 1 {
		checkProduct(dst, a, a)
		return eliminateAVX512(dst, a, n) > 0
	}
	return eliminateGo(dst, a)
}

func transposeQuads(dst, src []float64, step, count int) {
	if lanes > 1 {
		transposeQuadsAVX2(dst, src, step, count)
	} else {
		transposeQuadsGo(dst, src, step, count)
	}
}

func permute(dst, src []float64, box *Box, add bool) {
	if run := &box[3]; lanes > 1 {
		permuteAVX2(dst, src, box, add, run.Size%quad == 0 && run.To == 1 && run.From == 1)
	} else {
		permuteGo(dst, src, box, add)
	}
}

//go:noescape
func dotAVX2(x, y []float64) float64

//go:noescape
func dotAVX512(x, y []float64) float64

//go:noescape
func addScaledAVX2(dst, x []float64, alpha float64, y []float64)

//go:noescape
func addScaledAVX512(dst, x []float64, alpha float64, y []float64)

//go:noescape
func scaleAVX2(dst []float64, alpha float64, x []float64)

//go:noescape
func scaleAVX512(dst []float64, alpha float64, x []float64)

//go:noescape
func stripAVX2(c, a, b *Matrix, over *batch, j, cols int, add bool)

//go:noescape
func stripAVX512(c, a, b *Matrix, over *batch, j, cols int, add bool)

//go:noescape
func dotsAtAVX2(c, a, b *Matrix, over *batch, i, j int, symmetric bool)

//go:noescape
func dotsAtAVX512(c, a, b *Matrix, over *batch, i, j int, symmetric bool)

//go:noescape
func rotateAVX2(panel []panelRow, rotations []rotation)

//go:noescape
func rotateAVX512(panel []panelRow, rotations []rotation)

//go:noescape
func refineAVX2(s *refinement, n int) float64

//go:noescape
func refineAVX512(s *refinement, n int) float64

//go:noescape
func extrapolateAVX2(s *refinement, n int)

//go:noescape
func extrapolateAVX512(s *refinement, n int)

//go:noescape
func chebyshevAVX2(s *direction, a *square, n, steps int, scale float64) (uu, uy, yy float64)

//go:noescape
func chebyshevAVX512(s *direction, a *square, n, steps int, scale float64) (uu, uy, yy float64)

//go:noescape
func shortGramAVX2(g []float64, step int, x []float64, before, size, after int)

//go:noescape
func shortGramAVX512(g []float64, step int, x []float64, before, size, after int)

//go:noescape
func lastGramAVX2(g []float64, step int, x []float64, before int)

//go:noescape
func peelShortAVX2(part, x, next, u []float64, weight float64, before, size, after int)

//go:noescape
func peelLastAVX2(part, x, next, u []float64, weight float64, before, size int)

//go:noescape
func scaleRowsAVX2(dst, x, rows, cols []float64)

//go:noescape
func transposeQuadsAVX2(dst, src []float64, step, count int)

//go:noescape
func permuteAVX2(dst, src []float64, box *Box, add, quads bool)

//go:noescape
func rowProductsAVX2(dst, x, y []float64, width int)

//go:noescape
func contractRowsAVX2(dst, x, before, after []float64, width int)

//go:noescape
func eliminateAVX512(dst, a *Matrix, size int) (leastPivot float64)
