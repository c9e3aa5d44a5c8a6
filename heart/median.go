package heart

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/heart/waves"
)

// The grid of a median beat, which is the same at every sampling rate.
const (
	MedianRate   = waves.Rate   // points a second
	MedianCentre = waves.Centre // the point at which the beats' Centre lies
	MedianPoints = waves.Points
)

// Median is the typical beat of the usual shape, below 40 Hz.
type Median struct {
	// Leads holds [MedianPoints] values a lead, in mV above the lead's level in the PR segment. At a fast rate its
	// ends show the neighbouring beats. A point that no beat covers is NaN, as are all if Count is 0,
	// and all of a bad lead.
	Leads [][]float64
	Count int     // of the beats that it is made of
	RR    float64 // the median interval between beats of any shape, in seconds; NaN with fewer than two
	Marks

	doubtful bool
}

// Marks are the bounds of the waves over all leads, in seconds from the beat's centre. NaN is not found.
type Marks struct {
	POnset, PEnd     float64
	QRSOnset, QRSEnd float64
	TPeak, TEnd      float64
}

// Median returns the median beat. It is made of the beats in readable time, and is never nil.
func (a *Analysis) Median() *Median {
	return a.median.get(func() *Median {
		sure, bad, good := a.read().sure, a.BadLeads(), a.goodSignals()
		return withScratch(a, func(s *scratch, _ [][]float64) *Median {
			m := s.Analyse(good, a.recording.Rate, sure)
			for _, lead := range bad {
				m.Leads = slices.Insert(m.Leads, lead, slices.Repeat([]float64{math.NaN()}, MedianPoints))
			}
			return &Median{m.Leads, m.Count, m.RR, Marks(m.Marks), m.Doubtful}
		})
	})
}

// goodSignals returns the leads that are not bad.
func (a *Analysis) goodSignals() [][]float64 {
	good := slices.Clone(a.signals())
	for _, lead := range slices.Backward(a.BadLeads()) {
		good = slices.Delete(good, lead, lead+1)
	}
	return good
}

// At returns a lead's value at a time from the beat's centre, or NaN off the grid.
func (m *Median) At(lead int, seconds float64) float64 {
	return dsp.At(m.Leads[lead], waves.Position(seconds))
}

// PR returns the seconds from the onset of P to that of the QRS complex.
func (m Marks) PR() float64 { return m.QRSOnset - m.POnset }

// QRS returns the complex's length in seconds.
func (m Marks) QRS() float64 { return m.QRSEnd - m.QRSOnset }

// QT returns the seconds from the onset of the QRS complex to the end of T.
func (m Marks) QT() float64 { return m.TEnd - m.QRSOnset }
