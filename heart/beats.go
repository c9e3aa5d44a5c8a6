package heart

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/heart/beats"
)

// Beat is one QRS complex.
type Beat struct {
	// Seconds is the time of its R peak from the recording's start, to a fraction of a sample.
	// A complex with no R wave to speak of is timed at its deepest point.
	Seconds float64
	// Centre is the centre of its energy, in samples. Beats of one shape are aligned there to a fraction
	// of a sample. It may lie a little outside the recording for a beat that an end cuts.
	Centre float64
	// Shape is 0 for the usual beat, of which the median beat is made. Other shapes follow by falling count.
	Shape int
}

// Beats returns the beats in the order of time. A recording in which no heartbeat stands out has none.
func (a *Analysis) Beats() []Beat {
	return a.beats.get(func() []Beat {
		found := a.complexes()
		list, rate := make([]Beat, len(found)), a.recording.Rate
		peaks := beats.Peaks(a.signals(), rate, found, slices.Index(a.recording.Leads, "II"))
		for i, b := range found {
			if list[i] = (Beat{peaks[i] / rate, b.At, b.Kind}); a.given != nil {
				list[i].Seconds = a.given[i]
			}
		}
		return list
	})
}

// Intervals returns the seconds from the beat before to each of the [Analysis.Beats]. It is NaN for the first,
// and wherever unreadable time lies between the two.
func (a *Analysis) Intervals() []float64 { return a.read().intervals }

// Rate returns the heart rate of the mean interval, in beats a minute. It is NaN if there is no interval.
func (a *Analysis) Rate() float64 {
	return 60 / dsp.Mean(slices.DeleteFunc(slices.Clone(a.Intervals()), math.IsNaN))
}

func (a *Analysis) complexes() []beats.Beat {
	return a.found.get(func() []beats.Beat {
		return withScratch(a, func(s *scratch, signals [][]float64) []beats.Beat {
			if a.given == nil {
				found := slices.Clone(s.Find(signals, a.recording.Rate))
				a.doubts = s.Doubts()
				return s.pacedFirst(signals, a.recording.Rate, found)
			}
			placed := slices.Clone(s.Place(signals, a.recording.Rate, a.givenSamples(signals)))
			return s.pacedFirst(signals, a.recording.Rate, placed)
		})
	})
}

// givenSamples leaves the given times in order and within the recording, and returns their samples.
func (a *Analysis) givenSamples(signals [][]float64) (samples []float64) {
	rate := a.recording.Rate
	a.given = slices.DeleteFunc(a.given, func(seconds float64) bool {
		return len(signals) == 0 || !(seconds >= 0 && rate >= beats.LeastRate && seconds*rate < float64(len(signals[0])))
	})
	slices.Sort(a.given)
	a.given = slices.Compact(a.given)
	for _, seconds := range a.given {
		samples = append(samples, seconds*rate)
	}
	return samples
}
