package rhythm

import (
	"math"

	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// bounds places the dominant beat's waves, in rows from its centre.
type bounds struct{ onset, end, tEnd int }

// boundsOf widens the marks a little. Where they are missing, it takes usual values: they only say what to leave out.
func boundsOf(m *heart.Median) bounds {
	b := bounds{onset: usualOnset, end: usualEnd}
	if !math.IsNaN(m.QRSOnset + m.QRSEnd) {
		b.onset = max(earliestOnset, min(int(math.Round(m.QRSOnset*gridRate))-1, latestOnset))
		b.end = max(earliestEnd, min(int(math.Round(m.QRSEnd*gridRate))+2, latestEnd))
	}
	rr := m.RR
	if math.IsNaN(rr) {
		rr = 1
	}
	b.tEnd = max(b.end+4, b.onset+int(math.Round(gridRate*min(longestQT, longQTc*math.Sqrt(rr), rr-shortestTQ))))
	return b
}

// atria holds what is left of a stretch once the ventricles' waves are taken out.
type atria struct {
	slow   linalg.Matrix // without the complexes, below about 13 Hz
	waves  linalg.Matrix // without the T waves too, above 2.5 Hz; measureP takes the P waves out
	spare  linalg.Matrix
	hidden []bool // for each row: whether a complex or an ectopic T wave lies there

	covariance, axes, whitener linalg.Matrix
	powers                     []float64
	windows, weighed           linalg.Matrix // a row for each P wave
	owners                     []int         // the beat of each
}

// isolateAtria bridges the complexes, and takes away the mean T wave.
func (m *Meter) isolateAtria() {
	a, x := &m.atria, m.grid.Matrix
	clear(linalg.Resize(&a.hidden, x.Rows))
	filter(&a.spare, x, 1, 0.25, 0.5, 0.25)
	for _, b := range m.beats {
		from, to := m.bounds.onset, m.bounds.end
		if b.kind != 0 {
			from, to = min(from, -otherHalf), max(to, otherHalf)
		}
		if b.ectopicT() {
			to = m.bounds.tEnd
		}
		a.bridge(a.spare, int(math.Round(b.at))+from, to-from+1, &m.window)
	}
	holdEnds(a.spare)
	filter(&a.slow, a.spare, 1, 0.25, 0.5, 0.25)
	m.dropTWaves()
	// The T wave of a beat before the stretch may lie at its start, and a cut complex at its end.
	for i := range margin + min(max(0, int(m.beats[0].at)-margin-longestP), tWaveRows) {
		a.hidden[i] = true
	}
	for i := x.Rows - margin - edgeSeconds*gridRate; i < x.Rows; i++ {
		a.hidden[i] = true
	}
	m.dropBaseline(a.waves)
}

// dropTWaves sets waves to slow less the mean T wave at each beat, which is levelled so as to leave no step.
func (m *Meter) dropTWaves() {
	a, x := &m.atria, m.grid.Matrix
	copy(a.waves.Resize(x.Rows, x.Cols).Data, a.slow.Data)
	rows, count := m.bounds.tEnd-m.bounds.onset+1, 0.0
	clear(linalg.Resize(&m.mean, rows*x.Cols))
	for _, b := range m.beats {
		if from := b.at + float64(m.bounds.onset); !b.ectopicT() && m.grid.holds(from, from+float64(rows)) {
			linalg.AddScaled(m.mean, m.mean, 1, cut(&m.window, a.slow, from, rows))
			count++
		}
	}
	level(m.mean, x.Cols)
	linalg.Scale(m.mean, 1/max(1, count), m.mean)
	for _, b := range m.beats {
		if !b.ectopicT() {
			subtract(a.waves, b.at+float64(m.bounds.onset), m.mean)
		}
	}
	holdEnds(a.waves)
}

// ectopicT reports whether a beat's T wave may differ from the dominant one.
func (b beat) ectopicT() bool { return b.other || (!b.whole && b.kind != 0) }

// bridge replaces some rows by the line between the first and the last.
func (a *atria) bridge(x linalg.Matrix, from, count int, scratch *[]float64) {
	rows := span(x, from, count)
	*scratch = append((*scratch)[:0], rows...)
	level(*scratch, x.Cols)
	linalg.AddScaled(rows, rows, -1, *scratch)
	for i := range count {
		a.hidden[from+i] = true
	}
}

// dropBaseline takes away what lies below about 2.5 Hz, from a signal that has little above 20.
func (m *Meter) dropBaseline(x linalg.Matrix) {
	filter(&m.atria.spare, x, 3, 1./3, 1./3, 1./3)
	for k, weight := range [...]float64{1. / 9, 2. / 9, 3. / 9, 2. / 9, 1. / 9} {
		linalg.AddScaled(inner(x), inner(x), -weight, span(m.atria.spare, margin+(k-2)*7, x.Rows-2*margin))
	}
}

// hide clears the hidden rows, and returns the number of the others.
func (a *atria) hide(x linalg.Matrix) (shown int) {
	for i, hidden := range a.hidden {
		if hidden {
			clear(span(x, i, 1))
		} else {
			shown++
		}
	}
	return shown
}

// whiten returns the matrix that gives x the same power in all directions. Only count of its rows are not cleared.
func (m *Meter) whiten(x linalg.Matrix, count int, floor float64) linalg.Matrix {
	a, leads := &m.atria, x.Cols
	rows := x.Block(margin, 0, x.Rows-2*margin, leads)
	m.work.Mul(a.covariance.Resize(leads, leads), rows.T(), rows)
	m.work.Eigen(linalg.Resize(&a.powers, leads), a.axes.Resize(leads, leads), a.covariance)
	floor = leastNoise*leastNoise + floor*dsp.Mean(a.powers)/float64(count)
	for k, power := range a.powers {
		a.powers[k] = 1 / math.Sqrt(max(0, power)/float64(count)+floor)
	}
	m.work.Compose(a.whitener.Resize(leads, leads), a.axes, a.powers)
	return a.whitener
}
