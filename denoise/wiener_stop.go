package denoise

import (
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// progress tells whether a sweep of wiener moved the result D by more than the limit.
// D moves at least as far as any one of its slices, which is much cheaper to form. So
// D itself is formed only when the slice that last moved most leaves the matter open.
type progress struct {
	limit        float64 // squared
	core, before core    // after this sweep and the last
	index        []int   // of the slice, in the leading modes
	slice, whole []float64
	formed       bool // whether whole is D after the last sweep, as slice always is its slice
}

// core is T times Fᵀ in every mode. D is that times F in every mode.
type core struct {
	data  []float64
	shape []int
}

func (p *progress) start(spare []float64, t problem) {
	p.limit, p.formed = wienerTolerance*wienerTolerance*linalg.Dot(t.data, t.data), true
	p.whole = append(spare[:0], t.data...)
	clear(linalg.Resize(&p.index, max(len(t.shape)-2, 1)))
	copy(linalg.Resize(&p.slice, linalg.Volume(t.shape[len(p.index):])), t.data)
}

// keepCore ends a sweep, given the Y of its last mode n.
func (w *wiener) keepCore(y []float64, shape []int, n int) {
	p, m, mode := &w.progress, &w.modes[n], linalg.ModeOf(shape, n)
	p.core, p.before = p.before, p.core
	p.core.shape = append(p.core.shape[:0], shape...)
	if m.rank == 0 {
		p.core.data = append(p.core.data[:0], y...)
		return
	}
	p.core.shape[n] = m.factor.Cols
	w.ModeMulBy(linalg.Resize(&p.core.data, m.factor.Cols*mode.Rest()), &m.transposed, y, mode)
}

// settled reports whether the last sweep moved D no more than the limit. If so, or if wanted, result holds D.
func (w *wiener) settled(t problem, wanted bool) bool {
	const margin = 1.001 // for rounding
	p := &w.progress
	if slice := w.expand(p.index, false); moved(p.slice, slice) > margin*p.limit {
		copy(p.slice, slice)
		if p.formed = false; wanted {
			w.expand(nil, false)
		}
		return false
	}
	if !p.formed {
		copy(p.whole, w.expand(nil, true))
	}
	d := w.expand(nil, false)
	if moved(p.whole, d) <= p.limit {
		return true
	}
	size, best, most := len(p.slice), 0, 0.0
	for i := range len(d) / size {
		if step := p.whole[i*size:][:size]; linalg.Dot(step, step) > most {
			best, most = i, linalg.Dot(step, step)
		}
	}
	indexOf(p.index, best, t.shape[:len(p.index)])
	copy(p.slice, d[best*size:])
	copy(p.whole, d)
	p.formed = true
	return false
}

// moved takes to from from, and returns the squared norm of what is left.
func moved(from, to []float64) float64 {
	linalg.AddScaled(from, from, -1, to)
	return linalg.Dot(from, from)
}

// expand sets result to a slice of D, after this sweep or the one before. Without an index, that is all of D.
func (w *wiener) expand(index []int, before bool) []float64 {
	from := &w.progress.core
	if before {
		from = &w.progress.before
	}
	d := w.result()
	d.start(from.data, from.shape)
	for n, i := range index {
		if m := &w.modes[n]; m.rank > 0 { // else the mode has size 1
			d.multiply(&w.Workspace, m.factor.Block(i, 0, 1, m.factor.Cols), n)
		}
	}
	for n := len(w.modes) - 1; n >= 0; n-- {
		if m := &w.modes[n]; m.rank > 0 && before {
			d.multiplyBy(&w.Workspace, &m.before, n)
		} else if m.rank > 0 && n >= len(index) {
			d.multiplyBy(&w.Workspace, &m.factor, n)
		}
	}
	return d.data
}
