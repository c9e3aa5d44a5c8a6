package restore

import (
	"math"

	"github.com/ecgpipe/ecgpipe/internal/linalg"
)

const (
	frameSeconds = 0.064
	leastFrame   = 16
	probeFrames  = 384
)

// leadFilter is the filter behind leadwiener.
type leadFilter struct {
	work  linalg.Workspace
	x     linalg.Matrix
	probe spectrum
	level noiseLevel
	fast  wiener
	slow  wiener
}

// run returns the filtered leads, valid until the next call.
func (f *leadFilter) run(samples [][]float64, rate float64) linalg.Matrix {
	w, n := &f.work, len(samples[0])
	f.x.Resize(len(samples), n)
	for l, x := range samples {
		copy(f.x.Row(l), x)
	}
	f.fast.resize(max(leastFrame, 2*int(math.Round(rate*frameSeconds/2))))
	if n < f.fast.size {
		return f.x
	}
	f.fast.sample(w, &f.probe, f.x, probeFrames)
	f.level.estimate(w, &f.probe)
	rows := f.probe.rows
	for rows > 2 && f.fast.findComponents(w, f.probe.band(rows-2, 2), &f.level, 1) == 0 {
		rows -= 2
	}
	f.fast.analyse(w, f.x, rows)
	f.fast.shrink(w, 1, &f.level, 1)
	means := f.fast.spectrum.band(0, 1)
	f.slow.resize(32)
	f.slow.analyse(w, means, 32)
	f.slow.shrink(w, 1, &f.level, 1)
	for l := range samples {
		copy(means.Row(l), f.slow.lead(w, l, means.Cols))
		keep, x := min(1, K[3]/f.level.sigma[l]), f.x.Row(l)
		for i, v := range f.fast.lead(w, l, n) {
			x[i] = v + keep*(x[i]-v)
		}
	}
	return f.x
}
