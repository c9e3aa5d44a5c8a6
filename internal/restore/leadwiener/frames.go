package leadwiener

import (
	"math"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// frames holds some leads and takes their short-time Fourier transform, with a
// sine window and half overlap. The transform is a matrix product, so only the
// rows that hold signal need computing.
//
// Its frequencies lie half a bin above the usual ones. That puts a constant
// into row 0 alone, which is a frame's local mean. Row 1 is its slope, and rows
// 2b and 2b+1 are the sine and cosine of bin b. White noise of variance 1 has
// variance 1 in every row.
type frames struct {
	size, hop int
	forward   linalg.Matrix // sample × row
	backward  linalg.Matrix // row × sample

	count   int           // enough frames to cover each sample twice
	padded  linalg.Matrix // the leads, with a hop before them and at least one after
	leads   linalg.Matrix // lead × sample, within padded
	byFrame linalg.Matrix
}

// resize makes room for leads of n samples, in frames of an even size.
func (f *frames) resize(leads, n, size int) {
	if f.size != size {
		f.size, f.hop = size, size/2
		f.fillBases()
	}
	f.count = (n+f.hop-1)/f.hop + 1
	f.leads = f.padded.Resize(leads, (f.count+1)*f.hop).Block(0, f.hop, leads, n)
}

func (f *frames) fillBases() {
	f.forward.Resize(f.size, f.size)
	f.backward.Resize(f.size, f.size)
	for r := range f.size {
		row := f.backward.Row(r)
		for i := range row {
			angle := math.Pi * (float64(i) + 0.5) / float64(f.size)
			row[i] = math.Sin(angle) * math.Sin(float64(r|1)*angle+float64(r&1)*math.Pi/2)
		}
		norm := math.Sqrt(linalg.Dot(row, row))
		for i, v := range row {
			f.forward.Set(i, r, v/norm)
		}
		linalg.Scale(row, norm/float64(f.hop), row)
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

// view returns count frames of x, each starting step samples after the last.
func (f *frames) view(x []float64, count, step int) linalg.Matrix {
	return linalg.Matrix{Rows: count, Cols: f.size, RowStep: step, ColStep: 1, Data: x}
}

// transform sets dst, row × frame, to the first rows of the frames' transform.
func (f *frames) transform(w *linalg.Workspace, dst, frames linalg.Matrix) {
	const chunk = 64 // frames, few enough to be transposed within the cache
	for from := 0; from < frames.Rows; from += chunk {
		count := min(chunk, frames.Rows-from)
		w.Mul(f.byFrame.Resize(count, dst.Rows),
			frames.Block(from, 0, count, f.size), f.forward.Block(0, 0, f.size, dst.Rows))
		linalg.Copy(dst.Block(0, from, dst.Rows, count), f.byFrame.T())
	}
}

// sample transforms at most limit frames, evenly spread and not overlapping.
// The leads are at least a frame long.
func (f *frames) sample(w *linalg.Workspace, dst *spectrum, limit int) {
	count := min(limit, f.leads.Cols/f.size)
	dst.resize(f.leads.Rows, f.size, count)
	for l := range dst.leads {
		f.transform(w, dst.lead(l), f.view(f.leads.Row(l), count, f.leads.Cols/count))
	}
}

// analyse sets dst to the first rows of every frame. Leads are mirrored at their ends.
func (f *frames) analyse(w *linalg.Workspace, dst *spectrum, rows int) {
	dst.resize(f.leads.Rows, rows, f.count)
	for l := range dst.leads {
		x, padded := f.leads.Row(l), f.padded.Row(l)
		for i := range f.hop {
			padded[f.hop-1-i] = x[mirror(i, len(x))]
		}
		for i := len(x); f.hop+i < len(padded); i++ {
			padded[f.hop+i] = x[mirror(i, len(x))]
		}
		f.transform(w, dst.lead(l), f.view(padded, f.count, f.hop))
	}
}

// blend replaces a lead by a mix of itself, with weight keep, and the inverse
// transform of src. It spoils that lead of src.
func (f *frames) blend(w *linalg.Workspace, lead int, keep float64, src *spectrum) {
	rows, hops := src.lead(lead), f.count-1
	values := rows.Data[:rows.Rows*rows.Cols]
	linalg.Scale(values, 1-keep, values)
	const chunk = 64 // hops, which stay in the cache for all three steps
	for from := 0; from < hops; from += chunk {
		count := min(chunk, hops-from)
		x := f.padded.Row(lead)[(from+1)*f.hop:][:count*f.hop]
		linalg.Scale(x, keep, x)
		out := linalg.View(x, count, f.hop)
		w.MulAdd(out, rows.Block(0, from, rows.Rows, count).T(), f.backward.Block(0, f.hop, rows.Rows, f.hop))
		w.MulAdd(out, rows.Block(0, from+1, rows.Rows, count).T(), f.backward.Block(0, 0, rows.Rows, f.hop))
	}
}

// mirror reflects an index that is past the end back into 0…n−1.
func mirror(i, n int) int {
	i %= 2 * n
	return min(i, 2*n-1-i)
}
