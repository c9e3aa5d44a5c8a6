package rhythm

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
)

// meanRate counts all intervals of the recording, in beats a minute.
func meanRate(r Recording) float64 {
	count, seconds := 0.0, 0.0
	for i := range r.Beats {
		if rr := r.interval(i); !math.IsNaN(rr) {
			count, seconds = count+1, seconds+rr
		}
	}
	return 60 * count / seconds
}

// measureRR describes the intervals between beats of any kind.
func (m *Meter) measureRR(v *Vector) {
	rr := m.rr
	if len(rr) == 0 {
		return
	}
	usual := m.median(rr)
	v[rrMedian], v[rrShortest], v[rrLongest] = 1000*usual, 1000*slices.Min(rr), 1000*slices.Max(rr)
	rate := 60 / dsp.Mean(rr)
	v[under50], v[under60] = dsp.Ramp(rate, under50From, under50To), dsp.Ramp(rate, under60From, under60To)
	v[over100] = dsp.Ramp(rate, over100From, over100To)
	if len(rr) < 2 {
		return
	}
	v[rrSD], v[rrVariation] = 1000*deviation(rr), deviation(rr)/dsp.Mean(rr)

	steps := m.steps(1)
	v[rrRMSSD] = 1000 * rms(steps)
	v[rrPNN50] = meanOf(steps, func(step float64) float64 { return dsp.Ramp(step, nn50From, nn50To) })
	v[rrUneven] = meanOf(steps, func(step float64) float64 { return dsp.Ramp(step/usual, unevenFrom, unevenTo) })
	for lag, k := range [...]int{rrStep, rrStep2, rrStep3} {
		v[k] = dsp.Median(m.steps(lag+1)) / usual
	}
	for i := runLength; i <= len(rr); i++ {
		if rate := 60 / dsp.Mean(rr[i-runLength:i]); !(rate <= v[fastestRun]) {
			v[fastestRun] = rate
		}
	}
	v[over140] = dsp.Ramp(v[fastestRun], over140From, over140To)
	v[rrCorrelation] = serialCorrelation(rr)
	v[rrNearest] = m.nearestPair() / usual
}

func (m *Meter) median(x []float64) float64 {
	m.list = append(m.list[:0], x...)
	return dsp.Median(m.list)
}

// steps returns by how much each interval differs from the one lag before it.
func (m *Meter) steps(lag int) []float64 {
	m.list = m.list[:0]
	for i := lag; i < len(m.rr); i++ {
		m.list = append(m.list, math.Abs(m.rr[i]-m.rr[i-lag]))
	}
	return m.list
}

// serialCorrelation is that of each interval with the next. It fades to 0 where they hardly vary.
func serialCorrelation(rr []float64) float64 {
	centre, products, squares := dsp.Mean(rr), 0.0, 0.0
	for i, x := range rr {
		squares += (x-centre)*(x-centre) + rrJitter*rrJitter
		if i > 0 {
			products += (x - centre) * (rr[i-1] - centre)
		}
	}
	return products / squares
}

// nearestPair returns the median distance from a pair of successive intervals to the pair most like it.
// Any pattern that repeats brings it to 0, and fibrillation has none.
func (m *Meter) nearestPair() float64 {
	rr := m.rr
	if len(rr) < 3 {
		return math.NaN()
	}
	m.list = m.list[:0]
	for i := 1; i < len(rr); i++ {
		least := math.Inf(1)
		for j := 1; j < len(rr); j++ {
			if j != i {
				least = min(least, math.Abs(rr[i]-rr[j])+math.Abs(rr[i-1]-rr[j-1]))
			}
		}
		m.list = append(m.list, least/2)
	}
	return dsp.Median(m.list)
}

// normal reports whether the interval that ends in a beat joins two timely beats of the dominant shape.
func (m *Meter) normal(i int) bool {
	plain := func(b beat) bool { return b.whole && !b.ectopic() }
	return i > 0 && plain(m.beats[i]) && plain(m.beats[i-1])
}

// measureNN describes the intervals that no ectopic beat touches.
func (m *Meter) measureNN(v *Vector) {
	nn, steps := m.window[:0], m.other[:0]
	for i, b := range m.beats {
		if m.normal(i) {
			nn = append(nn, b.rr)
			if m.normal(i - 1) {
				steps = append(steps, b.rr-m.beats[i-1].rr)
			}
		}
	}
	m.window, m.other = nn, steps
	if len(nn) < 2 {
		return
	}
	v[nnRate] = 60 / dsp.Mean(nn)
	v[nnSD], v[nnRMSSD] = 1000*deviation(nn), 1000*rms(steps)
	v[nnRange] = (slices.Max(nn) - slices.Min(nn)) / dsp.Mean(nn)
}
