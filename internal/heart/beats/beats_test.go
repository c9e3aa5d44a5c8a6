package beats

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// heart draws beats from three sources into leads, with white noise.
func heart(truth []Beat, leads int, rate, seconds, sigma float64) [][]float64 {
	random := rand.New(rand.NewPCG(1, 2))
	bump := func(t, at, width float64) float64 { return math.Exp(-(t - at) * (t - at) / (2 * width * width)) }
	samples := make([][]float64, leads)
	for l := range samples {
		x, y, z := math.Cos(0.5*float64(l)), math.Sin(0.5*float64(l)), math.Cos(1.3*float64(l)+1)
		samples[l] = make([]float64, int(rate*seconds))
		for i := range samples[l] {
			v := sigma * random.NormFloat64()
			for _, b := range truth {
				switch t := float64(i)/rate - b.At; {
				case math.Abs(t) > 0.6:
				case b.Kind == 0:
					v += x*bump(t, 0, 0.011) - 0.5*y*bump(t, 0.02, 0.01) + 0.3*z*bump(t, -0.02, 0.009) +
						0.12*x*bump(t, -0.16, 0.022) + 0.4*(x+0.3*z)*bump(t, 0.26, 0.045)
				default:
					v += 1.6*z*bump(t, -0.015, 0.026) - 1.3*x*bump(t, 0.02, 0.024) - 0.6*(z-x)*bump(t, 0.28, 0.06)
				}
			}
			samples[l][i] = v
		}
	}
	return samples
}

// Times in seconds, with an ectopic beat and a pause.
var ectopic = []Beat{{0.412, 0}, {1.237, 0}, {2.051, 0}, {2.55, 1}, {3.703, 0}, {4.528, 0}, {7.344, 0}, {8.169, 0},
	{8.985, 0}, {9.7, 0}}

func check(t *testing.T, got, truth []Beat, rate, jitter float64) {
	t.Helper()
	if len(got) != len(truth) {
		t.Fatalf("got %v, want %v seconds at %g Hz", got, truth, rate)
	}
	offsets := map[int]float64{}
	for i, b := range got {
		offset := b.At/rate - truth[i].At
		if _, seen := offsets[b.Kind]; !seen {
			offsets[b.Kind] = offset
		}
		if b.Kind != truth[i].Kind || math.Abs(offset) > 0.025 || math.Abs(offset-offsets[b.Kind]) > jitter {
			t.Errorf("%g Hz: beat %v is of kind %d, off by %.4f s; the first of that kind by %.4f s",
				rate, truth[i], b.Kind, offset, offsets[b.Kind])
		}
	}
}

func TestTimesAndKinds(t *testing.T) {
	var f Finder
	for _, rate := range []float64{100, 128, 250, 360, 500, 1000} {
		for _, leads := range []int{1, 2, 12, 15} {
			check(t, f.Find(heart(ectopic, leads, rate, 10, 0.005), rate), ectopic, rate, 0.0005)
		}
	}
}

func TestNoisyLeadsAndHum(t *testing.T) {
	const rate = 500
	samples := heart(ectopic, 12, rate, 10, 0.1)
	random := rand.New(rand.NewPCG(3, 4))
	for i := range samples[0] {
		for l, x := range samples {
			x[i] += math.Sin(2*math.Pi*60*float64(i)/rate+float64(l)) + 2*math.Sin(float64(i)/rate+float64(l))
		}
		samples[3][i], samples[7][i] = 1.5, 5*random.NormFloat64()
	}
	check(t, new(Finder).Find(samples, rate), ectopic, rate, 0.003)
}

func TestBeatsBelowTheNoise(t *testing.T) {
	var truth []Beat
	for at := 0.4; at < 19.8; at += 0.8 + 0.03*math.Sin(at) {
		truth = append(truth, Beat{At: at})
	}
	check(t, new(Finder).Find(heart(truth, 12, 1000, 20, 1), 1000), truth, 1000, 0.015)
}

