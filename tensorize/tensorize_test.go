package tensorize_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/features"
	"github.com/ecgpipe/ecgpipe/internal/kernel/simd"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
	"github.com/ecgpipe/ecgpipe/noise"
	"github.com/ecgpipe/ecgpipe/tautstring"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func load(tb testing.TB, entry data.Entry, seconds float64) [][]float64 {
	recording, _, err := entry.Load(ecg.Options{Leads: ecg.StandardLeads(), Seconds: seconds})
	if err != nil {
		tb.Fatal(err)
	}
	return recording.Signals
}

func realRecords(tb testing.TB, elem ...string) []data.Entry {
	catalog := must(data.Find(tb.Context(), []string{testenv.Data(tb, elem...)}, data.Options{}))
	tb.Cleanup(func() { _ = catalog.Close() })
	return catalog.Entries()
}

func withNoise(signals [][]float64, snr float64) [][]float64 {
	noisy := make([][]float64, len(signals))
	for lead, x := range signals {
		noisy[lead] = make([]float64, len(x))
		must(0, noise.Source{}.Add(noisy[lead], x, 1000, noise.Stream{Lead: strconv.Itoa(lead), SNR: snr}))
	}
	return noisy
}

func TestMatchesTheLaboratoryRoutine(t *testing.T) {
	file := must(os.Open(testenv.Reference(t, "features-s0014lre.csv")))
	defer func() { _ = file.Close() }()
	rows := must(csv.NewReader(file).ReadAll())[1:]
	if len(rows) != 60 {
		t.Fatalf("%d reference rows", len(rows))
	}
	signals, spec := load(t, realRecords(t, "ptbdb", "patient001", "s0014lre.hea")[0], 90), tensorize.PaperSpec()
	simd.Each(func(level simd.Level) {
		whole := must(must(tensorize.New(spec)).Build(signals)).Whole
		for _, row := range rows {
			lead, e := slices.Index(ecg.StandardLeads(), row[0]),
				slices.Index(spec.Epsilons, must(strconv.ParseFloat(row[1], 64)))
			for f, name := range features.Names() {
				want := must(strconv.ParseFloat(row[2+f], 64))
				tolerance := 1e-9 * want
				if f < 2 {
					tolerance = 2.0 / 90_000
				}
				if got := whole.At(e, f, lead); !(math.Abs(got-want) <= tolerance) {
					t.Errorf("%v: %s at %s, %s is %v, want %v", level, row[0], row[1], name, got, want)
				}
			}
		}
	})
}

// checkAgainstSolver holds the ladder and all kernels to a plain fit of each epsilon and window.
func checkAgainstSolver(t *testing.T, spec tensorize.Spec, signals [][]float64) {
	t.Helper()
	var built []tensorize.Tensors
	simd.Each(func(simd.Level) { built = append(built, must(must(tensorize.New(spec)).Build(signals))) })
	if len(built) > int(simd.AVX512) {
		if a, b := built[simd.AVX2], built[simd.AVX512]; !slices.Equal(a.Whole.Data(), b.Whole.Data()) ||
			!slices.Equal(a.Windows.Data(), b.Windows.Data()) {
			t.Error("AVX2 and AVX-512 differ")
		}
	}
	var solver tautstring.Solver
	var extractor features.Extractor
	compare := func(x []float64, eps float64, got func(tensors tensorize.Tensors, f int) float64) {
		for f, want := range extractor.Extract(x, solver.Fit(x, eps)) {
			for level, tensors := range built {
				if value := got(tensors, f); !(math.Abs(value-want) <= 1e-11*want+1e-16) {
					t.Fatalf("%v: %s at %g is %v, want %v", simd.Level(level), features.Names()[f], eps, value, want)
				}
			}
		}
	}
	for lead, x := range signals {
		for e, eps := range spec.Epsilons {
			compare(x, eps, func(ts tensorize.Tensors, f int) float64 { return ts.Whole.At(e, f, lead) })
			for w, size := 0, len(x)/spec.Windows; w < spec.Windows; w++ {
				compare(x[w*size:][:size], eps, func(ts tensorize.Tensors, f int) float64 { return ts.Windows.At(e, f, lead, w) })
			}
		}
	}
}

func TestEqualsThePlainSolver(t *testing.T) {
	signals := load(t, data.Demo().Entries()[0], 30.002)[5:8]
	unsorted := tensorize.Spec{Epsilons: []float64{0.3, 0.005, 2, 0.05}, Whole: true, Windows: 7}
	many := tensorize.Spec{Epsilons: unsorted.Epsilons, Whole: true, Windows: 17}
	for _, spec := range []tensorize.Spec{tensorize.PaperSpec(), unsorted, many} {
		checkAgainstSolver(t, spec, signals)
		for _, snr := range []float64{20, 1, -20} {
			checkAgainstSolver(t, spec, withNoise(signals, snr))
		}
	}
}

func TestEqualsThePlainSolverOnRealRecords(t *testing.T) {
	for i, entry := range realRecords(t, "ptbdb") {
		checkAgainstSolver(t, tensorize.PaperSpec(), load(t, entry, 30)[i%12:][:1])
	}
}

func TestBadSignalsAreRefused(t *testing.T) {
	builder := must(tensorize.New(tensorize.PaperSpec()))
	signals := [][][]float64{nil, {{1, 2, 3, 4, 5}}}
	for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1), 1e300} {
		for _, at := range []int{0, 1, 700, 1999} {
			x := withNoise([][]float64{slices.Repeat([]float64{0, 1}, 1000)}, 0)
			x[0][at] = bad
			signals = append(signals, x)
		}
	}
	simd.Each(func(level simd.Level) {
		for i, x := range signals {
			if _, err := builder.Build(x); err == nil {
				t.Errorf("%v: case %d was accepted", level, i)
			}
		}
	})
}

func TestBadSpecsAreRefused(t *testing.T) {
	for _, spec := range []tensorize.Spec{{Whole: true}, {Epsilons: []float64{1}}, {Epsilons: []float64{0}, Whole: true},
		{Epsilons: []float64{math.NaN()}, Whole: true}} {
		if _, err := tensorize.New(spec); err == nil {
			t.Errorf("%+v was accepted", spec)
		}
	}
}

func Example() {
	recording, _, err := data.Demo().Entries()[0].Load(ecg.Options{Leads: ecg.StandardLeads(), Seconds: 10})
	if err != nil {
		panic(err)
	}
	builder, err := tensorize.New(tensorize.PaperSpec())
	if err != nil {
		panic(err)
	}
	tensors, err := builder.Build(recording.Signals)
	fmt.Println(tensors.Whole.Shape(), tensors.Windows.Shape(), err)
	// Output: [5 6 12] [5 6 12 3] <nil>
}

// BenchmarkRealRecord builds the tensors of 90 s as recorded and at the paper's eight SNRs.
func BenchmarkRealRecord(b *testing.B) {
	clean := load(b, realRecords(b, "ptbdb", "patient001", "s0014lre.hea")[0], 90)
	grid := [][][]float64{clean}
	for _, snr := range []float64{20, 10, 5, 1, -1, -5, -10, -20} {
		grid = append(grid, withNoise(clean, snr))
	}
	builder := must(tensorize.New(tensorize.PaperSpec()))
	simd.Each(func(level simd.Level) {
		b.Run(level.String(), func(b *testing.B) {
			for b.Loop() {
				for _, signals := range grid {
					must(builder.Build(signals))
				}
			}
		})
	})
}
