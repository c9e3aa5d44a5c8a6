package features_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ecgpipe/ecgpipe/features"
	"github.com/ecgpipe/ecgpipe/internal/kernel/simd"
	"github.com/ecgpipe/ecgpipe/tautstring"
)

// byDefinition computes the features from the filled-in string, as the formulas read.
func byDefinition(x, y []float64) [features.Count]float64 {
	var bends, inflections, direction, noiseVariation, stringVariation, noisePower, stringPower float64
	for i := range x {
		if bend := (y[min(i+1, len(y)-1)] - y[i]) - (y[i] - y[max(i-1, 0)]); math.Abs(bend) > 1e-12 {
			if bends++; direction == 0 {
				inflections = 0.5
			} else if direction*bend < 0 {
				inflections++
			}
			direction = bend
		}
		if i > 0 {
			dy, dr := y[i]-y[i-1], (x[i]-y[i])-(x[i-1]-y[i-1])
			noiseVariation, noisePower = noiseVariation+math.Abs(dr), noisePower+dr*dr
			stringVariation, stringPower = stringVariation+math.Abs(dy), stringPower+dy*dy
		}
	}
	n := float64(len(x))
	return [...]float64{bends / n, inflections / n, (math.Abs(x[0]-y[0]) + noiseVariation) / n,
		stringVariation / (n - 1), math.Sqrt(noisePower / (n - 1)), math.Sqrt(stringPower / (n - 1))}
}

func TestFeaturesFollowTheirDefinitions(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var solver tautstring.Solver
	var extractor features.Extractor
	for trial := range 600 {
		x := make([]float64, 2+trial)
		for i := range x {
			if x[i] = r.NormFloat64(); trial%2 == 0 {
				x[i] = math.Round(2*x[i]) / 20 // quantised, so the string grazes walls
			}
		}
		for _, eps := range []float64{0.01, 0.05, 0.6, 10} {
			y, fitted := make([]float64, len(x)), solver.Fit(x, eps)
			fitted.Fill(y)
			want := byDefinition(x, y)
			simd.Each(func(level simd.Level) {
				for f, got := range extractor.Extract(x, fitted) {
					if !(math.Abs(got-want[f]) <= 1e-13) {
						t.Fatalf("%v, n=%d eps=%g: %s is %v, want %v", level, len(x), eps, features.Names()[f], got, want[f])
					}
				}
			})
		}
	}
}

// uneven has long stretches with many knots and with none, and ends anywhere in a block.
func uneven(r *rand.Rand, n int) []float64 {
	x, size := make([]float64, n), 1.0
	for i := range x {
		if r.IntN(400) == 0 {
			size = []float64{0.001, 0.05, 0.2, 1}[r.IntN(4)]
		}
		x[i] = size * r.NormFloat64()
	}
	return x
}

func TestLongSignalsFollowTheDefinitionsAndRoundAlikeInAllKernels(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	var solver tautstring.Solver
	var extractor features.Extractor
	for trial := range 90 {
		x := uneven(r, 2040+trial%3*2048+trial/3)
		y, fitted := make([]float64, len(x)), solver.Fit(x, []float64{0.001, 0.1, 0.5, 3}[trial%4])
		fitted.Fill(y)
		want, got := byDefinition(x, y), map[simd.Level][features.Count]float64{}
		simd.Each(func(level simd.Level) {
			got[level] = extractor.Extract(x, fitted)
			for f, value := range got[level] {
				if !(math.Abs(value-want[f]) <= 1e-13) {
					t.Fatalf("%v, trial %d: %s is %v, want %v", level, trial, features.Names()[f], value, want[f])
				}
			}
		})
		if wide, ran := got[simd.AVX512]; ran && wide != got[simd.AVX2] {
			t.Fatalf("trial %d: AVX-512 gives %v, and AVX2 %v", trial, wide, got[simd.AVX2])
		}
	}
}

func ExampleExtractor() {
	x := []float64{0, 0, 3, 0, 0}
	var solver tautstring.Solver
	var extractor features.Extractor
	for f, value := range extractor.Extract(x, solver.Fit(x, 1)) {
		fmt.Printf("%s %.3f\n", features.Names()[f], value)
	}
	// Output:
	// segments 0.600
	// inflections 0.500
	// noise_variation 1.000
	// string_variation 0.500
	// noise_power 1.414
	// string_power 0.707
}
