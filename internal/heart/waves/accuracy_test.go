package waves

import (
	"math"
	"testing"
)

// errors holds a mean error in ms for P's onset and end, the complex's onset and end, and T's peak and end.
type errors [6]float64

// A mark that is missed, made up or further off counts as this many ms.
const lostMark = 50

func (e *errors) add(got, want Marks, weight float64) {
	list := func(m Marks) errors { return errors{m.POnset, m.PEnd, m.QRSOnset, m.QRSEnd, m.TPeak, m.TEnd} }
	for k, truth := range list(want) {
		switch mark := list(got)[k]; {
		case math.IsNaN(mark) != math.IsNaN(truth):
			e[k] += weight * lostMark
		case !math.IsNaN(mark):
			e[k] += weight * min(lostMark, 1000*math.Abs(mark-truth))
		}
	}
}

// The limits are ceilings, about a tenth above what the marks reached when they were set. Better ones stay under them.
var cohorts = []struct {
	name   string
	change func(*patient)
	limits errors
}{
	{"usual", func(*patient) {}, errors{4.5, 2.5, 4.5, 5, 4.5, 7.5}},
	{"100 Hz", func(p *patient) { p.rate = 100 }, errors{4.5, 2.5, 4.5, 4.5, 4, 7.5}},
	{"60 Hz", func(p *patient) { p.rate = 60 }, errors{7.5, 5, 10, 9.5, 5, 10}},
	{"three beats", func(p *patient) { p.seconds, p.noise = 3, 0.02 }, errors{5, 3.5, 4, 4, 4.5, 7.5}},
	{"fast", func(p *patient) { p.rr, p.pr, p.pLength, p.qt, p.tDecay = 0.44, 0.13, 0.08, 0.29, 0.06 },
		errors{25.5, 4, 3.5, 4, 4, 24.5}},
	{"fast without P", func(p *patient) { p.rr, p.p, p.qt, p.tDecay = p.between(0.33, 0.45), 0, 0.27, 0.06 },
		errors{2, 2, 4, 4.5, 4, 7.5}},
	{"slow", func(p *patient) { p.rr, p.qt = 1.6, p.between(0.45, 0.55) }, errors{4.5, 2.5, 4.5, 5, 4.5, 8}},
	{"long PR", func(p *patient) { p.rr, p.pr = 1.1, p.between(0.26, 0.38) }, errors{4.5, 2.5, 4.5, 5, 4, 8}},
	{"P after T", func(p *patient) { p.pr = p.between(0.2, 0.28); p.rr = p.qt + p.pr },
		errors{20, 3, 4, 4.5, 4, 21.5}},
	{"short PR", func(p *patient) { p.pr = p.pLength + 0.015 }, errors{11, 17, 10.5, 5, 4.5, 7.5}},
	{"wide P", func(p *patient) { p.pr, p.pLength = 0.22, p.between(0.13, 0.16) }, errors{2, 3, 4.5, 5, 4, 7.5}},
	{"small P", func(p *patient) { p.p = p.between(0.015, 0.03) }, errors{3.5, 2.5, 5, 5, 4, 7.5}},
	{"no P", func(p *patient) { p.p, p.noise = 0, p.between(0, 0.04) }, errors{2, 2, 4.5, 4.5, 4.5, 7.5}},
	{"no P, but U", func(p *patient) { p.p, p.u, p.rr = 0, 0.02, 1.1 }, errors{2, 2, 4.5, 5, 4, 8}},
	{"fibrillation", func(p *patient) { p.p, p.fibrillation = 0, p.between(0.02, 0.08) },
		errors{7.5, 7.5, 4, 4.5, 5.5, 9.5}},
	{"wide", func(p *patient) { p.qrs, p.qt = p.between(0.14, 0.2), 0.5 }, errors{4.5, 2.5, 2, 2, 4.5, 8}},
	{"notched", func(p *patient) { p.notched, p.qrs, p.qt = true, p.between(0.13, 0.18), 0.47 },
		errors{5, 2.5, 4, 3, 4, 7.5}},
	{"delta wave", func(p *patient) { p.slur, p.qrs, p.qt = 0.35, 0.14, 0.44 }, errors{4.5, 2.5, 2, 5, 4.5, 7.5}},
	{"slurred end", func(p *patient) { p.slur, p.qrs, p.qt = -0.35, 0.15, 0.44 }, errors{4.5, 2.5, 4, 2.5, 4.5, 8}},
	{"paced", func(p *patient) { p.spike, p.slur, p.qrs, p.qt = 2, 0.25, 0.18, 0.48 },
		errors{4.5, 3, 20, 3, 5.5, 8.5}},
	{"low voltage", func(p *patient) { p.r = p.between(0.12, 0.25) }, errors{5.5, 4, 5, 5.5, 5.5, 8.5}},
	{"high voltage", func(p *patient) { p.r = p.between(2, 3) }, errors{4.5, 2.5, 6, 6, 4, 7.5}},
	{"sloping ST", func(p *patient) { p.st, p.t = p.between(0.1, 0.25), 0.4 }, errors{4.5, 2.5, 4.5, 15, 10.5, 7.5}},
	{"short QT", func(p *patient) { p.qt, p.tDecay = p.between(0.24, 0.3), 0.06 }, errors{4.5, 2.5, 5, 10, 7, 15}},
	{"steep early T", func(p *patient) { p.r, p.t, p.qt, p.tDecay = 0.3, 0.8, 0.3, 0.07 },
		errors{4.5, 2.5, 3.5, 51, 34.5, 43.5}},
	{"long QT", func(p *patient) { p.rr, p.qt = 1, p.between(0.5, 0.6) }, errors{4.5, 2.5, 4.5, 5, 14.5, 17.5}},
	{"broad T", func(p *patient) { p.qt, p.tDecay = 0.48, p.between(0.12, 0.16) }, errors{4.5, 2.5, 5, 5, 4, 2.5}},
	{"low T", func(p *patient) { p.t = p.between(0.02, 0.04) }, errors{4.5, 2.5, 5, 5, 4.5, 7.5}},
	{"low T in noise", func(p *patient) { p.t, p.noise = p.between(0.03, 0.06), 0.05 },
		errors{4, 4, 3.5, 4.5, 11.5, 14.5}},
	{"no T", func(p *patient) { p.t, p.noise = 0, p.between(0, 0.04) }, errors{4, 2.5, 4.5, 4.5, 2, 2}},
	{"tall U", func(p *patient) { p.rr, p.u = 1.1, p.t*p.between(0.6, 1.2) }, errors{4.5, 2.5, 4.5, 5, 8, 46.5}},
	{"noise", func(p *patient) { p.noise = 0.04 }, errors{5.5, 3.5, 4, 4, 5, 7.5}},
	{"heavy noise", func(p *patient) { p.noise = 0.12 }, errors{24.5, 20, 10, 4, 8, 11}},
	{"low voltage in noise", func(p *patient) { p.r, p.noise = p.between(0.15, 0.4), 0.06 },
		errors{5.5, 6, 15.5, 7.5, 5, 8.5}},
	{"notched in noise", func(p *patient) { p.notched, p.qrs, p.r, p.noise = true, 0.14, 0.35, 0.08 },
		errors{10.5, 8, 2, 2, 5, 8.5}},
	{"delta wave in noise", func(p *patient) { p.slur, p.qrs, p.noise = 0.35, 0.14, 0.08 },
		errors{36, 37, 39, 5, 5, 8.5}},
	{"slurred end in noise", func(p *patient) { p.slur, p.qrs, p.noise = -0.35, 0.15, 0.1 },
		errors{12, 9, 6, 40, 6.5, 9}},
	{"sloping PR", func(p *patient) { p.ta, p.slur, p.qrs = p.between(0.05, 0.15), 0.3, 0.13 },
		errors{15.5, 22.5, 2.5, 5, 4, 7.5}},
	{"lowest T in noise", func(p *patient) { p.t, p.noise = p.between(0.025, 0.05), 0.08 },
		errors{8, 7, 5, 4.5, 14, 18.5}},
	{"small P in noise", func(p *patient) { p.p, p.noise = p.between(0.03, 0.06), 0.04 },
		errors{4.5, 6, 4, 4.5, 4.5, 7.5}},
	{"no P, but a ripple", func(p *patient) { p.p, p.ta, p.noise = 0, p.between(0.005, 0.012), 0.001 },
		errors{2, 2, 5, 5, 4, 7.5}},
	{"no P, late T", func(p *patient) { p.p, p.rr, p.qt, p.tDecay = 0, p.between(0.5, 0.65), 0.44, 0.14 },
		errors{2, 2, 5, 4.5, 3.5, 2.5}},
	{"one noisy lead at 50 Hz", func(p *patient) { p.leads, p.rate, p.noise = 1, 50, 0.02 },
		errors{21.5, 13.5, 10.5, 12, 10, 13.5}},
	{"a bad lead", func(p *patient) { p.badLead = p.between(0.05, 0.4) }, errors{4.5, 2.5, 4.5, 4.5, 4, 7.5}},
	{"wander", func(p *patient) { p.wander = 0.6 }, errors{5, 2.5, 4.5, 4.5, 5, 7.5}},
}

