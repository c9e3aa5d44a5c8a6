// Package rhythm describes an ECG's rhythm in one vector of named measures: the timing of the beats, the intervals and
// axes of the median beat, ectopic beats, the activity of the atria, and signs of pacing.
//
// A recording's readable time is measured in stretches of about ten seconds, whose values are averaged, so that no
// measure drifts with its length. Each stretch is first brought to 100 Hz, so that copies at different rates agree.
package rhythm

import (
	"math"
	"slices"
	"sort"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// Recording is a signal and what has been found in it.
type Recording struct {
	Rate    float64
	Leads   []string    // a name for each, standard or not
	Samples [][]float64 // in mV, finite and of one length
	Beats   []heart.Beat
	Median  *heart.Median

	Unreadable []ecg.Stretch
	BadLeads   []int
	Spikes     []heart.Spike // one for each beat, or none
}

// RecordingOf returns what an analysis has found.
func RecordingOf(a *heart.Analysis) Recording {
	r := a.Recording()
	return Recording{r.Rate, r.Leads, r.Signals, a.Beats(), a.Median(), a.Unreadable(), a.BadLeads(), a.Spikes()}
}

// isLive reports whether a lead can be measured.
func (r Recording) isLive(lead int) bool {
	return lead >= 0 && !slices.Contains(r.BadLeads, lead) && !dsp.IsFlat(r.Samples[lead])
}

// stretches parts the readable time into stretches of about stretchSeconds.
func (r Recording) stretches(yield func(from, to float64) bool) {
	start := 0.0
	for _, lost := range append(slices.Clip(r.Unreadable), ecg.Stretch{From: float64(len(r.Samples[0])) / r.Rate}) {
		seconds := lost.From - start
		count := max(1, math.Round(seconds/stretchSeconds))
		for i := 0.0; i < count && seconds > 0; i++ {
			if !yield(start+seconds*i/count, start+seconds*(i+1)/count) {
				return
			}
		}
		start = lost.To
	}
}

// sure reports whether there is a beat at an index, and clear of the recording's ends.
func (r Recording) sure(i int) bool {
	edge := edgeSeconds * r.Rate
	return i >= 0 && r.Beats[i].Centre >= edge && r.Beats[i].Centre <= float64(len(r.Samples[0]))-edge
}

// interval returns the seconds from the beat before to the one at an index, or NaN unless both are sure
// and the time between them is readable.
func (r Recording) interval(i int) float64 {
	if !r.sure(i) || !r.sure(i-1) || heart.Overlaps(r.Unreadable, r.Beats[i-1].Centre/r.Rate, r.Beats[i].Centre/r.Rate) {
		return math.NaN()
	}
	return (r.Beats[i].Centre - r.Beats[i-1].Centre) / r.Rate
}

// Vector holds the measures of [Table]. NaN is what cannot be measured.
type Vector [Count]float64

// Meter owns the scratch space of Measure. The zero value is ready to use, by one goroutine at a time.
// Its results never depend on earlier calls.
type Meter struct {
	work   linalg.Workspace
	grid   grid
	beats  []beat // of the stretch
	bounds bounds
	atria  atria
	source source

	rr, list, mean, window, other []float64
}

// beat is a beat of a stretch.
type beat struct {
	at     float64 // in rows of the grid
	kind   int
	rr     float64 // seconds since the beat before; NaN near the recording's ends
	whole  bool    // the stretch's own, and clear of the recording's ends
	unlike float64 // its complex against the dominant one: 0 for the same shape
	other  bool    // of another shape
	early  bool
	ahead  float64 // by what share of the interval before it is early
	spike  heart.Spike
}

// Measure returns a recording's measures.
func (m *Meter) Measure(r Recording) Vector {
	v := blank()
	if len(r.Beats) == 0 || !m.grid.choose(r) {
		return v
	}
	var sums, counts Vector
	m.bounds = boundsOf(r.Median)
	// A beat that an end cuts counts for the stretch at that end.
	after := func(seconds float64) int {
		return sort.Search(len(r.Beats), func(i int) bool {
			return max(0, min(r.Beats[i].Centre, float64(len(r.Samples[0])-1))) >= seconds*r.Rate
		})
	}
	for from, to := range r.stretches {
		first, rest := after(from), after(to)
		if first == rest {
			continue
		}
		m.load(r, first, rest, from, to)
		for k, value := range m.measureStretch() {
			if !math.IsNaN(value) && !math.IsInf(value, 0) {
				sums[k] += value * (to - from)
				counts[k] += to - from
			}
		}
	}
	for k := range v {
		v[k] = sums[k] / counts[k]
	}
	v[heartRate] = meanRate(r)
	measureIntervals(&v, r.Median)
	measureAxes(&v, r)
	return v
}

// load takes up the stretch between two times, and its beats.
func (m *Meter) load(r Recording, first, end int, from, to float64) {
	// The grid reaches a little further, so that only an end of the recording cuts a complex.
	from, to = max(0, from-edgeSeconds), min(to+edgeSeconds, float64(len(r.Samples[0]))/r.Rate)
	m.grid.fill(r, from, to)
	m.beats = m.beats[:0]
	for i := max(0, first-1); i < min(end+1, len(r.Beats)); i++ {
		seconds := r.Beats[i].Centre / r.Rate
		if seconds < from-edgeSeconds || seconds > to+edgeSeconds {
			continue
		}
		b := beat{at: m.grid.rowAt(seconds), kind: r.Beats[i].Shape, rr: math.NaN()}
		if i >= first && i < end { // a neighbour's beat is only taken out of the atria's waves
			b.rr, b.whole = r.interval(i), r.sure(i)
		}
		if r.Spikes != nil {
			b.spike = r.Spikes[i]
		}
		m.beats = append(m.beats, b)
	}
}

func (m *Meter) measureStretch() Vector {
	v := blank()
	if len(m.beats) == 0 {
		return v
	}
	m.rr = m.rr[:0]
	for _, b := range m.beats {
		if !math.IsNaN(b.rr) {
			m.rr = append(m.rr, b.rr)
		}
	}
	m.measureRR(&v)
	m.measurePacing(&v)
	m.compareComplexes(&v)
	m.measureEctopy(&v)
	m.measureNN(&v)
	m.isolateAtria()
	m.measureFlutter(&v)
	m.measureP(&v)
	m.measureFibrillation(&v)
	return v
}

func blank() (v Vector) {
	for k := range v {
		v[k] = math.NaN()
	}
	return v
}

// LacksAxis reports whether a wave is measured, and yet not its direction.
func (v *Vector) LacksAxis() bool {
	lacks := func(axis, bounds int) bool { return math.IsNaN(v[axis]) && !math.IsNaN(v[bounds]) }
	return lacks(pAxis, pDuration) || lacks(qrsAxis, qrsDuration) || lacks(tAxis, qtInterval) ||
		lacks(pUpright, pAmplitude)
}

// LacksBeats reports whether a measure that rests on the series of beats, and on no wave's bounds, is NaN.
func (v *Vector) LacksBeats() bool {
	for k, value := range v {
		if math.IsNaN(value) && (k < prInterval || k > qrsTAngle) && k != pUpright {
			return true
		}
	}
	return false
}
