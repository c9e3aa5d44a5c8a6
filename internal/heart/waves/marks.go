package waves

import "math"

func timeAt(position float64) float64 { return (position - Centre) / Rate }

// pointAt returns the point nearest to a time.
func pointAt(seconds float64) int { return int(math.Round(Position(seconds))) }

// mark sets the marks, and the leads' zero.
func (a *Analyser) mark(m *Median) {
	noise := a.speedNoise(m)
	a.path.fill(m, noise)
	a.speedFloor = a.path.weigh(noise)
	a.markQRS(m, a.speedFloor)
	if a.reviewQRS(m); math.IsNaN(m.QRSOnset) {
		return
	}
	m.Doubtful = m.Doubtful || a.noisy && (m.QRSEnd-m.QRSOnset < hiddenQRS || a.speedFloor > heavyNoise)
	rest := m.QRSOnset
	if a.opensWithSpike(m) {
		// The spike opens the complex, however far the filter spreads it.
		rest, m.QRSOnset = min(rest, a.spike-spikeBlur), max(a.spike-spikeHalf, min(m.QRSOnset, a.spike))
	}
	a.zero = max(0, pointAt(rest-zeroFar))
	for lead, x := range m.Leads {
		level := (m.At(lead, rest-zeroNear) + m.At(lead, rest-zeroFar)) / 2
		for p := range x {
			x[p] -= level
		}
	}
	a.path.smooth(0, int(Position(rest)))
	a.path.smooth(int(Position(m.QRSEnd))+1, Points-1)
	a.markT(m)
	a.reviewT(m)
	a.markP(m, rest)
}

// opensWithSpike reports whether a pacing spike lies at the complex's onset.
func (a *Analyser) opensWithSpike(m *Median) bool {
	return a.spike > m.QRSOnset-spikeLatency && a.spike < min(m.QRSOnset+spikeSpread, m.QRSEnd)
}
