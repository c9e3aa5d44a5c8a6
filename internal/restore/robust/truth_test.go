package robust

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
)

// Each floor lies about 0.3 dB, or 0.02 of the atrial waves, under what was measured. Run with -v for the figures.
func TestKnownNoiseGoesAndAtrialWavesStay(t *testing.T) {
	for _, c := range []struct {
		name       string
		gain, kept float64 // dB by which the error falls, and the share of the atrial waves
		scene
	}{
		{"fibrillation, two leads", 7.6, 0.63, scene{rate: 250, leads: twoLeads, irregularity: 0.3, fibrillation: 0.05,
			noises: noises(tremor)}},
		{"fibrillation under motion", 5.8, 0.52, scene{rate: 500, irregularity: 0.3, fibrillation: 0.05,
			noises: noises(motion)}},
		{"heart block under motion", 8.6, 0.32, scene{rate: 500, rr: 1.5, freeP: 0.12, noises: noises(motion)}},
		{"heart block, one loose electrode", 10.5, 0.95, scene{rate: 100, rr: 1.5, freeP: 0.12,
			noises: noises(coloured(0.2, 2, 12, 4))}},
		{"ectopic beats", 9.6, 0, scene{rate: 360, ectopicEvery: 7, noises: noises(motion, tremor)}},
		{"tachycardia", 10.7, 0, scene{rate: 250, rr: 0.36, noises: noises(motion, tremor)}},
		{"slight motion", 5.8, 0, scene{rate: 250, noises: noises(coloured(0.015, 2, 12))}},
		{"wander with motion", 9.2, 0, scene{rate: 100, noises: noises(motion, coloured(0.3, 0.05, 0.6))}},
		{"slight muscle noise", 3.7, 0, scene{rate: 500, noises: noises(coloured(0.018, 15, 60))}},
		{"muscle noise at one arm", 8.9, 0, scene{rate: 1000, noises: noises(coloured(0.05, 60, 150, 0))}},
		{"a burst", 11.1, 0, scene{rate: 500, noises: noises(during(6, 7, coloured(0.08, 5, 50, 5)))}},
		{"slight white noise", 8.2, 0, scene{rate: 1000, noises: noises(whiteAtElectrodes(0.007))}},
		{"white noise", 18.6, 0, scene{rate: 500, noises: noises(whiteAtElectrodes(0.1))}},
		{"slight hum", 23.0, 0, scene{rate: 500, noises: noises(hum(0.016, 50))}},
		{"hum with harmonics", 40.9, 0, scene{rate: 1000,
			noises: noises(hum(0.1, 60.05), hum(0.02, 180.15), hum(0.004, 300.25))}},
		{"hum at half the rate", 35.0, 0, scene{rate: 100, noises: noises(hum(0.1, 50.02))}},
		{"a harmonic among the beats", 10.7, 0, scene{rate: 100, noises: noises(hum(0.1, 60), hum(0.03, 180))}},
	} {
		c.seconds = 20
		r := c.render()
		cleaned, n := r.cleanedBy(new(Filter)), len(r.truth[0])
		gain, lost, all := miss(r.noisy, r.truth, 0, n)-miss(cleaned, r.truth, 0, n), 0.0, math.SmallestNonzeroFloat64
		for l, waves := range r.atrial {
			lost, all = lost+floats.Dot(waves, r.truth[l])-floats.Dot(waves, cleaned[l]), all+floats.Dot(waves, waves)
		}
		kept := 1 - lost/all
		t.Logf("%s: %.2f dB, %.3f kept", c.name, gain, kept)
		if !(gain >= c.gain && kept >= c.kept) {
			t.Errorf("%s: want at least %g dB and %g", c.name, c.gain, c.kept)
		}
	}
}

func TestWhatGoodRecordingsHaveIsLeftAlone(t *testing.T) {
	for name, s := range map[string]scene{
		"faint hum":          {rate: 500, noises: noises(hum(0.006, 50))},
		"faint white noise":  {rate: 1000, noises: noises(whiteAtElectrodes(0.002))},
		"a high noise floor": {rate: 1000, floor: 0.008},
		"wander":             {rate: 250, noises: noises(coloured(0.04, 0.05, 0.3))},
		"fibrillation":       {rate: 250, leads: twoLeads, irregularity: 0.3, fibrillation: 0.05},
		"ectopic beats":      {rate: 500, ectopicEvery: 5},
	} {
		s.seconds = 20
		r := s.render()
		if got := miss(r.cleanedBy(new(Filter)), r.noisy, 0, len(r.noisy[0])); got > -60 { // 1 µV
			t.Errorf("%s: changed by %.0f dB", name, got)
		}
	}
}

func TestWhiteNoiseIsMeasuredBesideTheNoiseFloor(t *testing.T) {
	for _, mV := range []float64{0.01, 0.03, 0.3} {
		var f Filter
		scene{rate: 1000, seconds: 10, leads: twoLeads[:1], noises: noises(whiteAtElectrodes(mV))}.render().cleanedBy(&f)
		if got := math.Sqrt(dsp.Mean(f.noise.white) / 2); math.Abs(got/mV-1) > 0.05 { // a lead has two electrodes
			t.Errorf("measured %g mV of %g", got, mV)
		}
	}
}

func TestALimbLeadIsDerivedOnlyIfItMissesItsSumByRounding(t *testing.T) {
	for _, c := range []struct {
		size, missMV float64
		derived      bool
	}{{1, 0.004, true}, {1, 0.009, false}, {0.1, 0.004, true}, {0.05, 0.004, false}} {
		r := scene{rate: 500, seconds: 10, leads: []string{"I", "II", "III"}}.render()
		for _, x := range r.truth {
			floats.Scale(c.size, x)
		}
		coloured(c.missMV, 0, math.Inf(1))(r.truth[2:], r.rate, rand.New(rand.NewPCG(1, 2)))
		var w wiring
		if w.choose(r.truth, r.leads); (len(w.leads) == 2) != c.derived {
			t.Errorf("%+v: the channels are leads %v", c, w.leads)
		}
	}
}

func TestIrregularityTellsFibrillationFromSinusRhythm(t *testing.T) {
	// The median change between intervals is about 0.6 times a scene's irregularity.
	for irregularity, want := range map[float64]float64{0.06: 0, 0.25: 1} {
		var f Filter
		scene{rate: 100, seconds: 100, leads: twoLeads, irregularity: irregularity}.render().cleanedBy(&f)
		if f.shapes.irregularity != want {
			t.Errorf("intervals within %g of the usual give %g, want %g", irregularity, f.shapes.irregularity, want)
		}
	}
}
