package waves

import (
	"math"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// motion holds how fast all leads together move.
type motion struct{ speed []float64 }

// fill sets the speed at each point, in mV/s, by differences that reach so many points each way.
func (o *motion) fill(m *Median, reach int) []float64 {
	clear(linalg.Resize(&o.speed, Points))
	for p := reach; p < Points-reach; p++ {
		for _, x := range m.Leads {
			o.speed[p] += (x[p+reach] - x[p-reach]) * (x[p+reach] - x[p-reach])
		}
		o.speed[p] = math.Sqrt(o.speed[p]) * Rate / float64(2*reach)
	}
	return o.speed
}

func peak(x []float64, from, to int) int {
	best := from
	for p := from; p <= to; p++ {
		if x[p] > x[best] {
			best = p
		}
	}
	return best
}

// fall returns the time at which x first falls to a level, or NaN.
func fall(x []float64, from, to, step int, level float64) float64 {
	for p := from; (to-p)*step > 0; p += step {
		if x[p+step] <= level && x[p] > level {
			return Time(p) + float64(step)*(x[p]-level)/(x[p]-x[p+step])/Rate
		}
	}
	return math.NaN()
}

func (a *Analyser) mark(m *Median) {
	speed := a.motion.fill(m, 1)
	top := peak(speed, Centre-6, Centre+6)
	m.QRSOnset = fall(speed, top, Centre-16, -1, 0.08*speed[top])
	m.QRSEnd = fall(speed, top, Centre+18, 1, 0.1*speed[top])
	if math.IsNaN(m.QRSOnset + m.QRSEnd) {
		m.QRSOnset, m.QRSEnd = math.NaN(), math.NaN()
		return
	}
	onset, end := int(Position(m.QRSOnset)), int(Position(m.QRSEnd))
	for _, x := range m.Leads {
		level := mean(x[onset-1 : onset+1])
		for p := range x {
			x[p] -= level
		}
	}
	last := Points - 4
	if m.RR < 1.2 {
		last = max(end+10, min(last, int(Position(0.65*m.RR))))
	}
	size := linalg.Resize(&a.column, Points)
	for p := range size {
		size[p] = 0
		for _, x := range m.Leads {
			size[p] += x[p] * x[p]
		}
	}
	top = peak(size, end+6, last)
	m.TPeak = Time(top)
	speed = a.motion.fill(m, 2)
	top = peak(speed, top, last)
	m.TEnd = fall(speed, top, Points-3, 1, 0.3*speed[top])
	top = peak(size, onset-20, onset-3)
	m.POnset = fall(speed, peak(speed, top-5, top), 2, -1, 0.4*speed[peak(speed, top-5, top)])
	m.PEnd = fall(size, top, onset, 1, 0.1*size[top])
	if math.IsNaN(m.POnset + m.PEnd) {
		m.POnset, m.PEnd = math.NaN(), math.NaN()
	}
}
