package beats

import (
	"math"
	"math/rand/v2"
)

// patient is a random heart, seen through random leads. Times are in seconds, and sizes in mV.
type patient struct {
	*rand.Rand
	leads         int
	rate, seconds float64

	rr, uneven       float64 // the interval, and the share by which it varies at random
	gain, breath     float64 // of all waves, and the share by which breathing swells them
	p, pr            float64 // the P wave's size, and the time from its peak to the complex's
	t, rt, tWidth    float64
	pattern          string  // repeated: N usual, V and W ectopic, A early but usual, P a blocked P wave, - nothing
	ectopic, coupled float64 // the size of V and W, and their interval
	white            float64
	spoil            func(*patient)

	views   [][3]float64
	samples [][]float64
	truth   []Beat // in seconds
}

func newPatient(seed int) *patient {
	p := &patient{Rand: rand.New(rand.NewPCG(uint64(seed), 7)), leads: 8, rate: 100, seconds: 10, uneven: 0.03, gain: 1,
		p: 0.1, pr: 0.16, t: 0.3, rt: 0.25, tWidth: 0.045, pattern: "N", ectopic: 1.3, coupled: 0.5, white: 0.01}
	p.rr = p.between(0.7, 1.1)
	return p
}

func (p *patient) between(low, high float64) float64 { return low + (high-low)*p.Float64() }

func (p *patient) direction() [3]float64 {
	x, y, z := p.NormFloat64(), p.NormFloat64(), p.NormFloat64()
	size := math.Sqrt(x*x + y*y + z*z)
	return [3]float64{x / size, y / size, z / size}
}

// bump adds a bell to one lead.
func (p *patient) bump(x []float64, at, width, size float64) {
	for i := max(0, int((at-4*width)*p.rate)); i < min(len(x), int((at+4*width)*p.rate)+2); i++ {
		t := (float64(i)/p.rate - at) / width
		x[i] += size * math.Exp(-t*t/2)
	}
}

// wave returns a function that draws one wave of the heart. A part of it is each lead's own, as near the chest.
func (p *patient) wave(delay, width, size float64) func(at, gain float64) {
	d, sizes := p.direction(), make([]float64, p.leads)
	for l, v := range p.views {
		sizes[l] = size * (v[0]*d[0] + v[1]*d[1] + v[2]*d[2] + 0.1*p.NormFloat64())
	}
	if p.leads == 1 {
		sizes[0] = math.Copysign(0.6*size, sizes[0])
	}
	return func(at, gain float64) {
		for l, x := range p.samples {
			p.bump(x, at+delay, width, gain*sizes[l])
		}
	}
}

func (p *patient) record() {
	for range p.leads {
		p.views, p.samples = append(p.views, p.direction()), append(p.samples, make([]float64, int(p.rate*p.seconds)))
	}
	type waves []func(at, gain float64)
	wide := func() waves {
		return waves{p.wave(-0.02, 0.022, p.ectopic), p.wave(0.025, 0.02, 0.8*p.ectopic), p.wave(0.27, 0.06, 0.3*p.ectopic)}
	}
	usual := waves{p.wave(-p.pr, 0.022, p.p), p.wave(-0.022, 0.009, 0.35), p.wave(0, 0.012, 1.2),
		p.wave(0.024, 0.01, 0.5), p.wave(p.rt, p.tWidth, p.t)}
	shapes := map[byte]waves{'N': usual, 'A': usual, 'P': usual[:1], 'V': wide(), 'W': wide()}
	kinds := map[byte]int{'N': 0, 'A': 0, 'V': 1, 'W': 2}
	last := 0.0
	for i, due := 0, p.between(-0.3, 0); due < p.seconds+0.5; i, due = i+1, due+p.rr*(1+p.between(-p.uneven, p.uneven)) {
		letter, at := p.pattern[i%len(p.pattern)], due
		if letter == 'V' || letter == 'W' || letter == 'A' {
			at = last + p.coupled
		}
		for _, draw := range shapes[letter] {
			draw(at, p.gain*(1+p.breath*math.Sin(1.6*at)))
		}
		if kind, beats := kinds[letter]; beats {
			p.truth, last = append(p.truth, Beat{at, kind}), at
		}
	}
	p.addNoise(p.samples, 0, p.seconds, p.white)
	if p.spoil != nil {
		p.spoil(p)
	}
}

func (p *patient) addNoise(leads [][]float64, from, to, size float64) {
	for _, x := range leads {
		for i := int(from * p.rate); i < min(len(x), int(to*p.rate)); i++ {
			x[i] += size * p.NormFloat64()
		}
	}
}

// tally counts what a finder got wrong, among the beats clear of the ends.
type tally struct{ beats, wrong, mixed float64 }

func (s *tally) add(p *patient, found []Beat) {
	const edge, window = 0.06, 0.075
	inside := func(at float64) bool { return at > edge && at < p.seconds-edge }
	matched, kindOf, truthOf := make([]bool, len(found)), map[int]int{0: 0}, map[int]int{0: 0}
	for _, b := range p.truth {
		hit := -1
		for i, f := range found {
			if math.Abs(f.At/p.rate-b.At) < window {
				hit, matched[i] = i, true
			}
		}
		if !inside(b.At) {
			continue
		}
		if s.beats++; hit < 0 {
			s.wrong++
			continue
		}
		kind := found[hit].Kind
		_, named := kindOf[b.Kind]
		if _, taken := truthOf[kind]; !named && !taken {
			kindOf[b.Kind], truthOf[kind], named = kind, b.Kind, true
		}
		if !named || kindOf[b.Kind] != kind {
			s.mixed++
		}
	}
	for i, f := range found {
		if !matched[i] && inside(f.At/p.rate) {
			s.wrong++
		}
	}
}
