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

func rotate(panel []panelRow, rotations []rotation) {
	switch panel = panel[:len(rotations)+1]; lanes {
	case 8:
		rotateAVX512(panel, rotations)
	case 4:
		rotateAVX2(panel, rotations)
	default:
		rotateGo(panel, rotations)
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
