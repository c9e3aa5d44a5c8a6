package hrv

import (
	"math"
	"sort"

	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/dsp"
)

// interval is a normal one.
type interval struct {
	end     float64 // seconds from the span's start
	ms      float64
	adjoins bool // it begins where the normal interval before it ends
}

// normalIntervals returns the readable intervals between two N beats outside fibrillation, if they are plausible.
func (s Span) normalIntervals() (normal []interval) {
	isNormal := func(i int) bool { return s.Classes[i] == heart.Normal && !s.Fibrillation[i] }
	last := -1
	for i := 1; i < len(s.Times); i++ {
		if isNormal(i-1) && isNormal(i) && !math.IsNaN(s.Intervals[i]) && s.Times[i] > s.Times[i-1] {
			normal, last = append(normal, interval{s.Times[i], 1000 * s.Intervals[i], last == i-1}), i
		}
	}
	return plausible(normal)
}

// plausible leaves out what a missed or an invented beat makes, since a single such interval can double RMSSD.
// Either end of a short interval may be the invented beat, so those that adjoin it go too.
func plausible(normal []interval) (kept []interval) {
	wrong := make([]bool, len(normal))
	var around []float64
	for i, n := range normal {
		around = around[:0]
		for _, other := range normal[max(0, i-neighbours):min(len(normal), i+neighbours+1)] {
			around = append(around, other.ms)
		}
		switch ratio := n.ms / dsp.Median(around); {
		case ratio > longestRatio:
			wrong[i] = true
		case ratio < shortestRatio:
			if wrong[i] = true; n.adjoins {
				wrong[i-1] = true
			}
			if i+1 < len(normal) && normal[i+1].adjoins {
				wrong[i+1] = true
			}
		}
	}
	for i, n := range normal {
		if n.adjoins = n.adjoins && !wrong[i-1]; !wrong[i] {
			kept = append(kept, n)
		}
	}
	return kept
}

// within returns the intervals that end in a stretch of time.
func within(normal []interval, from, seconds float64) []interval {
	place := func(at float64) int { return sort.Search(len(normal), func(i int) bool { return normal[i].end >= at }) }
	return normal[place(from):place(from+seconds)]
}

// filled returns the seconds that some intervals last together.
func filled(normal []interval) (seconds float64) {
	for _, n := range normal {
		seconds += n.ms / 1000
	}
	return seconds
}
