package tautstring

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ecgpipe/ecgpipe/internal/kernel/simd"
)

// shapes are the kinds of signal that the properties are checked on.
var shapes = map[string]func(r *rand.Rand, i, n int, last float64) float64{
	"noise":     func(r *rand.Rand, _, _ int, _ float64) float64 { return r.NormFloat64() },
	"walk":      func(r *rand.Rand, _, _ int, last float64) float64 { return last + 0.2*r.NormFloat64() },
	"quantised": func(r *rand.Rand, _, _ int, _ float64) float64 { return float64(r.IntN(7)) * 0.05 },
	"stairs": func(r *rand.Rand, _, _ int, last float64) float64 {
		return math.Round(last*20+float64(r.IntN(3)-1)) / 20
	},
	"constant": func(*rand.Rand, int, int, float64) float64 { return -3.7 },
	"monotone": func(r *rand.Rand, _, _ int, last float64) float64 { return last + 0.1*r.Float64() },
	"ramp":     func(_ *rand.Rand, i, n int, _ float64) float64 { return 3 * float64(i) / float64(n) },
	"parabola": func(_ *rand.Rand, i, n int, _ float64) float64 { return 30 * math.Pow(float64(i)/float64(n)-0.4, 2) },
	"wave": func(r *rand.Rand, i, _ int, _ float64) float64 {
		return math.Sin(float64(i)/70) + 0.003*r.NormFloat64()
	},
}

var widths = []float64{0, 0.01, 0.025, 0.05, 0.1575, 0.3, 0.6, 1.5, 4}

func signal(shape string, seed uint64, n int) []float64 {
	r := rand.New(rand.NewPCG(seed, uint64(n)))
	x, last := make([]float64, n), 0.0
	for i := range x {
		last = shapes[shape](r, i, n, last)
		x[i] = last
	}
	return x
}

func eachSignal(t *testing.T, check func(t *testing.T, x []float64)) {
	for shape := range shapes {
		t.Run(shape, func(t *testing.T) {
			for seed := range uint64(12) {
				for _, n := range []int{1, 2, 3, 4, 7, 33, 100 + int(seed), 1500} {
					check(t, signal(shape, seed, n))
				}
			}
			check(t, signal(shape, 1, 20_000))
		})
	}
}

// proveOptimal checks the conditions that only the taut string meets.
func proveOptimal(t *testing.T, x []float64, eps float64, s String) {
	t.Helper()
	if !slices.IsSorted(s.At) || len(slices.Compact(slices.Clone(s.At))) != len(s.At) {
		t.Fatalf("n=%d eps=%g: knots are out of order", len(x), eps)
	}
	y := make([]float64, len(x))
	s.Fill(y)
	const slack = 1e-11
	for i := range x {
		bend := (y[min(i+1, len(y)-1)] - y[i]) - (y[i] - y[max(i-1, 0)])
		switch offset := y[i] - x[i]; {
		case !(math.Abs(offset) <= eps+slack):
			t.Fatalf("n=%d eps=%g: sample %d is %g from the signal", len(x), eps, i, offset)
		case bend > slack && offset < eps-slack, bend < -slack && offset > -eps+slack:
			t.Fatalf("n=%d eps=%g: sample %d bends by %g away from its wall", len(x), eps, i, bend)
		}
	}
	if low, high := slices.Min(x), slices.Max(x); high-low <= 2*eps && math.Abs(y[0]-(low+high)/2) > slack {
		t.Fatalf("n=%d eps=%g: a level string lies at %g, want %g", len(x), eps, y[0], (low+high)/2)
	}
}

func TestSolverIsOptimal(t *testing.T) {
	var solver Solver
	eachSignal(t, func(t *testing.T, x []float64) {
		for _, eps := range widths {
			proveOptimal(t, x, eps, solver.Fit(x, eps))
		}
	})
}

// joined spells out the string of a window.
func joined(w Window, whole String) String {
	s := String{slices.Clone(w.Head.At), slices.Clone(w.Head.Height)}
	for k, at := range whole.At {
		if at -= int32(w.Offset); len(w.Tail.At) > 0 && at > s.At[len(s.At)-1] && at < w.Tail.At[0] {
			s = String{append(s.At, at), append(s.Height, whole.Height[k])}
		}
	}
	return String{append(s.At, w.Tail.At...), append(s.Height, w.Tail.Height...)}
}

func checkLadder(t *testing.T) {
	var whole Ladder
	var windows [3]Ladder
	eachSignal(t, func(t *testing.T, x []float64) {
		size := len(x) / len(windows)
		whole.Reset(x)
		for w := range windows {
			windows[w].Reset(x[w*size:][:size])
		}
		// The last two widths step back down the ladder.
		for _, eps := range append(slices.Clone(widths), 0.02, 0.02) {
			proveOptimal(t, x, eps, whole.Fit(eps))
			for w := 0; w < len(windows) && size > 0; w++ {
				proveOptimal(t, x[w*size:][:size], eps, joined(windows[w].FitWindow(&whole, w*size), whole.knots.string()))
			}
		}
	})
}

func TestLadderIsOptimal(t *testing.T) {
	simd.Each(func(level simd.Level) { t.Run(level.String(), checkLadder) })
}

func TestLadderEqualsSolverAtEveryVectorLevel(t *testing.T) {
	var solver Solver
	var ladder Ladder
	eachSignal(t, func(t *testing.T, x []float64) {
		want, got := make([]float64, len(x)), make([]float64, len(x))
		for _, eps := range []float64{0.01, 0.3} {
			solver.Fit(x, eps).Fill(want)
			simd.Each(func(level simd.Level) {
				ladder.Reset(x)
				ladder.Fit(eps).Fill(got)
				if gap := floats.Distance(got, want, math.Inf(1)); !(gap <= 1e-12) {
					t.Fatalf("%v, n=%d eps=%g: the strings are %g apart", level, len(x), eps, gap)
				}
			})
		}
	})
}

