package restore

import (
	"math"

	"github.com/ecgpipe/ecgpipe/internal/linalg"
)

// transform is a short-time Fourier transform with a sine window and half
// overlap, written as matrix products so that only the low bins need computing.
//
// Its frequencies lie half a bin above the usual ones. That puts a constant
// into row 0 alone, which is a frame's local mean. Row 1 is its slope, and rows
// 2b and 2b+1 are the sine and cosine of bin b. White noise of variance 1 has
// variance 1 in every row.
type transform struct {
	size, hop int
	forward   linalg.Matrix // row × sample
	backward  linalg.Matrix // the same, scaled to invert forward
}

// resize sets the frame length, which is even.
func (t *transform) resize(size int) {
	if t.size == size {
		return
	}
	t.size, t.hop = size, size/2
	t.forward.Resize(size, size)
	t.backward.Resize(size, size)
	for r := range size {
		row := t.forward.Row(r)
		for i := range row {
			angle := math.Pi * (float64(i) + 0.5) / float64(size)
			row[i] = math.Sin(angle) * math.Sin(float64(r|1)*angle+float64(r&1)*math.Pi/2)
		}
		norm := math.Sqrt(linalg.Dot(row, row))
		linalg.Scale(t.backward.Row(r), 2/float64(size), row)
		linalg.Scale(t.backward.Row(r), norm, t.backward.Row(r))
		linalg.Scale(row, 1/norm, row)
	}
}

// spectrum holds transformed leads as lead × row × frame.
type spectrum struct {
	leads, rows, frames int
	data                []float64
}

func (s *spectrum) resize(leads, rows, frames int) {
	s.leads, s.rows, s.frames = leads, rows, frames
	linalg.Resize(&s.data, leads*rows*frames)
}

// lead returns the row × frame matrix of one lead.
func (s *spectrum) lead(l int) linalg.Matrix {
	return linalg.View(s.data[l*s.rows*s.frames:], s.rows, s.frames)
}

// band returns some rows of every lead, laid end to end, as a lead × value matrix.
func (s *spectrum) band(row, rows int) linalg.Matrix {
	return linalg.View(s.data, s.leads, s.rows*s.frames).Block(0, row*s.frames, s.leads, rows*s.frames)
}

// sample transforms at most limit frames of x, evenly spread and not
// overlapping. x holds at least one frame.
func (t *transform) sample(w *linalg.Workspace, dst *spectrum, x linalg.Matrix, limit int) {
	frames := min(limit, x.Cols/t.size)
	dst.resize(x.Rows, t.size, frames)
	for l := range x.Rows {
		spread := linalg.Matrix{Rows: frames, Cols: t.size, RowStep: x.Cols / frames, ColStep: 1, Data: x.Row(l)}
		w.Mul(dst.lead(l), t.forward, spread.T())
	}
}

// frameCount returns how many frames cover each of n samples twice.
func (t *transform) frameCount(n int) int { return (n+t.hop-1)/t.hop + 1 }

// analyse sets dst, a row × frame matrix, to the first rows of x's transform.
// padded is scratch space for one hop more than the frames.
func (t *transform) analyse(w *linalg.Workspace, dst linalg.Matrix, x, padded []float64) {
	copy(padded[t.hop:], x)
	for i := range t.hop {
		padded[t.hop-1-i] = x[mirror(i, len(x))]
	}
	for i := len(x); t.hop+i < len(padded); i++ {
		padded[t.hop+i] = x[mirror(i, len(x))]
	}
	w.Mul(dst, t.forward.Block(0, 0, dst.Rows, t.hop), linalg.View(padded, dst.Cols, t.hop).T())
	w.MulAdd(dst, t.forward.Block(0, t.hop, dst.Rows, t.hop), linalg.View(padded[t.hop:], dst.Cols, t.hop).T())
}

// synthesise inverts analyse, with the other rows taken as zero. The signal is
// the start of the slice that it returns, which is part of padded.
func (t *transform) synthesise(w *linalg.Workspace, src linalg.Matrix, padded []float64) []float64 {
	hops := src.Cols - 1
	out := linalg.View(padded, hops, t.hop)
	w.Mul(out, src.Block(0, 0, src.Rows, hops).T(), t.backward.Block(0, t.hop, src.Rows, t.hop))
	w.MulAdd(out, src.Block(0, 1, src.Rows, hops).T(), t.backward.Block(0, 0, src.Rows, t.hop))
	return padded[:hops*t.hop]
}

// mirror reflects an index that is past the end back into 0…n−1.
func mirror(i, n int) int {
	i %= 2 * n
	return min(i, 2*n-1-i)
}
