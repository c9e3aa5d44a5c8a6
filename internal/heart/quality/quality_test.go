package quality

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/heart/beats"
	"github.com/ecgpipe/ecgpipe/noise"
)

// heart describes a clean recording.
type heart struct {
	leads          int
	rate, seconds  float64
	gain, spike    float64
	uneven, broads bool // as in fibrillation; every other beat is ectopic
}

func usual(rate float64) heart { return heart{leads: 12, rate: rate, seconds: 10, gain: 1} }

func (h heart) samples() [][]float64 {
	random := rand.New(rand.NewPCG(1, 2))
	samples := make([][]float64, h.leads)
	for lead := range samples {
		samples[lead] = make([]float64, int(h.rate*h.seconds))
	}
	wave := func(at, width, height, turn float64) {
		for lead, x := range samples {
			for i := max(0, int((at-5*width)*h.rate)); i < min(len(x), int((at+5*width)*h.rate)+1); i++ {
				t := (float64(i)/h.rate - at) / width
				x[i] += h.gain * height * (0.4 + math.Cos(turn+float64(lead)/2)) * math.Exp(-t*t/2)
			}
		}
	}
	for at, beat := 0.45, 0; at < h.seconds; at, beat = at+0.8+0.03*random.Float64(), beat+1 {
		if h.uneven {
			at += 0.5*random.Float64() - 0.25
		}
		if h.broads && beat%2 == 1 {
			wave(at-0.15, 0.035, -2, 2)
			wave(at-0.11, 0.02, 0.8, 0.5) // its vector turns, as a true one's does
			wave(at+0.12, 0.06, 0.6, 2)
			continue
		}
		wave(math.Round((at-0.07)*h.rate)/h.rate, 0.001, h.spike, 1)
		wave(at-0.16, 0.022, 0.1, 0.3)
		wave(at, 0.012, 1.2, 0)
		wave(at+0.03, 0.012, -0.4, 1)
		wave(at+0.26, 0.045, 0.3, 0.2)
	}
	return samples
}

func assess(samples [][]float64, rate float64) Assessment {
	return new(Assessor).Assess(samples, rate, new(beats.Finder).Find(samples, rate))
}

func (h heart) withNoise(t testing.TB, kind string, snr float64) [][]float64 {
	source, err := noise.Parse(kind)
	samples := h.samples()
	for i := 0; i < len(samples) && err == nil; i++ {
		clean := samples[i]
		samples[i] = make([]float64, len(clean))
		err = source.Add(samples[i], clean, h.rate, noise.Stream{Seed: 1, Lead: fmt.Sprint(i), SNR: snr})
	}
	if err != nil {
		t.Fatal(err)
	}
	return samples
}

func TestAddedNoiseIsMeasuredAndNamed(t *testing.T) {
	for _, rate := range []float64{100, 360, 1000} {
		for name, kind := range map[string]string{"white": White, "muscle": Muscle, "mains60": Mains, "wander": Wander} {
			if kind == Mains && rate < 120 {
				continue // it cannot be added
			}
			before := 1.0
			for _, snr := range []float64{20, 10, 0} {
				a := assess(usual(rate).withNoise(t, name, snr), rate)
				if a.Quality >= before || math.Abs(a.SNR-snr) > 2 || a.Paced || a.Noisy != (a.Quality < 0.5) ||
					snr == 0 && a.Kind != kind || snr > 0 && a.Noisy {
					t.Errorf("%s at %g dB and %g Hz, after a quality of %.3f: %+v", name, snr, rate, before, a)
				}
				before = a.Quality
			}
		}
	}
}

