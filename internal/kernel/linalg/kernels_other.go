//go:build !amd64 || purego

package linalg

// lanes is the number of float64 values in a vector register; 1 without assembly.
var lanes = 1

func dot(x, y []float64) float64                             { return dotGo(x, y) }
func addScaled(dst, x []float64, alpha float64, y []float64) { addScaledGo(dst, x, alpha, y) }
func scale(dst []float64, alpha float64, x []float64)        { scaleGo(dst, alpha, x) }
func multiply(c, a, b *Matrix, over batch, add bool)         { multiplyGo(c, a, b, over, add) }
func refine(s *refinement, n int) float64                    { return refineGo(s, n) }

func rotate(panel []panelRow, rotations []rotation, cols int) { rotateGo(panel, rotations, cols) }

func dotsAt(c, a, b *Matrix, over *batch, i, j int, symmetric bool) {
	dotsAtGo(c, a, b, over, i, j, symmetric)
}

func extrapolate(s *refinement, n int)                   { extrapolateGo(s, n) }
func fittedGram(*Matrix, []float64, Mode) bool           { return false }
func scaleRows(dst, x, rows, cols []float64)             { scaleRowsGo(dst, x, rows, cols) }
func transposeQuads(dst, src []float64, step, count int) { transposeQuadsGo(dst, src, step, count) }
func permute(dst, src []float64, box *Box, add bool)     { permuteGo(dst, src, box, add) }
func rowProducts(dst, x, y []float64, width int)         { rowProductsGo(dst, x, y, width) }
func eliminate(dst, a *Matrix) bool                      { return eliminateGo(dst, a) }

func contractRows(dst, x, before, after []float64, width int) {
	contractRowsGo(dst, x, before, after, width)
}

func peel(part, x, next, u []float64, weight float64, mode Mode) bool {
	return peelGo(part, x, next, u, weight, mode)
}

func chebyshev(s *direction, a *square, n, steps int, scale float64) (uu, uy, yy float64) {
	return chebyshevGo(s, a, n, steps, scale)
}
