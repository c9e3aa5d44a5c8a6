package waves

import (
	"math"
	"math/rand/v2"

	"github.com/ecgpipe/ecgpipe/internal/heart/beats"
)

// patient is a random heart whose waves begin and end at known times. Times are in seconds, and sizes in mV.
type patient struct {
	*rand.Rand
	leads         int
	rate, seconds float64

	rr, pr, pLength, qrs, qt float64
	tDecay                   float64 // from the T wave's peak to its end
	p, r, st, t, u           float64
	ta                       float64 // the atria's repolarisation, which slopes the PR segment
	slur                     float64 // the share of the complex that is a slow start, or if negative a slow end
	notched                  bool    // the complex rests between two halves
	spike                    float64 // of a pacemaker, at the onset
	fibrillation             float64
	noise, badLead, wander   float64
}

func newPatient(seed int) *patient {
	p := &patient{Rand: rand.New(rand.NewPCG(uint64(seed), 9)), leads: 6, rate: 200, seconds: 10, noise: 0.005}
	p.rr, p.pr, p.pLength = p.between(0.75, 1.05), p.between(0.14, 0.2), p.between(0.08, 0.12)
	p.qrs, p.qt, p.tDecay = p.between(0.08, 0.11), p.between(0.36, 0.43), p.between(0.07, 0.1)
	p.p, p.r, p.t = p.between(0.06, 0.12), p.between(0.6, 1.2), p.between(0.15, 0.35)
	return p
}

func (p *patient) between(low, high float64) float64 { return low + (high-low)*p.Float64() }

// lobe is a wave that rises and falls smoothly, timed from the complex's onset.
type lobe struct{ from, peak, to, size float64 }

func arch(from, to, size float64) lobe { return lobe{from, (from + to) / 2, to, size} }

func (w lobe) at(t float64) float64 {
	phase := min((t-w.from)/(w.peak-w.from), (w.to-t)/(w.to-w.peak))
	if phase <= 0 {
		return 0
	}
	s := math.Sin(math.Pi / 2 * phase)
	return w.size * s * math.Sqrt(s)
}

func (p *patient) lobes() []lobe {
	from, to := max(0, p.slur)*p.qrs, (1+min(0, p.slur))*p.qrs
	part := func(a, b, size float64) lobe { return arch(from+a*(to-from), from+b*(to-from), size*p.r) }
	all := []lobe{arch(-p.pr, p.pLength-p.pr, p.p), arch(0, 0.012, p.spike), arch(p.qt, p.qt+0.18, p.u),
		{max(p.qrs, p.qt-2.6*p.tDecay), p.qt - p.tDecay, p.qt, p.t}, {p.qrs / 2, p.qrs + 0.08, p.qt - p.tDecay, p.st}}
	if p.ta > 0 {
		all = append(all, arch(-0.12, 0.06, p.ta))
	}
	switch {
	case p.notched:
		return append(all, part(0, 0.42, 1), part(0.58, 1, 0.8))
	case p.slur > 0:
		all = append(all, arch(0, 2*from, 0.25*p.r))
	case p.slur < 0:
		all = append(all, arch(2*to-p.qrs, p.qrs, 0.3*p.r))
	}
	return append(all, part(0, 0.4, 0.2), part(0.15, 0.8, 1), part(0.55, 1, 0.4))
}

// record returns the leads, and the beats at the middles of their complexes.
func (p *patient) record() (samples [][]float64, found []beats.Beat) {
	n := int(p.rate * p.seconds)
	for at := 0.6; at < p.seconds-0.2; at += p.rr {
		if found = append(found, beats.Beat{At: at * p.rate}); p.fibrillation > 0 {
			at += p.rr * p.between(-0.25, 0.25)
		}
	}
	for lead := range p.leads {
		x, size, phase := make([]float64, n), p.noise, p.between(0, 6)
		if lead == 1 {
			size += p.badLead
		}
		for i := range x {
			x[i] = size * p.NormFloat64()
			if t := float64(i) / p.rate; p.wander+p.fibrillation > 0 {
				x[i] += p.wander*math.Sin(1.5*t+phase) + p.fibrillation*math.Sin(37*t+3*math.Sin(2.1*t)+phase)
			}
		}
		samples = append(samples, x)
	}
	for _, w := range p.lobes() {
		gains, turn := make([]float64, p.leads), p.between(0, 2*math.Pi)
		for lead := range gains {
			gains[lead] = math.Sqrt2 * math.Cos(turn+math.Pi*float64(lead)/float64(p.leads))
		}
		for _, b := range found {
			onset := b.At/p.rate - p.qrs/2
			for i := max(0, int((onset+w.from)*p.rate)); w.size != 0 && i < min(n, int((onset+w.to)*p.rate)+1); i++ {
				v := w.at(float64(i)/p.rate - onset)
				for lead, x := range samples {
					x[i] += gains[lead] * v
				}
			}
		}
	}
	return samples, found
}

// marks returns the true marks; NaN for a wave that the heart lacks.
func (p *patient) marks() Marks {
	q := -p.qrs / 2
	m := Marks{q - p.pr, q - p.pr + p.pLength, q, -q, q + p.qt - p.tDecay, q + p.qt}
	if p.p == 0 {
		m.POnset, m.PEnd = math.NaN(), math.NaN()
	}
	if p.t == 0 {
		m.TPeak, m.TEnd = math.NaN(), math.NaN()
	}
	return m
}
