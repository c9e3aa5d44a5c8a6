package linalg

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func identity(n int) Matrix {
	m := NewMatrix(n, n)
	for i := range n {
		m.Set(i, i, 1)
	}
	return m
}

// withSpectrum returns a symmetric matrix with these eigenvalues and random eigenvectors.
func withSpectrum(random *rand.Rand, values []float64) Matrix {
	n := len(values)
	vectors, a := randomMatrix(random, n, n, false), NewMatrix(n, n)
	Orthonormalize(vectors)
	new(Workspace).Compose(a, vectors, values)
	return a
}

var spectra = map[string]func(i float64) float64{
	"spread":   func(i float64) float64 { return 1 - i/3 },
	"graded":   func(i float64) float64 { return math.Pow(10, -2*i) },
	"repeated": func(i float64) float64 { return -math.Floor(i / 3) },
	"close":    func(i float64) float64 { return 1 - i*1e-13 },
	"rank one": func(i float64) float64 { return max(1-i, 0) },
	"zero":     func(float64) float64 { return 0 },
	"huge":     func(i float64) float64 { return 1e300 / (1 + i) },
	"tiny":     func(i float64) float64 { return 1e-290 / (1 + i) },
}

func spectrum(n int, value func(float64) float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = value(float64(i))
	}
	return values
}

func TestEigenRecoversKnownSpectra(t *testing.T) {
	eachPath(t, func(t *testing.T, random *rand.Rand) {
		var w Workspace
		for name, value := range spectra {
			for _, n := range []int{1, 2, 3, 5, 8, 12, 16, 17, 33, 110} {
				want := spectrum(n, value)
				a, tolerance := withSpectrum(random, want), 1e-13*LargestMagnitude(want)
				values, alone, vectors, back := make([]float64, n), make([]float64, n), NewMatrix(n, n), NewMatrix(n, n)
				w.Eigen(values, vectors, a)
				w.Eigen(alone, Matrix{}, a)
				w.Compose(back, vectors, values)
				wantClose(t, name+": values", asRow(values), asRow(want), tolerance)
				wantClose(t, name+": values alone", asRow(alone), asRow(values), 0)
				wantClose(t, name+": recomposed", back, a, tolerance)
				wantClose(t, name+": orthonormality", plainProduct(vectors, vectors.T()), identity(n), 1e-13)
			}
		}
	})
}

func TestEigenOfNonFiniteIsNaN(t *testing.T) {
	for _, bad := range []float64{math.NaN(), math.Inf(1)} {
		a, values := identity(4), make([]float64, 4)
		a.Set(2, 2, bad)
		new(Workspace).Eigen(values, NewMatrix(4, 4), a)
		if slices.ContainsFunc(values, func(v float64) bool { return !math.IsNaN(v) }) {
			t.Errorf("with %v the values are %v", bad, values)
		}
	}
}

// A series drifts, with eigenvalues that cross, and now and then jumps.
func TestTrackerAgreesWithEigen(t *testing.T) {
	eachPath(t, func(t *testing.T, random *rand.Rand) {
		var w Workspace
		var tracker Tracker
		for name, value := range spectra {
			for n := 1; n <= maxTracked+1; n++ {
				tracker.Reset(n, true)
				values := spectrum(n, value)
				from, to, tolerance := withSpectrum(random, values), withSpectrum(random, values), 1e-9*LargestMagnitude(values)
				a, back, followed := NewMatrix(n, n), NewMatrix(n, n), 0
				for step := range 40 {
					share := float64(step)/500 + float64(step/10)/4
					Scale(a.Data, 1-share, from.Data)
					AddScaled(a.Data, a.Data, share, to.Data)
					Copy(tracker.Matrix(), a)
					got := tracker.Solve(&w)
					w.Eigen(values, Matrix{}, a)
					tracker.Compose(&w, back, got)
					wantClose(t, name+": values", asRow(got), asRow(values), tolerance)
					wantClose(t, name+": recomposed", back, a, tolerance)
					followed += min(tracker.history/2, 1)
				}
				if name == "spread" && n <= maxTracked && followed < 30 {
					t.Errorf("size %d: only %d of 40 steps were refined", n, followed)
				}
			}
		}
	})
}

func TestPseudoInverse(t *testing.T) {
	eachPath(t, func(t *testing.T, random *rand.Rand) {
		for _, n := range []int{1, 4, 20} {
			regular := withSpectrum(random, spectrum(n, func(i float64) float64 { return 1 / (1 + i) }))
			got := NewMatrix(n, n)
			new(Workspace).PseudoInverse(got, regular)
			wantClose(t, "inverse", plainProduct(got, regular), identity(n), 1e-12)

			ones, want := NewMatrix(n, n), NewMatrix(n, n)
			for i := range ones.Data {
				ones.Data[i], want.Data[i] = 1, 1/float64(n*n)
			}
			new(Workspace).PseudoInverse(got, ones)
			wantClose(t, "singular", got, want, 1e-12)
		}
	})
}

func TestLeadingVectorsSpanLowRankUnfoldings(t *testing.T) {
	eachPath(t, func(t *testing.T, random *rand.Rand) {
		for _, shape := range [][2]int{{6, 40}, {40, 6}, {40, 2}} {
			x := plainProduct(randomMatrix(random, shape[0], 2, false), randomMatrix(random, 2, shape[1], false))
			u := NewMatrix(4, shape[0])
			new(Workspace).LeadingVectors(u, x.Data, ModeOf(shape[:], 0))
			wantClose(t, "orthonormality", plainProduct(u, u.T()), identity(4), 1e-13)
			wantClose(t, "projection", plainProduct(u.Top(2).T(), plainProduct(u.Top(2), x)), x, 1e-12)
		}
	})
}

func BenchmarkEigen(b *testing.B) {
	for _, n := range []int{3, 6, 12, 50, 500} {
		a := withSpectrum(rand.New(rand.NewPCG(1, 2)), spectrum(n, spectra["spread"]))
		values := make([]float64, n)
		var w Workspace
		for _, vectors := range []Matrix{NewMatrix(n, n), {}} {
			b.Run(fmt.Sprintf("size=%d/vectors=%d", n, vectors.Rows), func(b *testing.B) {
				for b.Loop() {
					w.Eigen(values, vectors, a)
				}
			})
		}
	}
}
