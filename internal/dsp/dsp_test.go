package dsp

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestMedian(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for n := 1; n < 60; n++ {
		x := make([]float64, n)
		for i := range x {
			x[i] = float64(random.IntN(20))
		}
		sorted := slices.Sorted(slices.Values(x))
		if got, want := Median(x), (sorted[(n-1)/2]+sorted[n/2])/2; got != want {
			t.Errorf("the median of %d is %g, want %g", n, got, want)
		}
	}
	if !math.IsNaN(Median(nil)) {
		t.Error("no values have a median")
	}
}

func TestInterpolationIsExactForPolynomials(t *testing.T) {
	cubic := func(t float64) float64 { return 2 - t + 0.3*t*t - 0.02*t*t*t }
	x := make([]float64, 40) // two columns
	for row := range 20 {
		x[2*row], x[2*row+1] = cubic(float64(row)), float64(row)
	}
	for _, points := range []int{4, 6, 8} {
		got := make([]float64, 4)
		if Cut(got, x, 2, 5.3, points); !floats.EqualApprox(got, []float64{cubic(5.3), 5.3, cubic(6.3), 6.3}, 1e-12) {
			t.Errorf("through %d points: %v", points, got)
		}
	}
	if first := Weights(make([]float64, 1), 2.6); first != 3 {
		t.Errorf("the nearest sample to 2.6 is %d", first)
	}
	if x := []float64{0, 1, 4, 9}; math.Abs(At(x, 1.5)-2.25) > 1e-12 || At(x, 3) != 9 || !math.IsNaN(At(x, 3.01)) {
		t.Error(At(x, 1.5), At(x, 3), At(x, 3.01))
	}
}

func TestAResamplerKeepsTheSlowAndDropsTheFast(t *testing.T) {
	x := make([]float64, 400)
	for i := range x {
		x[i] = math.Sin(0.05*float64(i)) + math.Sin(2*float64(i))
	}
	var r Resampler
	r.Design(20, 0.1)
	for _, step := range []float64{1, 4.7} {
		got := make([]float64, 50)
		r.Fill(got, x, 100.25, step)
		for p, v := range got {
			if want := math.Sin(0.05 * (100.25 + step*float64(p))); math.Abs(v-want) > 0.005 {
				t.Fatalf("step %g, point %d: %g, want %g", step, p, v, want)
			}
		}
		if r.Fill(got, x, -1, step); !math.IsNaN(got[0]) || math.IsNaN(got[1]) {
			t.Errorf("before the start: %v", got[:2])
		}
	}
}

func TestBridge(t *testing.T) {
	nan := math.NaN()
	for want, x := range map[string][]float64{"[1 1 2 3 4 4]": {nan, 1, nan, nan, 4, nan}, "[NaN]": {nan}, "[]": {}} {
		if Bridge(x); fmt.Sprint(x) != want {
			t.Errorf("got %v, want %s", x, want)
		}
	}
}

func TestATemplateLeavesTheDrift(t *testing.T) {
	x, template := floats.Span(make([]float64, 12), 0, 11), make([]float64, 4)
	drift := slices.Clone(x)
	for _, start := range []int{-2, 2, 6, 10} {
		AddAt(x, start, 1, []float64{0, 5, -3, 0})
	}
	Template(template, x, []int{2, 6}, 1)
	for _, start := range []int{-2, 2, 6, 10, 20} {
		AddAt(x, start, -1, template)
	}
	if !floats.EqualApprox(x, drift, 1e-12) {
		t.Errorf("%v is left", x)
	}
}
