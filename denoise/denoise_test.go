package denoise

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ecgpipe/ecgpipe/tensor"
)

// planted returns a sum of random outer products, and a copy with noise of the
// given size relative to it.
func planted(seed uint64, rank int, noise float64, shape ...int) (clean, noisy *tensor.Dense) {
	random := rand.New(rand.NewPCG(seed, 0))
	clean = tensor.New(shape...)
	for range rank {
		term := []float64{1}
		for _, size := range slices.Backward(shape) {
			next := make([]float64, size*len(term))
			for part := range slices.Chunk(next, len(term)) {
				floats.ScaleTo(part, random.NormFloat64(), term)
			}
			term = next
		}
		floats.Add(clean.Data(), term)
	}
	noisy = clean.Clone()
	level := noise * clean.Norm() / math.Sqrt(elements(shape))
	for i := range noisy.Data() {
		noisy.Data()[i] += level * random.NormFloat64()
	}
	return clean, noisy
}

func scaledBy(factor float64, t *tensor.Dense) *tensor.Dense {
	scaled := t.Clone()
	floats.Scale(factor, scaled.Data())
	return scaled
}

var awkwardShapes = [][]int{
	{5, 6, 12}, {5, 6, 12, 3}, {1, 6, 12}, {5, 6, 1}, {1, 6, 1, 3}, {1, 1, 1}, {1, 7, 1}, {2, 2, 2},
	{7, 9}, {40, 3}, {1, 5}, {2, 30, 3}, {2, 2, 20}, {14, 3, 15}, {3, 2, 4, 2, 3},
}

// eachCase runs a test for every method on every shape that it takes.
func eachCase(t *testing.T, test func(t *testing.T, name string, shape []int)) {
	for _, name := range PaperNames() {
		for _, shape := range awkwardShapes {
			if name != "amp" || len(shape) == 3 || len(shape) == 4 {
				t.Run(fmt.Sprint(name, shape), func(t *testing.T) { test(t, name, shape) })
			}
		}
	}
}

func TestZeroGivesZero(t *testing.T) {
	eachCase(t, func(t *testing.T, name string, shape []int) {
		got, info := denoised(t, name, Options{}, tensor.New(shape...))
		if got.Norm() != 0 || !info.Converged || info.HasStableRank() {
			t.Errorf("norm %v, %+v", got.Norm(), info)
		}
	})
}

// A constant has rank 1, so most of each unfolding's singular values are zero.
func TestRankOneIsKeptOrShrunk(t *testing.T) {
	eachCase(t, func(t *testing.T, name string, shape []int) {
		constant := tensor.New(shape...)
		fill(constant.Data(), 3)
		outer, _ := planted(1, 1, 0, shape...)
		for _, x := range []*tensor.Dense{constant, scaledBy(5/outer.Norm(), outer)} {
			share := 1.0
			switch name {
			case "slicerank":
				share = 1 - 1/x.Norm()
			case "xrank": // one sweep leaves 10/11 of the rest to each mode
				share = 1 - math.Pow(10.0/11, float64(len(shape)))
			}
			got, info := denoised(t, name, Options{}, x)
			wantNear(t, got, scaledBy(share, x), 1e-6*x.Norm())
			if !info.Converged || info.HasRank() == info.HasStableRank() || info.HasLambda() != info.HasStableRank() {
				t.Errorf("%+v", info)
			}
		}
	})
}

func TestRankDeficientTensorsAreNotAmplified(t *testing.T) {
	eachCase(t, func(t *testing.T, name string, shape []int) {
		x, _ := planted(2, 2, 0, shape...)
		clear(x.Data()[:len(x.Data())/shape[0]*(shape[0]/2)]) // whole slices of zeros, as flat leads give
		got, _ := denoised(t, name, Options{}, x)
		wantNear(t, got, x, x.Norm())
	})
}

