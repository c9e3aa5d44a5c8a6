// Package beats finds the heartbeats of an ECG and sorts them by shape, given nothing but the samples and their rate.
//
// The leads are cut to the band of the QRS complex at about 100 Hz. Every comparison there is weighed by the inverse
// of the noise's covariance between leads, measured around each moment, so that a noisy electrode counts for little.
// Peaks of energy give a first shape, which as a matched filter finds its like; strong peaks that it leaves are beats
// of other shapes.
package beats

import (
	"math"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// Beat is one QRS complex.
type Beat struct {
	// At is the centre of the complex, in samples. Beats of one kind are aligned with each other.
	// It may lie a little outside the recording for a beat that an end cuts.
	At float64
	// Kind is 0 for the dominant shape: the commonest, or in a near tie the narrower.
	// Other shapes follow by falling count.
	Kind int
}

// Finder finds beats. The zero value is ready to use, by one goroutine at a time.
// Its results never depend on earlier calls.
type Finder struct {
	work  linalg.Workspace
	band  band
	noise noise

	found []candidate
	main  shape // the matched filter
	kinds []shape
	beats []Beat

	energy, score []float64 // for each row: the weighed energy around it, and the main shape's match
	strengths     []float64 // for each block: the main shape's weighed energy
	typical       float64   // a beat's peak of energy
	scatter       float64   // the variance of the score in noise, times the strength

	peaks                            []int
	links                            []link
	spare                            []candidate
	sorted, window, weighed, matches []float64
	products, squared                linalg.Matrix
}

// candidate is a beat on the band's grid.
type candidate struct {
	at   float64
	kind int
}

func (c candidate) index() int { return int(math.Round(c.at)) }

const (
	leastRate    = 40  // Hz
	leastSeconds = 0.5 // of recording
)

// Find returns the beats in time order, valid until the next call.
// The leads are in mV, finite and of one length. A recording with no heartbeat has no beats.
func (f *Finder) Find(samples [][]float64, rate float64) []Beat {
	f.beats = f.beats[:0]
	if len(samples) == 0 || math.IsNaN(rate) || rate < leastRate ||
		float64(len(samples[0])) < leastSeconds*rate {
		return nil
	}
	if !f.detect(samples, rate) {
		return nil
	}
	f.sortByShape()
	for _, c := range f.found {
		f.beats = append(f.beats, Beat{At: f.band.sampleAt(c.at), Kind: c.kind})
	}
	return f.beats
}
