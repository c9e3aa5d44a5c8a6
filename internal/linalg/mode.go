package linalg

// Mode describes one mode of a row-major tensor, by viewing the tensor as
// Before × Size × After. Its unfolding has Size rows and Before·After columns.
type Mode struct{ Before, Size, After int }

// ModeOf returns mode n of a tensor of the given shape.
func ModeOf(shape []int, n int) Mode {
	return Mode{Volume(shape[:n]), shape[n], Volume(shape[n+1:])}
}

// Volume returns the number of elements in a tensor of the given shape.
func Volume(shape []int) int {
	volume := 1
	for _, size := range shape {
		volume *= size
	}
	return volume
}

// Rest returns the number of columns of the unfolding.
func (m Mode) Rest() int { return m.Before * m.After }

// Swap copies the a × b × run tensor src to dst as b × a × run.
func Swap(dst, src []float64, a, b, run int) {
	if run == 1 {
		Copy(View(dst, b, a), View(src, a, b).T())
		return
	}
	for i := range a {
		for j := range b {
			copy(dst[(j*a+i)*run:][:run], src[(i*b+j)*run:])
		}
	}
}

// Unfolding returns the unfolding of x, for reading: a view of x where that is
// possible, else a copy that is valid until the next operation along a mode.
func (w *Workspace) Unfolding(x []float64, mode Mode) Matrix {
	switch {
	case mode.Before == 1:
		return View(x, mode.Size, mode.After)
	case mode.After == 1:
		return View(x, mode.Before, mode.Size).T()
	}
	unfolded := w.unfolded.Resize(mode.Size, mode.Rest())
	Swap(unfolded.Data, x, mode.Before, mode.Size, mode.After)
	return unfolded
}

// ModeGram sets g = X·Xᵀ, where X is the unfolding of x.
func (w *Workspace) ModeGram(g Matrix, x []float64, mode Mode) {
	w.Gram(g, w.Unfolding(x, mode))
}

// ModeMul sets dst to the mode product of x with m: the tensor whose unfolding
// is m·X. The mode's size becomes m.Rows. dst and x do not overlap.
func (w *Workspace) ModeMul(dst []float64, m Matrix, x []float64, mode Mode) {
	if mode.After == 1 {
		w.Mul(View(dst, mode.Before, m.Rows), View(x, mode.Before, mode.Size), m.T())
		return
	}
	for i := range mode.Before {
		w.Mul(View(dst[i*m.Rows*mode.After:], m.Rows, mode.After), m, View(x[i*mode.Size*mode.After:], mode.Size, mode.After))
	}
}