func TestResultsScaleWithTheTensor(t *testing.T) {
	eachCase(t, func(t *testing.T, name string, shape []int) {
		_, x := planted(3, 2, 0.1, shape...)
		want, wantInfo := denoised(t, name, Options{}, x)
		for _, factor := range []float64{0x1p1000, 0x1p-1000} {
			var opts Options
			if name == "slicerank" { // its λ has the tensor's unit
				opts.Lambda = factor
			}
			got, info := denoised(t, name, opts, scaledBy(factor, x))
			wantNear(t, scaledBy(1/factor, got), want, 1e-12*x.Norm())
			if info.Lambda = wantInfo.Lambda; info != wantInfo {
				t.Errorf("times %g: %+v, want %+v", factor, info, wantInfo)
			}
		}
	})
}

func TestSliceRankWithLambdaOutOfScale(t *testing.T) {
	for _, shape := range awkwardShapes {
		_, x := planted(4, 2, 0.1, shape...)
		huge := scaledBy(1e300, x)
		got, info := denoised(t, "slicerank", Options{}, huge)
		wantNear(t, got, huge, 1e-7*huge.Norm())
		if !isFinite(info.StableRank) {
			t.Errorf("%v at 1e300: %+v", shape, info)
		}
		for _, factor := range []float64{1e-300, 1e-320} {
			if got, info := denoised(t, "slicerank", Options{}, scaledBy(factor, x)); got.Norm() != 0 || !info.Converged {
				t.Errorf("%v at %g: norm %v, %+v", shape, factor, got.Norm(), info)
			}
		}
	}
}

// Beyond the tensor's rank, a Gram matrix's eigenvectors are rounding error, yet so small a λ keeps them.
func TestSliceRankWithTinyLambdaKeepsLowRankTensors(t *testing.T) {
	for seed := range uint64(20) {
		for _, shape := range [][]int{{2, 6, 12}, {3, 6, 12}, {2, 3}, {5, 6, 12, 3}} {
			_, x := planted(seed, 1+int(seed%2), 0, shape...)
			got, _ := denoised(t, "slicerank", Options{Lambda: 1e-12}, x)
			wantNear(t, got, x, 1e-7*x.Norm())
		}
	}
}

func TestEarlierCallsLeaveNoTrace(t *testing.T) {
	used := map[string]Method{}
	eachCase(t, func(t *testing.T, name string, shape []int) {
		if used[name] == nil {
			used[name], _ = New(name, Options{})
		}
		for seed := range uint64(2) {
			_, x := planted(seed, 3, 0.3, shape...)
			want, wantInfo := denoised(t, name, Options{}, x)
			info, err := used[name].Denoise(x, x) // in place, too
			if err != nil || info != wantInfo || !slices.Equal(x.Data(), want.Data()) {
				t.Errorf("a used method differs from a new one: %+v, want %+v; error %v", info, wantInfo, err)
			}
		}
	})
}

func TestWarmMethodsDoNotAllocate(t *testing.T) {
	_, whole := planted(5, 3, 0.1, 5, 6, 12)
	_, windows := planted(5, 3, 0.1, 5, 6, 12, 3)
	results := []*tensor.Dense{whole.Clone(), windows.Clone()}
	for _, name := range PaperNames() {
		m, _ := New(name, Options{})
		allocations := testing.AllocsPerRun(2, func() {
			for i, x := range [...]*tensor.Dense{windows, whole} {
				if _, err := Tune(m, results[1-i], x, x); err != nil {
					t.Fatal(err)
				}
			}
		})
		if allocations > 0 {
			t.Errorf("%s allocates %v times", name, allocations)
		}
	}
}

// allocated returns the bytes that a new method allocates, garbage included.
func allocated(tb testing.TB, name string, opts Options, x *tensor.Dense) int64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	denoised(tb, name, opts, x)
	runtime.ReadMemStats(&after)
	return int64(after.TotalAlloc-before.TotalAlloc) - int64(8*len(x.Data()))
}

