// Package waves makes the median beat of an ECG, and marks where its P, QRS and T waves begin and end.
//
// Whatever the recording's rate, the beat is cut to one band and laid on one grid, so copies at different rates agree.
// The marks are global: they come from the speed at which all leads together move, and so from no lead's polarity.
package waves

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/heart/beats"
	"github.com/ecgpipe/ecgpipe/internal/heart/pacing"
	"github.com/ecgpipe/ecgpipe/internal/heart/perceptron"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// The grid of a median beat.
const (
	Rate   = 100 // points a second
	Centre = 50  // the point at the centre of the QRS complex, where [beats.Beat.At] lies
	Points = 126
)

// Time returns the seconds from the beat's centre to a point of the grid.
func Time(point int) float64 { return float64(point-Centre) / Rate }

// Position returns where on the grid a time lies.
func Position(seconds float64) float64 { return Centre + seconds*Rate }

// Marks are the bounds of the waves over all leads, in seconds from the beat's centre. NaN is not found.
type Marks struct {
	POnset, PEnd     float64
	QRSOnset, QRSEnd float64
	TPeak, TEnd      float64
}

// Median is the typical beat of the dominant kind.
type Median struct {
	// Leads holds [Points] values a lead, in mV above the lead's level in the PR segment. At a fast rate its ends
	// show the neighbouring beats. A point that no beat covers is NaN, as are all if Count is 0.
	Leads [][]float64
	Count int     // of the beats that it is made of
	RR    float64 // the median interval between beats of any kind, in seconds; NaN with fewer than two
	Marks
	Doubtful bool // a mark may well be far off
}

// Analyser owns the scratch space of Analyse. The zero value is ready to use, by one goroutine at a time.
// Its results never depend on earlier calls.
type Analyser struct {
	// Observe, if set, is shown what the reviewers would see, a row a point from the first. bench/fit learns from it.
	Observe func(bound Bound, first int, features linalg.Matrix)

	resampler  dsp.Resampler
	chosen     []float64     // the centres of the beats in use, in samples
	stacks     linalg.Matrix // a row for each lead and beat: what the beat differs from the median by
	pace       pace
	path       path
	speed      [Points]float64
	zero       int // a point of the PR segment
	pacer      pacing.Detector
	spike      float64 // the time of a pacing spike, or NaN
	speedFloor float64 // what noise adds to it
	noisy      bool    // it may hide the complex's slow parts
	reviewed   bool    // the leads are such as the reviewers learnt from
	features   linalg.Matrix
	evaluator  perceptron.Evaluator

	knots, column, noise []float64
}

// Analyse returns the median beat, newly allocated. The leads are in mV, finite and of one length.
func (a *Analyser) Analyse(samples [][]float64, rate float64, found []beats.Beat) *Median {
	nan := math.NaN()
	m := &Median{Leads: make([][]float64, len(samples)), RR: nan, Marks: Marks{nan, nan, nan, nan, nan, nan}}
	values := make([]float64, len(samples)*Points)
	for i := range values {
		values[i] = nan
	}
	for lead := range m.Leads {
		m.Leads[lead] = values[lead*Points:][:Points:Points]
	}
	if len(samples) == 0 {
		return m
	}
	a.pace = a.paceOf(found, rate)
	m.RR = a.pace.usual
	a.choose(found, rate, len(samples[0]))
	if m.Count = len(a.chosen); m.Count == 0 {
		return m
	}
	a.resampler.Design(filterReach*rate, min(cutoff/rate, highestEdge))
	a.stacks.Resize(len(samples)*m.Count, Points)
	for lead, x := range samples {
		a.medianOf(m.Leads[lead], a.stackOf(lead), x, rate)
	}
	lead, _ := a.pacer.Paced(samples, rate, slices.DeleteFunc(slices.Clone(found), func(b beats.Beat) bool {
		return b.Kind != 0
	}))
	a.spike, a.reviewed = -lead, len(samples) <= mostReviewedLeads && rate >= leastReviewedRate
	a.mark(m)
	return m
}

// At returns a lead's value at a time between the points, or NaN off the grid.
func (m *Median) At(lead int, seconds float64) float64 {
	return dsp.At(m.Leads[lead], Position(seconds))
}
