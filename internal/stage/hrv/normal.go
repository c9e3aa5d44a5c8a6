package hrv

import (
	"math"
	"sort"

	"github.com/ecgpipe/ecgpipe/heart"
)

// interval is a normal one.
type interval struct {
	end     float64 // seconds from the span's start
	ms      float64
	adjoins bool // it begins where the normal interval before it ends
}

// normalIntervals returns the readable intervals between two N beats outside fibrillation.
func (s Span) normalIntervals() (normal []interval) {
	isNormal := func(i int) bool { return s.Classes[i] == heart.Normal && !s.Fibrillation[i] }
	last := -1
	for i := 1; i < len(s.Times); i++ {
		if isNormal(i-1) && isNormal(i) && !math.IsNaN(s.Intervals[i]) && s.Times[i] > s.Times[i-1] {
			normal, last = append(normal, interval{s.Times[i], 1000 * s.Intervals[i], last == i-1}), i
		}
	}
	return normal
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
