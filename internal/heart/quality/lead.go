package quality

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
	"github.com/ecgpipe/ecgpipe/internal/kernel/series"
)

// lead is what is measured of one lead. Powers are in mV².
type lead struct {
	heart  float64
	height float64 // of its average beat in mV, or infinite if it has none
	noise  bands
	cells  []cell
}

// cell is about a second of a lead.
type cell struct {
	noise       bands
	level       float64 // the residual's mean in the quiet blocks
	swing       float64 // its variance, QRS complexes and odd beats included
	quiet, open float64 // blocks that told of all noise, and of the fast
	flat        bool
}

func (a *Assessor) measure(l *lead, x []float64) {
	if l.heart, l.height = a.subtractBeats(x), math.Inf(1); len(a.whole) > 0 {
		l.height = slices.Max(a.average) - slices.Min(a.average)
	}
	count := len(a.uses) / a.blocksPerCell
	for i := range linalg.Resize(&l.cells, count) {
		from, to := i*len(a.uses)/count, (i+1)*len(a.uses)/count
		l.cells[i] = a.measureCell(a.residual[from*a.block:to*a.block], a.uses[from:to])
		l.cells[i].flat = isFlat(x[from*a.block : to*a.block])
	}
	l.pool()
	beats := float64(len(a.whole))
	if beats == 0 {
		for _, c := range l.cells {
			l.heart += c.swing / float64(count)
		}
		l.heart = max(0, l.heart-l.noise.fast-l.noise.middle-l.noise.hum)
		return
	}
	// The average beat holds a share of the noise, which is missing from the residual.
	kept := l.noise
	kept.slow = 0
	l.heart = max(0, l.heart-kept.total()/(beats-1))
	l.noise.add(kept, 1/(beats-1))
}

// pool sums the cells' noise, and lends it to those that had too few blocks to tell their own.
func (l *lead) pool() {
	var sum bands
	var quiet, open, level, spread, squares float64
	for _, c := range l.cells {
		level, quiet, open = level+c.quiet*c.level, quiet+c.quiet, open+c.open
	}
	quiet, open = max(quiet, 1), max(open, 1)
	level /= quiet
	for _, c := range l.cells {
		sum.slow, sum.middle = sum.slow+c.quiet*c.noise.slow, sum.middle+c.quiet*c.noise.middle
		sum.fast, sum.rough = sum.fast+c.open*c.noise.fast, sum.rough+c.open*c.noise.rough
		sum.hum, squares = sum.hum+c.open*c.noise.hum, squares+c.open*c.noise.fast*c.noise.fast
		spread += (c.level - level) * (c.level - level) * c.quiet / quiet
	}
	l.noise = bands{slow: sum.slow/quiet + spread, middle: sum.middle / quiet, fast: sum.fast / open,
		hum: sum.hum / open, rough: sum.rough / open}
	l.noise.bursts = math.Sqrt(max(0, squares/open-l.noise.fast*l.noise.fast))
	for i := range l.cells {
		c := &l.cells[i]
		if c.quiet < leastBlocks {
			c.noise.slow, c.noise.middle = sum.slow/quiet, l.noise.middle
		}
		if c.open < leastBlocks {
			c.noise.fast, c.noise.hum = l.noise.fast, l.noise.hum
		}
	}
}

// subtractBeats leaves x less its average beats in a.residual, and returns their power.
func (a *Assessor) subtractBeats(x []float64) float64 {
	linalg.Resize(&a.residual, len(x))
	if len(a.whole) == 0 {
		copy(a.residual, x)
		return 0
	}
	average := linalg.Resize(&a.average, a.cycle)
	dsp.Template(average, x, a.whole, max(1, min(a.block/2, a.cycle/2)))
	done := 0
	for i, start := range a.starts {
		from, to := max(0, start), min(len(x), start+a.cycle)
		if i+1 < len(a.starts) {
			to = min(to, a.starts[i+1])
		}
		if from < to {
			copy(a.residual[done:from], x[done:])
			linalg.AddScaled(a.residual[from:to], x[from:], -1, average[from-start:])
			done = to
		}
	}
	copy(a.residual[done:], x[done:])
	// A beat of another shape counts as a dominant one.
	share := min(1, float64(a.count*a.cycle)/float64(len(x)))
	level := share * dsp.Mean(average)
	return share*linalg.Dot(average, average)/float64(a.cycle) - level*level
}

// measureCell splits a residual's power by speed: a line through the blocks' means is slow, their scatter about it
// and their own slopes are middle, and the rest is fast.
func (a *Assessor) measureCell(r []float64, uses []use) (c cell) {
	var all, allSquares, within, tilts, steps float64
	var line regression
	size, origin := float64(a.block), r[0]
	perSize, perRamp := 1/size, 12/(size*(size*size-1))
	series.Moments(linalg.Resize(&a.moments, len(uses)), r, a.block, origin)
	for i, u := range uses {
		m := &a.moments[i]
		sum, squares, along, step := m[0], m[1], m[2]-m[0]*(size-1)/2, m[3]
		all, allSquares = all+sum, allSquares+squares
		if u != inQRS {
			tilt := along * along * perRamp // the squares that a slope explains
			c.open, within, steps = c.open+1, within+squares-sum*sum*perSize-tilt, steps+step
			tilts += tilt
		}
		if u == quiet {
			line.add(float64(i), sum*perSize)
		}
	}
	n := float64(len(r))
	c.level, c.swing, c.quiet = origin+line.y/max(1, line.n), max(0, allSquares/n-all*all/n/n), line.n
	c.noise.slow, c.noise.middle = line.split()
	if c.open == 0 {
		return c
	}
	fast, rough := max(0, within/c.open/(size-2)), steps/c.open/(size-1)/2
	// Fast noise also moves the blocks' means and slopes, as far as they leave room for it.
	both := c.noise.middle + max(0, within+tilts)/c.open/size
	fast = min(fast, both)
	c.noise.middle = both - fast
	c.noise.hum = min(fast, a.hum.power(r, fast))
	c.noise.fast, c.noise.rough = fast-c.noise.hum, min(rough, fast-c.noise.hum)
	return c
}

// regression fits a line to points.
type regression struct{ n, t, tt, y, yy, ty float64 }

func (r *regression) add(t, y float64) {
	r.n, r.t, r.tt, r.y, r.yy, r.ty = r.n+1, r.t+t, r.tt+t*t, r.y+y, r.yy+y*y, r.ty+t*y
}

// split returns the variance that the line explains, and the rest.
func (r *regression) split() (line, scatter float64) {
	if r.n < 3 {
		return 0, 0
	}
	ty := r.ty - r.t*r.y/r.n
	explained := ty * ty / (r.tt - r.t*r.t/r.n)
	return explained / r.n, max(0, r.yy-r.y*r.y/r.n-explained) / r.n
}

func isFlat(x []float64) bool {
	return !slices.ContainsFunc(x, func(v float64) bool { return math.Abs(v-x[0]) > flatMillivolts })
}
