package waves

import "math"

func timeAt(position float64) float64 { return (position - Centre) / Rate }

// pointAt returns the point nearest to a time.
func pointAt(seconds float64) int { return int(math.Round(Position(seconds))) }

// mark sets the marks, and the leads' zero.
func (a *Analyser) mark(m *Median) {
	noise := a.speedNoise(m)
	a.path.fill(m, noise)
	if a.markQRS(m, a.path.weigh(noise)); math.IsNaN(m.QRSOnset) {
		return
	}
	for lead, x := range m.Leads {
		level := (m.At(lead, m.QRSOnset-zeroNear) + m.At(lead, m.QRSOnset-zeroFar)) / 2
		for p := range x {
			x[p] -= level
		}
	}
	a.path.smooth(0, int(Position(m.QRSOnset)))
	a.path.smooth(int(Position(m.QRSEnd))+1, Points-1)
	a.markT(m)
	a.markP(m)
}
