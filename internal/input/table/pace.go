package table

import (
	"errors"
	"fmt"
	"math"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/input/timeline"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

// pace follows an axis down the rows, and finds its step and its gaps.
type pace struct {
	axis   *axis
	reader axisReader
	runs   []stampedRun
	rows   int64

	time, steps       float64 // summed over the steps that are no gaps
	shortest, longest float64 // of those
	low, high         float64 // the even steps that all stamps agree with
	uneven            int64   // the first line that agrees with none
}

type stampedRun struct {
	row   int64
	stamp float64
}

func newPace(a *axis) *pace { return &pace{axis: a, shortest: math.Inf(1), high: math.Inf(1)} }

// add reports whether the cell is a stamp.
func (p *pace) add(cell string, line int64) bool {
	before := p.reader.last
	stamp, ok := p.reader.read(p.axis, cell)
	if !ok {
		return false
	}
	switch step := stamp - before; {
	case p.uneven > 0:
	case p.rows == 0 || step > p.axis.gapOver:
		if p.runs = append(p.runs, stampedRun{p.rows, stamp}); len(p.runs) > timeline.MaxGaps {
			p.uneven = line
		}
	default:
		run := p.runs[len(p.runs)-1]
		since, steps := stamp-run.stamp, float64(p.rows-run.row)
		p.low, p.high = max(p.low, (since-p.axis.slack)/steps), min(p.high, (since+p.axis.slack)/steps)
		p.time, p.steps, p.shortest, p.longest = p.time+step, p.steps+1, min(p.shortest, step), max(p.longest, step)
		if p.low > p.high || step < 0 {
			p.uneven = line
		}
	}
	p.rows++
	return true
}

// check says why the stamps cannot place the rows.
func (p *pace) check() error {
	gaps, jitter := float64(len(p.runs)-1), p.longest-p.shortest
	switch {
	case p.uneven > 0:
		return fmt.Errorf("its times step unevenly, as at line %d", p.uneven)
	case !(p.time > 0) || math.IsInf(p.time, 0):
		return errors.New("its times do not advance")
	// Stamps that jitter as much as a step make gaps where there are none.
	case gaps > 3 && (gaps > 0.1*p.steps || gaps > 0.01*p.steps && jitter > 0.4*p.time/p.steps):
		return errors.New("its times step unevenly")
	}
	return nil
}

// rate returns the roundest rate that the stamps allow, and by how much they leave it open.
func (p *pace) rate() (rate, doubt float64) {
	rate = p.steps / (p.time * p.axis.seconds)
	stored := (math.Abs(p.reader.origin) + p.reader.last) * 0x1p-51
	doubt = rate * max(1e-12, (p.longest-p.shortest+stored)*math.Sqrt(float64(len(p.runs)))/p.time)
	for scale := 1.0; scale <= 1e9; scale *= 10 {
		if round := math.Round(rate*scale) / scale; math.Abs(round-rate) <= doubt {
			return round, doubt
		}
	}
	return rate, doubt
}

// settle sets the index's rate, which may stay unknown, and places its rows. The caller's rate is 0 if none is given.
func (p *pace) settle(x *Index, given float64) error {
	a, problem := p.axis, p.check()
	if problem != nil {
		if a.isTime && given == 0 {
			return fmt.Errorf("%w, so %w", problem, ecg.ErrNoRate)
		} else if a.isTime {
			x.Warnings = append(x.Warnings,
				"its times are uneven, and are ignored: rows are taken as evenly spaced, with no gaps")
		}
		return x.Timeline.Add(0, p.rows)
	}
	step := p.time / p.steps
	if p.reader.last*a.seconds > timeline.MaxSeconds {
		return timeline.ErrTooLong
	} else if a.seconds != 0 {
		rate, doubt := p.rate()
		switch {
		case given != 0 && math.Abs(given-rate) <= max(2*doubt, 1e-3*rate):
			x.Rate = given
		case doubt > max(0.5, 1e-3*rate) && given == 0:
			return fmt.Errorf("its times are too coarse to tell more than about %.0f Hz, so %w", rate, ecg.ErrNoRate)
		default:
			x.Rate, step = rate, 1/(rate*a.seconds)
			if a.assumed && given == 0 {
				x.Warnings = append(x.Warnings, "its times have no unit; as seconds, they give "+text.Number(rate)+" Hz")
			}
		}
	} else if a.isTime && given == 0 {
		return fmt.Errorf("its times have no unit, so %w", ecg.ErrNoRate)
	}
	for i, run := range p.runs {
		end := p.rows
		if i+1 < len(p.runs) {
			end = p.runs[i+1].row
		}
		if !(run.stamp/step < 1<<50) {
			return timeline.ErrTooLong
		}
		if err := x.Timeline.Add(int64(math.Round(run.stamp/step)), end-run.row); err != nil {
			return err
		}
	}
	return nil
}