func TestOneSourceIsNoBeat(t *testing.T) {
	const rate = 500
	samples := heart(ectopic, 12, rate, 10, 0.01)
	for i := range 40 {
		pop := 2 * math.Sin(math.Pi*float64(i)/40)
		samples[4][2650+i] += pop     // in the pause
		samples[9][4070+i] += pop     // on a beat
		samples[6][1830+i] += 8 * pop // burying one
	}
	for l, x := range samples {
		x[3200] += 8 * math.Cos(float64(l)) // a pacing spike
	}
	check(t, new(Finder).Find(samples, rate), ectopic, rate, 0.002)
}

func TestBigeminyPrefersTheNarrowBeat(t *testing.T) {
	var truth []Beat
	for i := range 13 {
		truth = append(truth, Beat{At: 0.3 + 0.75*float64(i) + 0.2*float64(i%2), Kind: 1 - i%2})
	}
	check(t, new(Finder).Find(heart(truth, 12, 250, 10, 0.02), 250), truth, 250, 0.001)
}

func TestShortRecordingsAndCutBeats(t *testing.T) {
	for _, truth := range [][]Beat{{{0.9, 0}}, {{0.5, 0}, {1.4, 0}}, {{0.03, 0}, {1, 0}, {1.965, 0}}} {
		check(t, new(Finder).Find(heart(truth, 12, 500, 2, 0.01), 500), truth, 500, 0.003)
	}
}

func TestLeadsAndEarlierCallsDoNotMatter(t *testing.T) {
	samples := heart(ectopic, 12, 500, 10, 0.05)
	want := new(Finder).Find(samples, 500)
	var f Finder
	f.Find(heart(ectopic, 15, 128, 20, 0.3), 128)
	if got := f.Find(samples, 500); !slices.Equal(got, want) {
		t.Errorf("after another recording: got %v, want %v", got, want)
	}
	slices.Reverse(samples)
	linalg.Scale(samples[2], -20, samples[2])
	same := func(a, b Beat) bool { return a.Kind == b.Kind && math.Abs(a.At-b.At) < 1e-6 }
	if got := f.Find(samples, 500); !slices.EqualFunc(got, want, same) {
		t.Errorf("with leads reordered and scaled: got %v, want %v", got, want)
	}
}

func TestNoHeartNoBeats(t *testing.T) {
	var f Finder
	random := rand.New(rand.NewPCG(5, 6))
	for name, value := range map[string]func(seconds float64) float64{
		"flat":     func(float64) float64 { return 0 },
		"constant": func(float64) float64 { return 300 },
		"drift":    func(s float64) float64 { return s },
		"wander":   func(s float64) float64 { return math.Sin(2 * s) },
		"hum":      func(s float64) float64 { return math.Sin(2*math.Pi*60*s + 1) },
		"white":    func(float64) float64 { return random.NormFloat64() },
		"huge":     func(float64) float64 { return 1e300 * random.NormFloat64() },
	} {
		for _, rate := range []float64{0, 10, 40, 100, 500, math.NaN(), math.Inf(1)} {
			for _, size := range [][2]int{{0, 0}, {1, 0}, {3, 1}, {2, 21}, {1, 1000}, {12, 1000}, {12, 5000}} {
				samples := make([][]float64, size[0])
				for l := range samples {
					for i := range size[1] {
						samples[l] = append(samples[l], value(float64(i)/rate))
					}
				}
				if got := f.Find(samples, rate); len(got) > 0 {
					t.Errorf("%s, %v samples at %g Hz: %d beats", name, size, rate, len(got))
				}
			}
		}
	}
}

func BenchmarkFind(b *testing.B) {
	for _, c := range []struct{ rate, seconds float64 }{{100, 10}, {500, 10}, {1000, 90}} {
		var truth []Beat
		for at := 0.4; at < c.seconds; at += 0.813 {
			truth = append(truth, Beat{At: at})
		}
		samples := heart(truth, 12, c.rate, c.seconds, 0.02)
		b.Run(fmt.Sprintf("%gHz_%gs", c.rate, c.seconds), func(b *testing.B) {
			var f Finder
			for b.Loop() {
				f.Find(samples, c.rate)
			}
		})
	}
}
