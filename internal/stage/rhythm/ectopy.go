package rhythm

import (
	"math"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

func (b beat) ectopic() bool { return b.early || b.other }

// compareComplexes tells how far each complex is from the mean of the dominant ones.
func (m *Meter) compareComplexes(v *Vector) {
	const rows = 2*qrsHalf + 1
	// A slope under a low-pass filter leaves out the baseline, and most of the muscles' noise.
	filter(&m.atria.spare, m.grid.Matrix, 1, -1, -3, -3, 0, 3, 3, 1)
	slopes := m.atria.spare
	clear(linalg.Resize(&m.mean, rows*slopes.Cols))
	count := 0
	for _, b := range m.beats {
		if b.whole && b.kind == 0 {
			linalg.AddScaled(m.mean, m.mean, 1, cut(&m.window, slopes, b.at-qrsHalf, rows))
			count++
		}
	}
	most, compared := 0.0, 0
	for i := range m.beats {
		b := &m.beats[i]
		b.other = b.whole && b.kind != 0
		if b.whole && count > 0 {
			like := -1.0
			for shift := -2; shift <= 2; shift++ {
				if shift == 0 || b.kind != 0 { // other kinds are not aligned with the dominant one
					like = max(like, cosine(m.mean, cut(&m.window, slopes, b.at-qrsHalf+float64(shift), rows)))
				}
			}
			b.unlike = max(0, 1-like)
			b.other = b.other && b.unlike > leastUnlike
			most, compared = max(most, b.unlike), compared+1
		}
	}
	if compared > 1 {
		v[qrsMostUnlike] = most
	}
}

// usualInterval returns the median of the means of two successive intervals, which an early beat and its pause leave
// as it is.
func (m *Meter) usualInterval() float64 {
	m.list = m.list[:0]
	for i := 1; i < len(m.rr); i++ {
		m.list = append(m.list, (m.rr[i]+m.rr[i-1])/2)
	}
	return dsp.Median(m.list)
}

// markEarly finds the beats that come well before their time, and abruptly: breathing shortens an interval by degrees.
func (m *Meter) markEarly(usual float64) {
	for i := range m.beats {
		b := &m.beats[i]
		if math.IsNaN(b.rr) {
			continue
		}
		before, after := math.NaN(), math.NaN()
		if i > 0 && !m.beats[i-1].early {
			before = m.beats[i-1].rr
		}
		if i+1 < len(m.beats) {
			after = m.beats[i+1].rr
		}
		if math.IsNaN(before) {
			before = usual
		}
		b.ahead = 1 - b.rr/min(before, longBefore*usual)
		b.early = b.ahead > abruptShare && b.rr < (1-earlyShare)*usual
		// A beat of another shape needs less to be early: a pause after it tells.
		if b.other && b.rr < otherOfNext*after && b.rr < otherOfLast*before {
			b.early = true
		}
	}
}

// measureEctopy counts the beats that are early or of another shape, and the patterns that they make.
func (m *Meter) measureEctopy(v *Vector) {
	if len(m.rr) < 2 {
		return
	}
	usual := m.usualInterval()
	m.markEarly(usual)
	for _, k := range [...]int{earlyUsual, earlyOther, timelyOther, pauses, runs, prematurity, shapeAlternation} {
		v[k] = 0
	}
	each := 1 / float64(len(m.rr))
	for i, b := range m.beats {
		switch {
		case math.IsNaN(b.rr):
			continue
		case b.early && b.other:
			v[earlyOther] += each
		case b.early:
			v[earlyUsual] += each
		case b.other:
			v[timelyOther] += each
		}
		v[prematurity] = max(v[prematurity], b.ahead)
		v[pauses] += each * dsp.Ramp(b.rr/usual, pauseFrom, pauseTo)
		if i > 0 && b.early && m.beats[i-1].early {
			v[runs] += each
		}
		if i > 0 {
			v[shapeAlternation] += each * math.Abs(b.unlike-m.beats[i-1].unlike)
		}
	}
	v[bigeminy], v[trigeminy] = m.repeats(2), m.repeats(3)
}

// repeats returns the share of the beats that lie between two ectopic ones a period apart and coupled alike.
func (m *Meter) repeats(period int) float64 {
	if len(m.rr) < period {
		return math.NaN()
	}
	sum, last := 0.0, -1-period
	for i, b := range m.beats {
		if !b.ectopic() {
			continue
		}
		if i-last == period {
			a := m.beats[last]
			switch {
			case a.other && b.other && (a.early || b.early):
				sum++
			case a.early && b.early && m.beats[last+1].rr > leastPause*a.rr:
				sum += dsp.Ramp(math.Abs(a.rr-b.rr)/b.rr, couplingFrom, couplingTo)
			}
		}
		last = i
	}
	return min(1, sum*float64(period)/float64(len(m.rr)))
}
