package beats

import (
	"math"
	"math/rand/v2"
	"testing"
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
