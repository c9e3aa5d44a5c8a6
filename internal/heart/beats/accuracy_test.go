package beats

import "testing"

func tallT(p *patient) { p.t, p.rt, p.tWidth = p.between(0.6, 1), p.between(0.24, 0.36), 0.035 }

func pops(p *patient) {
	for range 6 {
		p.bump(p.samples[p.IntN(p.leads)], p.between(0, p.seconds), p.between(0.01, 0.03), p.between(1, 6))
	}
}

func bursts(p *patient) {
	for range 4 {
		from := p.between(0, p.seconds-1)
		p.addNoise(p.samples[p.IntN(p.leads-1):][:2], from, from+1, 1.5)
	}
}

func wander(p *patient) {
	for _, x := range p.samples {
		for range 8 {
			p.bump(x, p.between(0, p.seconds), 0.25, p.between(-1, 1))
		}
	}
}

func hugeArtefact(p *patient) { p.wave(0, 0.015, 12)(p.truth[4].At+p.rr/2, 1) }

// The limits are per cent of the true beats: those missed or made up, and those given the wrong kind.
// They are ceilings, about a tenth above what the finder reached when they were set. A better one stays under them.
var cohorts = []struct {
	name         string
	change       func(*patient)
	wrong, mixed float64
}{
	{"usual", func(*patient) {}, 0.5, 0.5},
	{"one lead", func(p *patient) { p.leads = 1 }, 0.5, 0.5},
	{"40 Hz", func(p *patient) { p.rate = 40 }, 0.5, 0.5},
	{"low voltage", func(p *patient) { p.gain, p.white = 0.05, 0.002 }, 0.5, 0.5},
	{"very fast", func(p *patient) { p.rr, p.rt, p.p = p.between(0.26, 0.34), 0.14, 0 }, 0.5, 0.5},
	{"very fast in noise", func(p *patient) { p.rr, p.rt, p.p, p.white = p.between(0.27, 0.4), 0.14, 0, 0.45 },
		7, 0.5},
	{"very slow", func(p *patient) { p.rr, p.white = p.between(1.5, 2), 0.1 }, 0.5, 0.5},
	{"very slow in noise", func(p *patient) { p.rr, p.white = p.between(1.3, 1.9), 0.35 }, 17, 0.5},
	{"fibrillation", func(p *patient) { p.rr, p.uneven, p.p, p.rt = 0.55, 0.5, 0, 0.2 }, 0.5, 0.5},
	{"fibrillation in noise", func(p *patient) { p.rr, p.uneven, p.p, p.white = 0.6, 0.5, 0, 0.35 }, 10.5, 1},
	{"deep breaths", func(p *patient) { p.breath = 0.4 }, 0.5, 0.5},
	{"tall T", tallT, 0.5, 0.5},
	{"tall T in one lead", func(p *patient) { tallT(p); p.leads = 1 }, 1, 0.5},
	{"tall T in noise", func(p *patient) { tallT(p); p.white = 0.25 }, 41, 0.5},
	{"tall P", func(p *patient) { p.p, p.pr = p.between(0.3, 0.5), p.between(0.21, 0.28) }, 0.5, 0.5},
	{"blocked P", func(p *patient) { p.p, p.pattern = 0.25, "NNP" }, 0.5, 0.5},
	{"pauses in noise", func(p *patient) { p.pattern, p.white = "NNNN-", 0.3 }, 7, 0.5},
	{"atrial ectopics", func(p *patient) { p.pattern, p.coupled, p.white = "NNNA", p.between(0.3, 0.5), 0.25 },
		2, 0.5},
	{"ventricular ectopics", func(p *patient) { p.pattern = "NNNV" }, 1, 0.5},
	{"ectopics in two leads", func(p *patient) { p.pattern, p.leads = "NNNV", 2 }, 0.5, 1},
	{"ectopics in noise", func(p *patient) { p.pattern, p.white = "NNNV", 0.2 }, 1, 1},
	{"small ectopics", func(p *patient) { p.pattern, p.ectopic, p.coupled = "NNNV", 0.5, 0.55 }, 1, 0.5},
	{"huge ectopics", func(p *patient) { p.pattern, p.ectopic = "NNNNV", 4 }, 1, 1},
	{"R on T", func(p *patient) { p.pattern, p.coupled, p.ectopic = "NNNV", p.between(0.26, 0.38), 0.9 }, 1.5, 0.5},
	{"two foci", func(p *patient) { p.pattern = "NNVNNW" }, 2, 1},
	{"bigeminy", func(p *patient) { p.pattern = "NV" }, 1, 3.5},
	{"mostly ectopic", func(p *patient) { p.pattern, p.seconds = "NVNVNNV", 6 }, 1.5, 2.5},
	{"electrode pops", func(p *patient) { p.spoil = pops }, 10, 4.5},
	{"pops in noise", func(p *patient) { p.spoil, p.white = pops, 0.1 }, 3, 6},
	{"bursts", func(p *patient) { p.spoil = bursts }, 5, 1},
	{"a huge artefact", func(p *patient) { p.spoil = hugeArtefact }, 0.5, 0.5},
	{"white noise", func(p *patient) { p.white = 0.35 }, 0.5, 0.5},
	{"heavy white noise", func(p *patient) { p.white = 0.55 }, 6, 0.5},
	{"beats under the noise", func(p *patient) { p.white = 0.7 }, 42, 0.5},
	{"twelve leads under it", func(p *patient) { p.leads, p.white = 12, 0.85 }, 31.5, 0.5},
	{"four leads under it", func(p *patient) { p.leads, p.white = 4, 0.45 }, 20.5, 0.5},
	{"wander under it", func(p *patient) { p.white, p.spoil = 0.5, wander }, 4, 0.5},
	{"faint ectopics", func(p *patient) { p.pattern, p.ectopic, p.white = "NNV", 0.7, 0.12 }, 2, 2},
	{"two foci in one lead", func(p *patient) { p.pattern, p.leads, p.white = "NNVNNW", 1, 0.05 }, 0.5, 6},
	{"one noisy lead", func(p *patient) { p.leads, p.white = 1, 0.2 }, 7, 1.5},
	{"three seconds", func(p *patient) { p.seconds, p.white = 3, 0.2 }, 3, 0.5},
}