func TestOddHeartsAreNotNoise(t *testing.T) {
	for _, rate := range []float64{100, 250, 1000} {
		for name, change := range map[string]func(*heart){
			"uneven": func(h *heart) { h.uneven = true }, "bigeminy": func(h *heart) { h.broads = true },
			"faint": func(h *heart) { h.gain = 0.2 }, "paced": func(h *heart) { h.spike = 1 },
			"one lead": func(h *heart) { h.leads = 1 }, "2 s": func(h *heart) { h.seconds = 2 },
			"90 s of 15 leads": func(h *heart) { h.seconds, h.leads = 90, 15 },
		} {
			h := usual(rate)
			change(&h)
			if a := assess(h.withNoise(t, "white", 30), rate); !(a.Quality > 0.85) || a.Paced != (name == "paced") {
				t.Errorf("%s at %g Hz: %+v", name, rate, a)
			}
		}
	}
}

func TestUnreadableRecordingsAreNoisy(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	all := func(value func(int, float64) float64) func([][]float64) {
		return func(samples [][]float64) {
			for _, x := range samples {
				for i, v := range x {
					x[i] = value(i, v)
				}
			}
		}
	}
	for name, spoil := range map[string]func([][]float64){
		"one flat lead": func(samples [][]float64) { clear(samples[7]) },
		"constant":      all(func(int, float64) float64 { return 3 }),
		"faint noise":   all(func(int, float64) float64 { return 0.02 * random.NormFloat64() }),
		"overflowing":   all(func(_ int, v float64) float64 { return 1e200 * v }),
		"mostly padded": all(func(i int, v float64) float64 { return v * float64(1-min(1, i/1000)) }),
	} {
		samples := usual(250).samples()
		spoil(samples)
		if a := assess(samples, 250); !a.Noisy || !(a.Quality >= 0 && a.Quality < 0.5) || math.IsInf(a.SNR, 0) {
			t.Errorf("%s: %+v", name, a)
		}
	}
}

func TestACracklingElectrodeIsNoPacemaker(t *testing.T) {
	samples := usual(500).withNoise(t, "white", 30)
	for i := 0; i < len(samples[8]); i += 50 {
		samples[8][i] += 2
	}
	if a := assess(samples, 500); a.Paced {
		t.Errorf("%+v", a)
	}
}

func TestFewLeadsAtALowRateCannotTellPacing(t *testing.T) {
	for rate, want := range map[float64]bool{100: false, 500: true} {
		h := heart{leads: 1, rate: rate, seconds: 10, gain: 1, spike: 1}
		if a := assess(h.withNoise(t, "white", 30), rate); a.Paced != want {
			t.Errorf("%g Hz: %+v", rate, a)
		}
	}
}

func TestAnyBeatsGiveAFiniteResultThatOwesNothingToEarlierCalls(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	var reused Assessor
	for range 300 {
		h := heart{leads: 1 + random.IntN(3), rate: []float64{1, 10, 50, 100, 128, 500}[random.IntN(6)],
			seconds: 6 * random.Float64(), gain: 1}
		samples := h.samples()
		var found []beats.Beat
		for at := -0.05; at < h.seconds+0.05; at += 3 * math.Pow(random.Float64(), 3) {
			found = append(found, beats.Beat{At: at * h.rate, Kind: random.IntN(3) / 2})
		}
		got, want := reused.Assess(samples, h.rate, found), new(Assessor).Assess(samples, h.rate, found)
		if !(got.Quality >= 0 && got.Quality <= 1) || fmt.Sprint(got) != fmt.Sprint(want) {
			t.Fatalf("%+v: got %+v, want %+v", h, got, want)
		}
	}
}

func BenchmarkAssess(b *testing.B) {
	for _, h := range []heart{usual(100), {leads: 12, rate: 1000, seconds: 90, gain: 1}} {
		samples := h.withNoise(b, "white", 20)
		var finder beats.Finder
		var assessor Assessor
		name := fmt.Sprintf("%gs@%gHz", h.seconds, h.rate)
		b.Run(name+"/find", func(b *testing.B) {
			for b.Loop() {
				finder.Find(samples, h.rate)
			}
		})
		b.Run(name+"/assess", func(b *testing.B) {
			found := finder.Find(samples, h.rate)
			for b.Loop() {
				assessor.Assess(samples, h.rate, found)
			}
		})
	}
}
