package noise

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecgpipe/ecgpipe/internal/kernel/simd"
)

func wave(n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = 100 + math.Sin(float64(i)/9)
	}
	return x
}

func added(t testing.TB, source Source, x []float64, stream Stream) []float64 {
	t.Helper()
	dst := make([]float64, len(x))
	if err := source.Add(dst, x, 1000, stream); err != nil {
		t.Fatal(err)
	}
	floats.Sub(dst, x)
	return dst
}

func TestSNRIsExact(t *testing.T) {
	x := wave(1003)
	for _, snr := range []float64{20, 10, 5, 1, 0, -1, -5, -10, -20} {
		w := added(t, Source{}, x, Stream{SNR: snr})
		got := 10 * math.Log10(stat.PopVariance(x, nil)/(floats.Dot(w, w)/float64(len(w))))
		if math.Abs(got-snr) > 1e-10 {
			t.Errorf("got %.12f dB, want %g", got, snr)
		}
	}
}

func TestFlatLeadGetsNoNoise(t *testing.T) {
	w := added(t, Source{}, slices.Repeat([]float64{0.1}, 999), Stream{SNR: -20})
	if floats.Norm(w, 1) != 0 {
		t.Error("a flat lead changed")
	}
}

func TestEachFieldGivesAnIndependentStream(t *testing.T) {
	x, base := wave(20_000), Stream{1, "ab", "I", 10}
	w := added(t, Source{}, x, base)
	if !slices.Equal(w, added(t, Source{}, x, base)) {
		t.Error("one stream gave two draws")
	}
	for _, other := range []Stream{
		{2, "ab", "I", 10}, {1, "ac", "I", 10}, {1, "a", "bI", 10}, {1, "ab", "II", 10}, {1, "ab", "I", 5},
	} {
		if r := stat.Correlation(w, added(t, Source{}, x, other), nil); math.Abs(r) > 0.03 {
			t.Errorf("%v correlates by %g", other, r)
		}
	}
}

func TestNormalValuesFollowTheBell(t *testing.T) {
	g := newGenerator(Stream{}.key())
	w := make([]float64, 4_000_000)
	g.fillNormal(w)
	// Bins a quarter wide, out to ±4.5, reach into the ziggurat's tail.
	var counts [38]float64
	for _, v := range w {
		counts[int(max(0, min(37, 4*v+19)))]++
	}
	chiSquare, below := 0.0, 0.0
	for bin, count := range counts {
		upTo := distuv.UnitNormal.CDF(float64(bin-18) / 4)
		if bin == len(counts)-1 {
			upTo = 1
		}
		want := (upTo - below) * float64(len(w))
		chiSquare, below = chiSquare+(count-want)*(count-want)/want, upTo
	}
	if limit := (distuv.ChiSquared{K: 37}).Quantile(0.999); chiSquare > limit {
		t.Errorf("χ² = %g, above %g", chiSquare, limit)
	}
	if r := stat.Correlation(w[1:], w[:len(w)-1], nil); math.Abs(r) > 0.002 {
		t.Errorf("successive values correlate by %g", r)
	}
}

func TestTopLayerEndsAtThePeak(t *testing.T) {
	area, top := layerWidth[0]*bell(tailStart), layerWidth[layers-1]
	if peak := bell(top) + area/top; math.Abs(peak-1) > 1e-10 {
		t.Errorf("the layers reach %v", peak)
	}
}

// The printed values also pin the stream: published results depend on it.
func ExampleSource_Add() {
	x := []float64{0, 1, 0, -1}
	noisy := make([]float64, len(x))
	var white Source
	if err := white.Add(noisy, x, 1000, Stream{Seed: 1, Record: "s0014lre", Lead: "II", SNR: 20}); err != nil {
		fmt.Println(err)
	}
	fmt.Printf("%.6f\n", noisy)
	// Output: [-0.041757 0.886045 -0.049013 -0.946443]
}

func BenchmarkWhite(b *testing.B) {
	x := wave(90_000)
	dst := make([]float64, len(x))
	for b.Loop() {
		if err := (Source{}).Add(dst, x, 1000, Stream{SNR: 1}); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(x)), "ns/sample")
}

func TestVectorAndPortableNoiseAreEqual(t *testing.T) {
	for _, n := range []int{2, 4, 7, 4991, 4992, 5003, 90_000} {
		want := added(t, Source{}, wave(n), Stream{SNR: 3})
		simd.Each(func(level simd.Level) {
			if !slices.Equal(added(t, Source{}, wave(n), Stream{SNR: 3}), want) {
				t.Errorf("%v differs for %d samples", level, n)
			}
		})
	}
}

func TestQuickPathChangesNoValue(t *testing.T) {
	quick, plain := newGenerator(Stream{}.key()), newGenerator(Stream{}.key())
	w := make([]float64, 200_000)
	quick.fillNormal(w)
	for i, got := range w {
		if want := settleEdge(plain.next(), plain.next); got != want {
			t.Fatalf("value %d is %v, want %v", i, got, want)
		}
	}
}

func TestBoundsOnTheBellDecideAsTheBellDoes(t *testing.T) {
	random := newGenerator(Stream{}.key())
	for layer := uint64(1); layer < layers; layer++ {
		for range 100 {
			x := layerWidth[layer+1] + random.uniform()*(layerWidth[layer]-layerWidth[layer+1])
			for _, y := range []float64{bell(x), math.Nextafter(bell(x), 0), layerBottom[layer], layerBottom[layer+1]} {
				if underBell(x, y, layer) != (y < bell(x)) {
					t.Fatalf("layer %d: (%v, %v) is misplaced", layer, x, y)
				}
			}
		}
	}
}
