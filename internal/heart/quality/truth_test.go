package quality

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/heart/beats"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

const testRate = 500

// added returns leads with a function of seconds added, which is called for one lead after another.
func added(samples [][]float64, extra func(lead int, t float64) float64) [][]float64 {
	for lead, x := range samples {
		for i := range x {
			x[i] += extra(lead, float64(i)/testRate)
		}
	}
	return samples
}

func tone(hz, rms float64) func(int, float64) float64 {
	return func(lead int, t float64) float64 { return rms * math.Sqrt2 * math.Sin(2*math.Pi*hz*t+float64(lead)) }
}

func hiss(rms float64) func(int, float64) float64 {
	random := rand.New(rand.NewPCG(7, 8))
	return func(int, float64) float64 { return rms * random.NormFloat64() }
}

func power(samples [][]float64) (mean float64) {
	for _, x := range samples {
		level := dsp.Mean(x)
		mean += (linalg.Dot(x, x)/float64(len(x)) - level*level) / float64(len(samples))
	}
	return mean
}

// alike returns twelve copies of a heart's first lead, of a given root mean square.
func alike(rms float64) [][]float64 {
	samples := usual(testRate).samples()
	linalg.Scale(samples[0], rms/math.Sqrt(power(samples[:1])), samples[0])
	for _, x := range samples {
		copy(x, samples[0])
	}
	return samples
}

func TestSlightNoiseIsMeasuredInAnyRhythm(t *testing.T) {
	for name, c := range map[string]struct {
		change      func(*heart)
		snr, within float64
	}{
		"sinus":    {func(*heart) {}, 35, 1},
		"uneven":   {func(h *heart) { h.uneven = true }, 25, 1},
		"bigeminy": {func(h *heart) { h.broads = true }, 25, 8},
		"paced":    {func(h *heart) { h.spike = 2 }, 30, 1},
		"3 s":      {func(h *heart) { h.seconds = 3 }, 25, 1},
	} {
		h := usual(testRate)
		c.change(&h)
		samples := h.samples()
		a := assess(added(samples, hiss(math.Sqrt(power(samples))*math.Pow(10, -c.snr/20))), testRate)
		if !(math.Abs(a.SNR-c.snr) < c.within) {
			t.Errorf("%s at %g dB: %+v", name, c.snr, a)
		}
	}
}

func TestNoiseOfKnownSpeedIsNamed(t *testing.T) {
	swelling := hiss(0.08)
	for i, c := range []struct {
		kind  string
		noise []func(int, float64) float64
	}{
		{"", list(hiss(0.012))}, {White, list(hiss(0.018))}, {Wander, list(tone(0.2, 0.4))},
		{Motion, list(tone(3.1, 0.1))}, {Motion, list(tone(11.3, 0.1))}, {Muscle, list(tone(33.3, 0.05))},
		{Mains, list(tone(50, 0.05))},
		{Wander, list(tone(0.2, 0.3), tone(3.1, 0.12))}, {Motion, list(tone(0.2, 0.3), tone(3.1, 0.18))},
		{Muscle, list(tone(33.3, 0.04), hiss(0.05))},
		{Muscle, list(func(l int, t float64) float64 { return swelling(l, t) * math.Sqrt(1+0.75*math.Sin(1.3*t)) })},
	} {
		samples := alike(0.15)
		for _, extra := range c.noise {
			added(samples, extra)
		}
		if a := assess(samples, testRate); a.Kind != c.kind {
			t.Errorf("case %d, want %q: %+v", i, c.kind, a)
		}
	}
}

func list[T any](items ...T) []T { return items }

func lossWith(heart float64, noise func(int, float64) float64) float64 {
	return assess(added(alike(heart), noise), testRate).Loss
}

// The manual gives the share of each band's power that counts.
func TestSlowerNoiseHarmsLess(t *testing.T) {
	want := lossWith(0.15, hiss(0.04))
	for hz, share := range map[float64]float64{0.45: 0.02, 4.3: 0.15, 50: 1} {
		got := lossWith(0.15, tone(hz, 0.04/math.Sqrt(share)))
		if !(got > 0.85*want && got < 1.18*want) {
			t.Errorf("%g Hz loses %.3f, and white noise of the same harm %.3f", hz, got, want)
		}
	}
}

func TestNoisyBeginsAtAFewDecibels(t *testing.T) {
	for snr, want := range map[float64]bool{6: false, 3: true} {
		if a := assess(added(alike(0.15), hiss(0.15*math.Pow(10, -snr/20))), testRate); a.Noisy != want {
			t.Errorf("%g dB: %+v", snr, a)
		}
	}
}

func TestNoiseIsJudgedAgainstAPlausibleHeart(t *testing.T) {
	want := lossWith(0.15, hiss(0.05))
	// Each heart is judged as if it had another size: low voltage is no fault, and a huge heart excuses no noise.
	for heart, judged := range map[float64]float64{0.03: 0.06, 0.06: 0.1, 0.11: 0.11, 0.24: 0.24, 0.8: 0.5} {
		if got := lossWith(heart, hiss(judged/3)); !(math.Abs(got/want-1) < 0.15) {
			t.Errorf("a heart of %g mV loses %.3f, want %.3f", heart, got, want)
		}
	}
}

func TestOnlyALeadWithoutAHeartIsFlat(t *testing.T) {
	samples := alike(0.15)
	linalg.Scale(samples[3], 0.014/linalg.LargestMagnitude(samples[3]), samples[3])
	if a := assess(samples, testRate); a.Noisy {
		t.Errorf("with a faint lead: %+v", a)
	}
	clear(samples[3])
	added(samples[3:4], tone(7, 0.002))
	if a := assess(samples, testRate); !a.Noisy || a.Quality < 0.2 {
		t.Errorf("with one dead lead in twelve: %+v", a)
	}
}