func TestCohortsWithKnownBeats(t *testing.T) {
	var f Finder
	for _, c := range cohorts {
		t.Run(c.name, func(t *testing.T) {
			var sum tally
			for seed := range 60 {
				p := newPatient(seed)
				c.change(p)
				p.record()
				sum.add(p, f.Find(p.samples, p.rate))
			}
			wrong, mixed := 100*sum.wrong/sum.beats, 100*sum.mixed/sum.beats
			t.Logf("%.2f%% missed or made up, %.2f%% of the wrong kind", wrong, mixed)
			if wrong > c.wrong || mixed > c.mixed {
				t.Errorf("the limits are %g%% and %g%%", c.wrong, c.mixed)
			}
		})
	}
}

func TestNoiseSeldomHasBeats(t *testing.T) {
	const trials = 300
	var f Finder
	fooled := 0
	for seed := range trials {
		p := newPatient(seed)
		p.gain, p.white, p.leads, p.seconds = 0, 0.1, []int{1, 2, 3, 8}[seed%4], p.between(2, 10)
		if p.record(); len(f.Find(p.samples, p.rate)) > 0 {
			fooled++
		}
	}
	if t.Logf("beats in %d of %d recordings of noise", fooled, trials); fooled > trials/20 {
		t.Error("that is more than one in twenty")
	}
}

func TestOneBeatInLessThanASecond(t *testing.T) {
	truth := []Beat{{0.4, 0}}
	check(t, new(Finder).Find(heart(truth, 12, 500, 0.8, 0.01), 500), truth, 500, 0)
}