// The kernels seek knots in single precision, which must never show.
func TestNearTiesAndExtremeSizesAreFittedExactly(t *testing.T) {
	var solver Solver
	var ladder Ladder
	r := rand.New(rand.NewPCG(3, 4))
	for trial := range 60 {
		x, scale := signal("quantised", uint64(trial), 3000), []float64{1, 0x1p-70, 0x1p-200, 0x1p90, 0x1p140}[trial%5]
		jitter, offset := math.Pow(10, -5-float64(trial%6)), float64(trial%4/3*100)
		for i := range x {
			x[i] = scale * (x[i] + offset + jitter*r.NormFloat64())
		}
		x[r.IntN(len(x))] += scale * float64(trial%3*30)
		want, got := make([]float64, len(x)), make([]float64, len(x))
		simd.Each(func(level simd.Level) {
			ladder.Reset(x)
			for _, eps := range []float64{0.0125, 0.025, 0.05, 0.1} {
				solver.Fit(x, eps*scale).Fill(want)
				ladder.Fit(eps * scale).Fill(got)
				if gap := floats.Distance(got, want, math.Inf(1)) / scale; !(gap <= 1e-12) {
					t.Fatalf("%v, trial %d, eps=%g: the strings are %g apart", level, trial, eps, gap)
				}
			}
		})
	}
}

// patchwork changes its shape and size now and then, so that each stretch is unlike the one before.
func patchwork(r *rand.Rand, n int) (x []float64) {
	names := slices.Sorted(maps.Keys(shapes))
	for len(x) < n {
		piece := signal(names[r.IntN(len(names))], r.Uint64(), 1+r.IntN(900))
		floats.Scale([]float64{0.03, 0.3, 1, 3}[r.IntN(4)], piece)
		x = append(x, piece...)
	}
	return x[:n]
}

func TestSignalsOfChangingKindAreFittedAtEveryLength(t *testing.T) {
	var whole, window Ladder
	r := rand.New(rand.NewPCG(5, 6))
	for trial := range 150 {
		x := patchwork(r, trial%5*stretch+2+trial/2)
		offset := r.IntN(len(x) / 2)
		part := x[offset : len(x)-r.IntN(len(x)/2)]
		simd.Each(func(simd.Level) {
			whole.Reset(x)
			window.Reset(part)
			for _, eps := range widths {
				proveOptimal(t, x, eps, whole.Fit(eps))
				proveOptimal(t, part, eps, joined(window.FitWindow(&whole, offset), whole.knots.string()))
			}
		})
	}
}

// Callers learn of such samples from the features, so a fit has to come back with knots that can be followed.
func TestSamplesThatAreNotFiniteLeaveTheKnotsInOrder(t *testing.T) {
	var ladder Ladder
	r := rand.New(rand.NewPCG(7, 8))
	for trial := range 100 {
		x := patchwork(r, 1+r.IntN(3000))
		for range 1 + trial%4*50 {
			x[r.IntN(len(x))] = []float64{math.NaN(), -math.NaN(), math.Inf(1), math.Inf(-1), math.MaxFloat64}[r.IntN(5)]
		}
		simd.Each(func(level simd.Level) {
			ladder.Reset(x)
			for _, eps := range widths {
				at := ladder.Fit(eps).At
				if !slices.IsSorted(at) || len(slices.Compact(slices.Clone(at))) < len(at) || int(at[len(at)-1]) >= len(x) {
					t.Fatalf("%v, trial %d, eps=%g: the knots are %v", level, trial, eps, at)
				}
			}
		})
	}
}

func TestEmptySignalHasNoKnots(t *testing.T) {
	var ladder Ladder
	ladder.Reset(nil)
	if len(new(Solver).Fit(nil, 1).At) != 0 || len(ladder.Fit(1).At) != 0 {
		t.Error("an empty signal has knots")
	}
}

func TestWarmFitsAllocateNothing(t *testing.T) {
	x := signal("walk", 1, 5000)
	var solver Solver
	var whole, window Ladder
	allocations := testing.AllocsPerRun(3, func() {
		whole.Reset(x)
		window.Reset(x[1000:3000])
		for _, eps := range widths {
			solver.Fit(x, eps)
			whole.Fit(eps)
			window.FitWindow(&whole, 1000)
		}
	})
	if allocations != 0 {
		t.Errorf("%g allocations", allocations)
	}
}

// BenchmarkWorstShapes shows linear time: ns/sample stays level from 10⁵ to 10⁶ samples.
func BenchmarkWorstShapes(b *testing.B) {
	var solver Solver
	var ladder Ladder
	fits := []struct {
		name string
		fit  func(x []float64)
	}{
		{"solver", func(x []float64) { solver.Fit(x, 0.01) }},
		{"ladder", func(x []float64) { ladder.Reset(x); ladder.Fit(0.01) }},
	}
	for _, shape := range []string{"ramp", "parabola", "noise"} {
		for _, f := range fits {
			for _, n := range []int{100_000, 1_000_000} {
				x := signal(shape, 1, n)
				b.Run(fmt.Sprintf("%s/%s/%d", shape, f.name, n), func(b *testing.B) {
					for b.Loop() {
						f.fit(x)
					}
					b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/sample")
				})
			}
		}
	}
}