func TestSpikesOfKnownSizeAndTime(t *testing.T) {
	type spikes struct{ size, lead, jitter, noise float64 }
	for c, want := range map[spikes]bool{
		{0.5, 0.05, 0, 0.005}: true, {0.5, 0.22, 0, 0.005}: true, {0.08, 0.2, 0, 0.002}: true, {0.5, 0.2, 0, 0.05}: true,
		{0.5, 0.1, 0.005, 0.005}: true, {0.5, -0.025, 0, 0.005}: true,
		{0.035, 0.2, 0, 0.001}: false, {0.5, 0.45, 0, 0.005}: false, {0.5, -0.07, 0, 0.005}: false,
		{0.5, 0.04, 0.011, 0.005}: false, {0, 0, 0, 0.08}: false,
	} {
		samples := usual(testRate).samples()
		for k, at := range peaks(samples[0]) {
			for _, x := range samples {
				x[max(0, at-int((c.lead+c.jitter*float64(k))*testRate))] += c.size
			}
		}
		if a := assess(added(samples, hiss(c.noise)), testRate); a.Paced != want {
			t.Errorf("%+v: %+v", c, a)
		}
	}
}

// peaks returns the samples at which a clean first lead has its R waves.
func peaks(x []float64) (at []int) {
	for i := 1; i < len(x)-1; i++ {
		if x[i] > 1 && x[i] > x[i-1] && x[i] >= x[i+1] {
			at = append(at, i)
		}
	}
	return at
}

func TestIntermittentPacing(t *testing.T) {
	for _, c := range []struct {
		spiked string // for each of the twelve beats
		noise  float64
		want   bool
	}{
		{".x.x.x.x.x.x", 0.005, true}, {"x.x.x.x.x.x.", 0.005, true}, {"..x...x.....", 0.005, false},
		{"xxxxxxxxxxxx", 0.14, true}, // noisy, and yet readable in part
	} {
		samples := usual(testRate).samples()
		found := new(beats.Finder).Find(samples, testRate) // the beats are known, so that this tests the spikes alone
		for k, at := range peaks(samples[0]) {
			for _, x := range samples {
				if c.spiked[k] == 'x' {
					x[at-testRate/10] += 3
				}
			}
		}
		if a := new(Assessor).Assess(added(samples, hiss(c.noise)), testRate, found); a.Paced != c.want {
			t.Errorf("%+v: %+v", c, a)
		}
	}
}

// Noise that lies in one part of every cycle counts, unless the part is the complex.
func TestNoiseCountsAnywhereOffTheComplex(t *testing.T) {
	for _, c := range []struct {
		from, to float64
		counts   bool
	}{{-0.04, 0.04, false}, {0.08, 0.12, true}, {-0.16, -0.08, true}, {0.3, 0.5, true}} {
		samples, noise := usual(testRate).samples(), hiss(0.05)
		// Bursts in an otherwise noiseless signal can mislead the beat finder, which is not on trial here.
		found := new(beats.Finder).Find(samples, testRate)
		want := 10 * math.Log10(power(samples)/(0.05*0.05*(c.to-c.from)/0.815))
		for _, at := range peaks(samples[0]) {
			for _, x := range samples {
				for i := at + int(c.from*testRate); i < min(len(x), at+int(c.to*testRate)); i++ {
					x[i] += noise(0, 0)
				}
			}
		}
		got := new(Assessor).Assess(samples, testRate, found).SNR
		if c.counts && math.Abs(got-want) > 4 || !c.counts && got < want+10 {
			t.Errorf("%+v: %.1f dB, and %.1f if all of it counts", c, got, want)
		}
	}
}

func TestASecondOfNoiseCostsAtMostTwo(t *testing.T) {
	for _, broads := range []bool{false, true} {
		for from := 1.0; from < 9; from++ {
			h, noise := usual(testRate), hiss(0.15)
			h.broads = broads
			samples := h.samples()
			found := new(beats.Finder).Find(samples, testRate)
			for _, x := range samples {
				for i := int(from * testRate); i < int((from+1)*testRate); i++ {
					x[i] += noise(0, 0)
				}
			}
			if a := new(Assessor).Assess(samples, testRate, found); !(a.Loss > 0.03 && a.Loss < 0.2) {
				t.Errorf("bigeminy %t, from %g s: %+v", broads, from, a)
			}
		}
	}
}

func TestPacingInSixAndEightLeads(t *testing.T) {
	for _, leads := range []int{6, 8} {
		h := heart{leads: leads, rate: 100, seconds: 10, gain: 1, spike: 1}
		if a := assess(h.withNoise(t, "white", 30), h.rate); !a.Paced {
			t.Errorf("%d leads: %+v", leads, a)
		}
	}
}

func TestSpikesBesideTheComplexAndNarrowWavesThatAreNone(t *testing.T) {
	for _, c := range []struct {
		before, width, size float64
		want                bool
	}{{0.02, 0.001, 0.4, true}, {0.03, 0.001, 0.2, true}, {0.1, 0.005, 1, false}} {
		samples := usual(testRate).samples()
		for _, at := range peaks(samples[0]) {
			added(samples, func(_ int, t float64) float64 {
				if off := (t + c.before - float64(at)/testRate) / c.width; math.Abs(off) < 5 {
					return c.size * math.Exp(-off*off/2)
				}
				return 0
			})
		}
		if a := assess(added(samples, hiss(0.003)), testRate); a.Paced != c.want {
			t.Errorf("%+v: %+v", c, a)
		}
	}
}
