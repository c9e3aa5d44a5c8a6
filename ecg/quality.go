package ecg

import (
	"fmt"
	"math"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/kernel/series"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

type findings struct {
	gaps, flat, clipped bool
	surveys             []extremes // of the signals as read
}

// mend bridges the gaps of each lead and reports what it saw. values are the
// signals as read, which may include I and II for the sake of derived leads.
func mend(r *Recording, plan *leadPlan, values [][]float64, bridgeAll bool) (findings, error) {
	found := findings{surveys: make([]extremes, len(values))}
	for source, x := range values {
		s := survey(x)
		s.isClipped = s.clipped(x, r.Rate)
		found.surveys[source], found.clipped = s, found.clipped || s.isClipped
	}
	for i, x := range r.Signals {
		var s extremes
		if source := plan.sources[i]; source == derived {
			s = survey(x)
		} else {
			s = found.surveys[source]
		}
		if !bridgeAll && !s.canBridge(len(x)) {
			name := r.Leads[i]
			if plan.sources[i] == derived {
				name += ", derived from I and II,"
			}
			return found, fmt.Errorf("lead %s is missing %s of %s samples (%.1f%%); at most 10%% are bridged",
				name, text.Thousands(s.missing), text.Thousands(len(x)), 100*float64(s.missing)/float64(len(x)))
		}
		found.flat = found.flat || s.low == s.high
		if s.missing > 0 {
			if found.gaps = true; r.Gaps == nil {
				r.Gaps = make([][]Stretch, len(r.Signals))
			}
			for from, to := range dsp.Gaps(x) {
				r.Gaps[i] = append(r.Gaps[i], Stretch{float64(from) / r.Rate, float64(to) / r.Rate})
			}
			if dsp.Bridge(x); s.missing == len(x) {
				clear(x)
			}
		}
	}
	return found, nil
}

type extremes struct {
	low, high     float64
	atLow, atHigh int
	missing       int
	isClipped     bool
}

func (s extremes) canBridge(length int) bool { return 10*s.missing <= length }

func survey(x []float64) extremes {
	s := extremes{low: math.Inf(1), high: math.Inf(-1)}
	for i := 0; i < len(x); i++ {
		if v := x[i]; v > s.low && v < s.high {
			i += series.Between(x[i+1:], s.low, s.high)
		} else {
			s.add(v)
		}
	}
	return s
}

func (s *extremes) add(v float64) {
	if math.IsNaN(v) {
		s.missing++
		return
	}
	if v < s.low {
		s.low, s.atLow = v, 0
	}
	if v > s.high {
		s.high, s.atHigh = v, 0
	}
	if v == s.low {
		s.atLow++
	}
	if v == s.high {
		s.atHigh++
	}
}

// clipped looks for samples that pile up at an extreme: 20 ms of them, and at
// least twice as many as lie near it. A true peak has more samples near its top
// than on it.
func (s extremes) clipped(x []float64, rate float64) bool {
	piled := func(extreme float64, at int) bool {
		if float64(at) < max(5, 0.02*rate) {
			return false
		}
		// Near is 5% of the range, or four steps of a coarse converter.
		band, near := max(0.05*(s.high-s.low), 4.5*smallestStep(x)), 0
		for _, v := range x {
			if distance := math.Abs(v - extreme); distance > 0 && distance <= band {
				near++
			}
		}
		return at >= 2*near
	}
	return s.low < s.high && (piled(s.low, s.atLow) || piled(s.high, s.atHigh))
}

func smallestStep(x []float64) float64 {
	smallest := math.Inf(1)
	for i := 1; i < len(x); i++ {
		if step := math.Abs(x[i] - x[i-1]); step > 0 && step < smallest {
			smallest = step
		}
	}
	return smallest
}
