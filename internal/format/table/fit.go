package table

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/format/timeline"
)

const (
	learningTicks = 1024
	// A stamp that is late marks a gap only if so many after it are late too. Else it was held up on its way.
	lateTicks = 8
)

// tick is a row at which the stamp moves on.
type tick struct{ row, stamp float64 }

// fit lays a straight line through stamps that tell when samples arrived, and not when they were
// taken: they jitter, or a whole packet of rows shares one. Each gap shifts the line.
type fit struct {
	still   float64 // a step this short stays within a packet
	before  float64
	waiting []tick // those to learn from, and later those that are late

	period, packet, gapOver float64 // the time of a row and of a packet, and the delay that is a gap
	last                    tick
	runs                    []fittedRun
	ticks, wobble           float64 // their number, and the squared delays from one to the next
	rows, both, stamps      float64 // sums of products about the means of the runs
}

type fittedRun struct {
	row   int64
	mean  tick
	ticks float64
}

func (f *fit) add(row int64, stamp float64) {
	moves := row == 0 || math.Abs(stamp-f.before) > f.still
	if f.before = stamp; !moves || len(f.runs) > timeline.MaxGaps {
		return
	}
	if f.waiting = append(f.waiting, tick{float64(row), stamp}); f.runs != nil || len(f.waiting) == learningTicks {
		f.place(lateTicks)
	}
}

// quantile sorts the values.
func quantile(values []float64, share float64) float64 {
	slices.Sort(values)
	return values[int(share*float64(len(values)))]
}

// learn takes medians, which a few gaps do not move.
func (f *fit) learn() {
	ticks := f.waiting
	var periods, sizes, delays []float64
	for lag, i := max(1, len(ticks)/16), 0; i+lag < len(ticks); i++ {
		periods = append(periods, (ticks[i+lag].stamp-ticks[i].stamp)/(ticks[i+lag].row-ticks[i].row))
	}
	f.period = quantile(periods, 0.5)
	early := 0.0
	for i, t := range ticks[1:] {
		delay := f.delay(ticks[i], t)
		sizes, delays, early = append(sizes, t.row-ticks[i].row), append(delays, math.Abs(delay)), max(early, -delay)
	}
	size := quantile(sizes, 0.5)
	f.packet = size * f.period
	f.gapOver = max(f.packet/2, 6*quantile(delays, 0.7))
	if size == 1 { // no gap makes a stamp early, so this is jitter, however seldom
		f.gapOver = max(f.gapOver, 1.5*early)
	}
	// The file may start within a packet.
	ticks[0].row = min(0, ticks[1].row-size)
}

func (f *fit) delay(from, to tick) float64 {
	return to.stamp - from.stamp - (to.row-from.row)*f.period
}

// place adds the waiting ticks to the line, but for so many late ones.
func (f *fit) place(patience int) {
	if f.runs == nil {
		f.learn()
	}
	for len(f.waiting) > 0 {
		next := f.waiting[:min(len(f.waiting), lateTicks+1)]
		at := slices.IndexFunc(next, func(t tick) bool { return f.runs != nil && f.delay(f.last, t) <= f.gapOver })
		if at >= 0 {
			f.wobble += math.Pow(f.delay(f.last, next[at]), 2)
		} else if len(next) <= patience {
			return
		} else {
			at, f.runs = 0, append(f.runs, fittedRun{row: int64(max(0, next[0].row))})
		}
		t, run := next[at], &f.runs[len(f.runs)-1]
		row, stamp := t.row-run.mean.row, t.stamp-run.mean.stamp
		run.ticks++
		run.mean = tick{run.mean.row + row/run.ticks, run.mean.stamp + stamp/run.ticks}
		weight := 1 - 1/run.ticks
		f.rows, f.both, f.stamps = f.rows+weight*row*row, f.both+weight*row*stamp, f.stamps+weight*stamp*stamp
		f.ticks, f.last, f.waiting = f.ticks+1, t, slices.Delete(f.waiting, 0, at+1)
	}
}

// line returns nil unless the stamps keep to the line, as those that drift or wander do not.
func (f *fit) line() *spacing {
	const fewestTicks, clockDrift = 5, 1e-5
	if f.runs == nil && len(f.waiting) < fewestTicks {
		return nil
	}
	f.place(0)
	step, runs := f.both/f.rows, float64(len(f.runs))
	free := f.ticks - runs - 1
	scatter := math.Sqrt(max(0, f.stamps-step*f.both) / free)
	if !(step > 0) || f.last.row < 50 || free < fewestTicks-2 || runs > f.ticks/4+1 || runs > timeline.MaxGaps ||
		math.Abs(step-f.period) > 0.1*step || !(scatter <= 1.5*math.Sqrt(f.wobble/free)+clockDrift*f.last.stamp) {
		return nil
	}
	// Few ticks tell their own scatter badly. Half a row over the whole length makes no difference.
	s := &spacing{step: step, doubt: max((4+20/free)*scatter/math.Sqrt(f.rows)/step, 0.5/f.last.row)}
	if f.gapOver > f.packet {
		s.hidden = f.gapOver
	}
	first := f.runs[0].mean
	for _, run := range f.runs {
		s.runs = append(s.runs, stampedRun{run.row,
			run.mean.stamp - first.stamp + (float64(run.row)-run.mean.row+first.row)*step})
	}
	return s
}