func TestCohortsWithKnownMarks(t *testing.T) {
	const patients = 40
	var a Analyser
	for _, c := range cohorts {
		t.Run(c.name, func(t *testing.T) {
			var mean errors
			for seed := range patients {
				p := newPatient(seed)
				c.change(p)
				samples, found := p.record()
				mean.add(a.Analyse(samples, p.rate, found).Marks, p.marks(), 1./patients)
			}
			t.Logf("mean errors %.2f ms", mean)
			for k, name := range []string{"P onset", "P end", "QRS onset", "QRS end", "T peak", "T end"} {
				if mean[k] > c.limits[k] {
					t.Errorf("%s is off by more than %g ms", name, c.limits[k])
				}
			}
		})
	}
}

func TestZeroIsThePRSegment(t *testing.T) {
	for seed := range 10 {
		p := newPatient(seed)
		p.pr, p.p, p.noise = p.pLength+0.025, 0.3, 0
		samples, found := p.record()
		m := new(Analyser).Analyse(samples, p.rate, found)
		for lead := range m.Leads {
			if rest := m.At(lead, -0.25); !(math.Abs(rest) < 0.03) {
				t.Errorf("patient %d: lead %d rests at %.3f mV", seed, lead, rest)
			}
		}
	}
}

func TestEveryWholeBeatCountsUpTo256(t *testing.T) {
	for _, count := range []int{2, 200, 300} {
		p := newPatient(1)
		p.leads, p.rr, p.seconds = 1, 1, float64(count)-0.19 // the last complex is 0.21 s from the end
		samples, found := p.record()
		if got := new(Analyser).Analyse(samples, p.rate, found).Count; got != min(count, 256) {
			t.Errorf("%d of %d beats count", got, count)
		}
	}
}
