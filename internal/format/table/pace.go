package table

import (
	"errors"
	"fmt"
	"math"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/format/timeline"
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

	fit          *fit  // nil if the unit is unknown
	rises, falls int64 // of one stamp from the last
	restart      error // at the first fall that is no jitter
}

// spacing is how stamps place the rows.
type spacing struct {
	step, doubt float64 // from row to row, and the share by which it may be off
	hidden      float64 // a gap up to this long cannot be told from jitter
	runs        []stampedRun
}

type stampedRun struct {
	row   int64
	stamp float64
}

func newPace(a *axis) *pace {
	p := &pace{axis: a, shortest: math.Inf(1), high: math.Inf(1)}
	if a.seconds != 0 {
		p.fit = &fit{still: max(0, min(a.mean/2, 0.002/a.seconds))}
	}
	return p
}

// add reports whether the cell is a stamp.
func (p *pace) add(cell string, line int64) bool {
	before := p.reader.last
	stamp, ok := p.reader.read(p.axis, cell)
	if !ok {
		return false
	}
	if p.fit != nil {
		p.fit.add(p.rows, stamp)
	}
	if stamp > before {
		p.rises++
	} else if stamp < before {
		if p.falls++; p.restart == nil && p.isRestart(before-stamp) {
			p.restart = fmt.Errorf("line %d: column %d goes back to %.40q, as where two tables are joined; %w",
				line, p.axis.column+1, cell, errJoined)
		}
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

// isRestart tells a fall by the length of a recording from jitter, and from a counter of one byte.
func (p *pace) isRestart(fall float64) bool {
	if a := p.axis; a.seconds != 0 {
		return fall*a.seconds > 1
	}
	return fall > 256*p.axis.step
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

// spacing takes the stamps as rounded from even ones if they can be, and else as scattered about them.
func (p *pace) spacing() (*spacing, error) {
	problem, spread := p.check(), p.longest-p.shortest
	isRounded := spread <= 0.4*p.time/p.steps || spread*p.axis.seconds < 0.00101 && p.shortest > 0
	if p.fit != nil && (problem != nil || !isRounded) {
		if s := p.fit.line(); s != nil {
			return s, nil
		}
	}
	stored := (math.Abs(p.reader.origin) + p.reader.last) * 0x1p-51
	doubt := (spread + stored) * math.Sqrt(float64(len(p.runs))) / p.time
	return &spacing{step: p.time / p.steps, doubt: doubt, runs: p.runs}, problem
}

// roundest returns the number with the fewest decimals that is within the doubt.
func roundest(rate, doubt float64) float64 {
	for scale := 1.0; scale <= 1e9; scale *= 10 {
		if round := math.Round(rate*scale) / scale; math.Abs(round-rate) <= doubt {
			return round
		}
	}
	return rate
}

// settle sets the index's rate, which may stay unknown, and places its rows. The caller's rate is 0 if none is given.
func (p *pace) settle(x *Index, given float64) error {
	a := p.axis
	if p.falls > 1 && p.falls > 10*p.rises {
		return fmt.Errorf("from line %d on, column %d runs backwards; sort the rows so that the earliest is first",
			x.start.line+1, a.column+1)
	} else if p.restart != nil {
		return p.restart
	}
	s, problem := p.spacing()
	if problem != nil {
		switch {
		case a.isTime && given == 0:
			return fmt.Errorf("%w, so %w", problem, ecg.ErrNoRate)
		case a.isTime:
			x.warn("its times are uneven, and are ignored: rows are taken as evenly spaced, with no gaps")
		case a.direction != 0:
			x.warn("column %d rises unevenly, and is taken for no lead; give it a lead's title if it is one", a.column+1)
		}
		return x.Timeline.Add(0, p.rows)
	}
	step := s.step
	if a.seconds != 0 {
		doubt := max(1e-12, s.doubt) / (step * a.seconds)
		switch rate := roundest(1/(step*a.seconds), doubt); {
		case isECGRate(rate) && p.reader.last*a.seconds > timeline.MaxSeconds:
			return timeline.ErrTooLong
		case given != 0 && math.Abs(given-rate) <= max(2*doubt, 1e-3*rate):
			x.Rate = given
		case !isECGRate(rate):
			if err := x.refuseRate("its times give", rate, given); err != nil {
				return err
			}
		case doubt > max(0.5, 1e-3*rate) && given == 0:
			return fmt.Errorf("its times are too coarse to tell more than about %.0f Hz, so %w", rate, ecg.ErrNoRate)
		default:
			x.Rate, step = rate, 1/(rate*a.seconds)
			if a.assumed && given == 0 {
				x.warn("its times have no unit; as seconds, they give %s Hz", text.Number(rate))
			}
		}
		if s.hidden > 0 {
			x.warn("its times jitter, so rows are taken as evenly spaced; a gap of under %.0f ms would go unnoticed",
				math.Ceil(1000*s.hidden*a.seconds))
		}
	} else if a.isTime && given == 0 {
		return fmt.Errorf("its times have no unit, so %w", ecg.ErrNoRate)
	}
	for i, run := range s.runs {
		end := p.rows
		if i+1 < len(s.runs) {
			end = s.runs[i+1].row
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