func TestMemoryIsAnUpperBound(t *testing.T) {
	opts := Options{Rank: 4, Accuracy: 0.01}
	for _, name := range PaperNames() {
		for _, shape := range [][]int{
			{6000, 4, 5}, {4, 6000, 5}, {30, 31, 32}, {12, 12, 12, 12}, {3, 2, 3000, 3}, {150, 160},
		} {
			bound, err := Memory(name, opts, shape...)
			if name == "amp" && len(shape) == 2 && err != nil {
				continue
			}
			_, x := planted(6, 2, 0.01, shape...)
			if used := allocated(t, name, opts, x); err != nil || used > bound || bound > 30*8*int64(len(x.Data()))+4<<20 {
				t.Errorf("%s %v: used %d bytes, estimated %d, error %v", name, shape, used, bound, err)
			}
		}
	}
	if bound, _ := Memory("cp", Options{}, 1<<30, 1<<30, 1<<30); bound < 1<<60 {
		t.Errorf("the estimate overflows: %d", bound)
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("error %v, want one with %q", err, text)
	}
}

func TestBadInputIsRefused(t *testing.T) {
	for _, name := range PaperNames() {
		m, _ := New(name, Options{})
		for _, bad := range []float64{math.Inf(1), math.Inf(-1)} {
			x := tensor.New(2, 3, 4)
			x.Data()[3], x.Data()[14] = math.NaN(), bad
			_, err := m.Denoise(x.Clone(), x)
			wantError(t, err, fmt.Sprint("element [1 0 2] is ", bad))
		}
		for text, shapes := range map[string][2][]int{
			"order 2 or more": {{5}, {5}},
			"is empty":        {{2, 0, 2}, {2, 0, 2}},
			"the destination": {{2, 3, 4}, {4, 3, 2}},
		} {
			_, err := m.Denoise(tensor.New(shapes[0]...), tensor.New(shapes[1]...))
			wantError(t, err, text)
		}
	}
	for text, opts := range map[string]Options{
		"rank": {Rank: -1}, "lambda": {Lambda: math.NaN()}, "accuracy": {Accuracy: 1.5},
		"rounds": {Rounds: -2}, "sigma4 and sharp": {Map: "blunt"},
	} {
		_, err := New("cp", opts)
		wantError(t, err, text)
	}
	_, err := New("pca", Options{})
	wantError(t, err, "cp, hooi, wiener, amp, slicerank, xrank")
	_, err = Memory("amp", Options{}, 3, 3)
	wantError(t, err, "order 3 and 4")

	corner := tensor.FromData([]float64{1.7e308, 1.7e308, 1.7e308, 0}, 2, 2) // its best rank-1 fit overshoots
	m, _ := New("hooi", Options{})
	_, err = m.Denoise(corner.Clone(), corner)
	wantError(t, err, "too large")
}

// One pass takes about a minute, most of it slicerank at 500×50×50.
func BenchmarkLarge(b *testing.B) {
	for _, shape := range [][]int{{25, 25, 25}, {50, 50, 50}, {500, 50, 50}} {
		_, x := planted(1, 5, 1, shape...)
		for _, name := range Names() {
			b.Run(fmt.Sprintf("%dx%dx%d/%s", shape[0], shape[1], shape[2], name), func(b *testing.B) {
				var bytes int64
				for b.Loop() {
					bytes = allocated(b, name, Options{}, x)
				}
				b.ReportMetric(float64(bytes)/float64(8*len(x.Data())), "tensors-of-memory")
			})
		}
	}
}

func BenchmarkECG(b *testing.B) {
	for _, file := range []string{"ecg3.npy", "ecg4.npy"} {
		x := readReference(b, file)
		for _, name := range Names() {
			m, _ := New(name, Options{})
			dst := x.Clone()
			b.Run(file+"/"+name, func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					if _, err := m.Denoise(dst, x); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
