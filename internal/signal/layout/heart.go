package layout

import (
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/signal/beats"
	"github.com/ecgpipe/ecgpipe/internal/signal/rhythm"
	"github.com/ecgpipe/ecgpipe/internal/signal/waves"
)

// heart is what is known so far of a signal's beats. Once set, a field's content never changes.
type heart struct {
	beats  []beats.Beat // nil until they are sought
	median *waves.Median
}

// heartScratch is the scratch space for a heart.
type heartScratch struct {
	beats.Finder
	waves.Analyser
	rhythm.Meter
}

// SetBeats gives a signal a copy of the beats that were found in its samples, and so spares it the search.
func (s *Signal) SetBeats(found []beats.Beat) { s.heart.beats = append([]beats.Beat{}, found...) }

// Beats returns the signal's beats, which must not be changed.
//
// Beats and Median keep what they find only during Build. After it, workers may share the signal.
func (s *Signal) Beats() []beats.Beat {
	switch {
	case s.heart.beats != nil:
	case s.scratch == nil:
		return new(beats.Finder).Find(s.Samples, s.Rate)
	default:
		s.SetBeats(s.scratch.Find(s.Samples, s.Rate))
	}
	return s.heart.beats
}

// Median returns the signal's median beat, which must not be changed. It is never nil.
func (s *Signal) Median() *waves.Median {
	switch {
	case s.heart.median != nil:
	case s.scratch == nil:
		return new(waves.Analyser).Analyse(s.Samples, s.Rate, s.Beats())
	default:
		s.heart.median = s.scratch.Analyse(s.Samples, s.Rate, s.Beats())
	}
	return s.heart.median
}

// SharesSamples reports whether every lead is the very slice of another signal's.
func (s *Signal) SharesSamples(other *Signal) bool {
	return other != nil && slices.EqualFunc(s.Samples, other.Samples, func(x, y []float64) bool {
		return len(x) == len(y) && len(x) > 0 && &x[0] == &y[0]
	})
}
