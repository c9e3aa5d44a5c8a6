//go:build !amd64 || purego

package linalg

// lanes is the number of float64 values in a vector register; 1 without assembly.
var lanes = 1

func dot(x, y []float64) float64                             { return dotGo(x, y) }
func addScaled(dst, x []float64, alpha float64, y []float64) { addScaledGo(dst, x, alpha, y) }
func scale(dst []float64, alpha float64, x []float64)        { scaleGo(dst, alpha, x) }
func multiply(c, a, b *Matrix, over batch, add bool)         { multiplyGo(c, a, b, over, add) }
func rotate(panel []panelRow, rotations []rotation)          { rotateGo(panel, rotations) }
func refine(s *refinement, n int) float64                    { return refineGo(s, n) }

func dotsAt(c, a, b *Matrix, over *batch, i, j int, symmetric bool) {
	dotsAtGo(c, a, b, over, i, j, symmetric)
}
