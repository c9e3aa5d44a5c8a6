package robust

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// randomScene spans the rates, rhythms and noises, from too faint to act on to far stronger than the heart.
func randomScene(seed uint64) scene {
	random := rand.New(rand.NewPCG(seed, 2))
	between := func(low, high float64) float64 { return low * math.Pow(high/low, random.Float64()) }
	s := scene{
		seed: seed, rate: []float64{32, 100, 128, 200, 257, 360, 500, 1000}[random.IntN(8)], seconds: between(0.5, 16),
		leads: [][]string{nil, twoLeads, {"I", "II", "III", "V2", "V5"}}[random.IntN(3)], first: -between(0.02, 0.7),
		rr: between(0.25, 1.7), irregularity: between(0.01, 0.4), ectopicEvery: random.IntN(12),
		fibrillation: between(0.005, 0.1), floor: between(0.001, 0.03),
	}
	mains := float64(50+10*random.IntN(2)) + between(0.001, 0.1)
	for _, d := range []disturbance{
		coloured(between(0.01, 1), 0.05, 0.8), coloured(between(0.005, 0.3), 2, 12), whiteAtElectrodes(between(0.002, 0.3)),
		coloured(between(0.01, 0.2), between(10, 100), 150, random.IntN(9)), hum(between(0.005, 0.2), mains),
		hum(between(0.001, 0.05), float64(2+random.IntN(5))*mains),
		during(s.seconds/2, s.seconds*0.6, coloured(between(0.02, 1), 1, between(3, 100), random.IntN(9))),
	} {
		if random.IntN(5) < 2 {
			s.noises = append(s.noises, d)
		}
	}
	return s
}

// These values have no independent reference, and show only that the method has not changed. A folder of results
// must not mix two methods, so whoever changes them after a release adds to the corrections in package pipeline.
func TestValuesAreThoseOfThisVersionOfTheAnalysis(t *testing.T) {
	var filter Filter
	var size, probe float64
	add := func(s scene) {
		r := s.render()
		for l, x := range r.cleanedBy(&filter) {
			size += floats.Distance(x, r.noisy[l], 2)
			for i, v := range x {
				probe += (v - r.noisy[l][i]) * float64((i*i+l)%7-3)
			}
		}
	}
	for seed := range uint64(200) {
		add(randomScene(seed))
	}
	add(scene{rate: 100, seconds: 250, leads: twoLeads, noises: noises(motion)})
	if got, want := []float64{size, probe}, []float64{5969.72036339, 23.7481842057}; !floats.EqualApprox(got, want, 1e-8) {
		t.Errorf("got %.12g, want %v", got, want)
	}
}
