package rhythm

import (
	"math"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// source is the mixture of the leads in which an atrial oscillation stands out most.
type source struct {
	wave, shown     []float64               // for each row; shown is 1 or 0
	autocorrelation [2*slowestF + 3]float64 // its correlation with itself, by lag
	size            float64                 // mV, as a root mean square over time and leads

	products, half, axes linalg.Matrix
	values, weights      []float64
}

// extract finds the mixture of x that is most opposed to itself at some lags, which are half cycles of the waves
// sought. It follows whiten.
func (m *Meter) extract(x, whitener linalg.Matrix, shown int, lags ...int) {
	s, leads, rows := &m.source, x.Cols, x.Rows-2*margin
	now, later := x.Block(margin, 0, rows, leads), m.atria.spare.Block(0, 0, rows, leads)
	sum := span(m.atria.spare, 0, rows)
	clear(sum)
	for _, lag := range lags {
		linalg.AddScaled(sum, sum, -1/float64(len(lags)*shown), span(x, margin+lag, rows))
	}
	m.work.Mul(s.products.Resize(leads, leads), now.T(), later)
	for i := range leads {
		for j := range i {
			both := (s.products.At(i, j) + s.products.At(j, i)) / 2
			s.products.Set(i, j, both)
			s.products.Set(j, i, both)
		}
	}
	m.work.Mul(s.half.Resize(leads, leads), whitener, s.products)
	m.work.Mul(s.products, s.half, whitener)
	m.work.Eigen(linalg.Resize(&s.values, leads), s.axes.Resize(1, leads), s.products)
	weights := linalg.View(linalg.Resize(&s.weights, leads), 1, leads)
	m.work.Mul(weights, s.axes, whitener)
	wave := linalg.View(linalg.Resize(&s.wave, rows), 1, rows)
	m.work.Mul(wave, weights, now.T())
	power := linalg.Dot(s.wave, s.wave) + tiny
	m.work.Mul(s.axes, weights, m.atria.covariance) // how the source shows in each lead
	s.size = rms(s.axes.Data) / math.Sqrt(power*float64(shown))
	s.correlate(m.atria.hidden[margin:][:rows], shown)
}

// correlate sets autocorrelation, allowing for the pairs of rows that the complexes hide.
func (s *source) correlate(hidden []bool, shown int) {
	rows, power := len(s.wave), linalg.Dot(s.wave, s.wave)+tiny
	for i := range linalg.Resize(&s.shown, rows) {
		s.shown[i] = 1
		if hidden[i] {
			s.shown[i] = 0
		}
	}
	for lag := range s.autocorrelation {
		s.autocorrelation[lag] = 0
		if lag < rows {
			pairs := max(linalg.Dot(s.shown[lag:], s.shown[:rows-lag]), float64(shown)/3)
			s.autocorrelation[lag] = linalg.Dot(s.wave[lag:], s.wave[:rows-lag]) / pairs * float64(shown) / power
		}
	}
}

// cycle returns the lag at which the source repeats best, turning over halfway, and how well: 1 for a sine.
// It must do so for some cycles running.
func (s *source) cycle(fastest, cycles int) (lag, regularity float64) {
	var score [slowestF + 2]float64
	best := fastest
	for i := range score {
		for c := 1; c <= cycles; c++ {
			halves := (2*c - 1) * i
			halfway := (s.autocorrelation[halves/2] + s.autocorrelation[(halves+1)/2]) / 2
			score[i] += (s.autocorrelation[c*i] - halfway) / float64(2*cycles)
		}
		if i > fastest && i <= slowestF && score[i] > score[best] {
			best = i
		}
	}
	return float64(best) + vertex(score[:], best), score[best]
}

// measureFlutter looks between the complexes with the T waves left in, since flutter that keeps step with the beats
// would be taken away with them.
func (m *Meter) measureFlutter(v *Vector) {
	x := m.atria.slow
	m.dropBaseline(x)
	shown := m.atria.hide(x)
	if shown < leastShown {
		return
	}
	m.extract(x, m.whiten(x, shown, flutterFloor), shown, flutterLags...)
	_, v[flutterRegularity] = m.source.cycle(fastestFlutter, 2)
	v[flutterAmplitude] = m.source.size * dsp.Ramp(v[flutterRegularity], flutterFrom, flutterTo)
}

// measureFibrillation describes what is left once the P waves are gone too.
func (m *Meter) measureFibrillation(v *Vector) {
	x := m.atria.waves
	shown := m.atria.hide(x)
	if shown < leastShown || len(m.atria.owners) < 2 {
		return
	}
	m.extract(x, m.whiten(x, shown, pFloor), shown, fibrillationLags...)
	lag, regularity := m.source.cycle(fastestF, 1)
	v[fFrequency], v[fRegularity] = gridRate/lag, regularity
	v[fAmplitude] = m.source.size
	v[fToP] = v[fAmplitude] / (v[fAmplitude] + v[pAmplitude] + tiny)
}
