// Package hrv measures the heart rate's variability, its extremes and its events over a whole span.
// It sees only beats, never the signal.
package hrv

import (
	"math"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
)

// Span is what is known of a span's beats. Its slices, but for the episodes, have an entry a beat.
type Span struct {
	Seconds      float64   // its length
	Times        []float64 // seconds from its start, rising
	Intervals    []float64 // seconds from the beat before; NaN for the first, and across unreadable time
	Classes      []heart.Class
	Fibrillation []bool
	Episodes     []heart.Episode
}

// SpanOf returns the span of an analysed recording.
func SpanOf(a *heart.Analysis) Span {
	s := Span{Intervals: a.Intervals(), Classes: a.Classes(), Fibrillation: a.Fibrillation(), Episodes: a.Episodes()}
	if r := a.Recording(); len(r.Signals) > 0 {
		s.Seconds = float64(len(r.Signals[0])) / r.Rate
	}
	for _, beat := range a.Beats() {
		s.Times = append(s.Times, beat.Seconds)
	}
	return s
}

// Measure returns a span's measures.
func Measure(s Span) (v Vector) {
	for i := range v {
		v[i] = math.NaN()
	}
	v.setCounts(s)
	v.setExtremes(s)
	normal := s.normalIntervals()
	v[NormalShare] = filled(normal) / s.Seconds
	if s.Seconds >= leastSeconds && v[NormalShare] >= leastNormal {
		v.setVariability(normal, s.Seconds)
		v.setPowers(normal, s.Seconds)
	}
	return v
}

func (s Span) stretches(kind string) (found []ecg.Stretch) {
	for _, e := range s.Episodes {
		if e.Kind == kind {
			found = append(found, e.Stretch)
		}
	}
	return found
}
