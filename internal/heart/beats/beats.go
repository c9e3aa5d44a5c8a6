// Package beats finds the heartbeats of an ECG and sorts them by shape, given nothing but the samples and their rate.
//
// The leads are cut to the band of the QRS complex at about 100 Hz. Every comparison there is weighed by the inverse
// of the noise's covariance between leads, measured around each moment, so that a noisy electrode counts for little.
// Peaks of energy give a first shape, which as a matched filter finds its like; strong peaks that it leaves are beats
// of other shapes.
package beats

import (
	"math"
	"sync/atomic"

	"github.com/ecgpipe/ecgpipe/internal/heart/perceptron"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// Beat is one QRS complex.
type Beat struct {
	// At is the centre of the complex, in samples. Beats of one kind are aligned with each other.
	// It may lie a little outside the recording for a beat that an end cuts.
	At float64
	// Kind is 0 for the dominant shape: the commonest, unless that is ectopic to another, or in a near tie wider.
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

	faint     bool        // the beats lie under the noise, so that only their average shows
	suspects  []suspect   // in time order
	sharp     []float64   // for each row, the weighed energy of the slope around it
	odd       []candidate // the beats that the template does not match
	open      []*suspect  // those that a reviewer is to judge
	plain     []float64   // and the energy that is not weighed
	overall   usual
	nearby    []usual // for each beat
	features  linalg.Matrix
	evaluator perceptron.Evaluator

	taken                            []bool
	own                              []float64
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

// LeastRate is the lowest sampling rate, in Hz, that still holds the band of the QRS complex.
const LeastRate = 40

// Searches counts the calls of Find, so that a test can hold a run to one for each signal.
var Searches atomic.Int64

// Find returns the beats in time order, valid until the next call.
// The leads are in mV, finite and of one length. A recording with no heartbeat has no beats.
func (f *Finder) Find(samples [][]float64, rate float64) []Beat {
	Searches.Add(1)
	if f.suspects = f.suspects[:0]; !canSearch(samples, rate) || !f.detect(samples, rate) {
		return nil
	}
	if !f.faint {
		f.review()
		f.dropTWaves()
	}
	if len(f.found) == 0 {
		return nil
	}
	f.sortByShape()
	sortByTime(f.found)
	return f.result()
}

// Place is Find for beats whose samples are known. It returns one for each, in the same order.
// They are in time order, and within the recording.
func (f *Finder) Place(samples [][]float64, rate float64, known []float64) []Beat {
	b := &f.band
	if f.suspects = f.suspects[:0]; len(known) == 0 || !canSearch(samples, rate) || !b.fill(samples, rate, qrsBand) {
		f.beats = f.beats[:0]
		for _, at := range known {
			f.beats = append(f.beats, Beat{At: at})
		}
		return f.beats
	}
	f.noise.start(&f.work, b)
	f.found = f.found[:0]
	for _, at := range known {
		f.found = append(f.found, candidate{at: float64(b.from) + at/float64(b.step)})
		f.noise.markBeat(b, f.found[len(f.found)-1].index())
	}
	f.noise.measure(&f.work, b, b.rows(blockSeconds))
	f.measureEnergy()
	f.averageMain()
	f.sortByShape()
	return f.result()
}

func canSearch(samples [][]float64, rate float64) bool {
	return len(samples) > 0 && rate >= LeastRate && float64(len(samples[0])) >= leastSeconds*rate
}

func (f *Finder) result() []Beat {
	f.beats = f.beats[:0]
	for _, c := range f.found {
		f.beats = append(f.beats, Beat{At: f.band.sampleAt(c.at), Kind: c.kind})
	}
	return f.beats
}
