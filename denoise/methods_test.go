package denoise

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ecgpipe/ecgpipe/internal/format/npy"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
	"github.com/ecgpipe/ecgpipe/tensor"
)

// The baseline takes none of our short cuts: no tracked eigenvectors, no smaller
// side of a tall unfolding, no compression.
func TestAgreesWithTheNumPyBaseline(t *testing.T) {
	python, dir := testenv.Python(t, "numpy"), t.TempDir()
	shapes := [][]int{
		{5, 6, 12}, {5, 6, 12, 3}, {30, 4, 5}, {4, 30, 5}, {3, 4, 3, 40}, {14, 17, 20}, {6, 1, 8, 3}, {9, 4, 11, 10},
	}
	inputs := make([]*tensor.Dense, len(shapes))
	for i, shape := range shapes {
		_, inputs[i] = planted(uint64(i), 3, 0.2, shape...)
		file, err := os.Create(filepath.Join(dir, fmt.Sprint(i, ".npy")))
		if err != nil || npy.Write(file, inputs[i]) != nil || file.Close() != nil {
			t.Fatal("cannot write the input", err)
		}
	}
	command := exec.Command(python, "-B", "-c", `
import pathlib, sys, numpy, denoisers
for path in list(pathlib.Path(sys.argv[1]).iterdir()):
    for name, method in denoisers.METHODS.items():
        numpy.save(path.with_stem(path.stem + name), method(numpy.load(path)))`, dir)
	command.Dir = filepath.Join(testenv.Root(), "bench", "baseline")
	command.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1")
	if output, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	for i, x := range inputs {
		for _, name := range PaperNames() {
			t.Run(fmt.Sprint(name, x.Shape()), func(t *testing.T) {
				want, err := npy.ReadFile(filepath.Join(dir, fmt.Sprint(i, name, ".npy")))
				if err != nil {
					t.Fatal(err)
				}
				got, _ := denoised(t, name, Options{}, x)
				wantNear(t, got, want, 1e-8*x.Norm())
			})
		}
	}
}

func TestTuneKeepsTheBestOfTheGrid(t *testing.T) {
	for _, name := range PaperNames() {
		for _, noise := range []float64{0, 0.05, 1, 5, 50} {
			clean, noisy := planted(7, 2, noise, 6, 7, 8)
			want, wantInfo := denoised(t, name, Options{}, noisy)
			if wantInfo.HasLambda() {
				want = nil
				for _, lambda := range []float64{0.01, 0.1, 1, 10} {
					for _, accuracy := range []float64{0.90, 0.95} {
						got, info := denoised(t, name, Options{Lambda: lambda, Accuracy: accuracy}, noisy)
						if want == nil || tensor.SNR(clean, got) > tensor.SNR(clean, want) {
							want, wantInfo = got, info
							wantInfo.Oracle = true
						}
					}
				}
			}
			m, _ := New(name, Options{})
			got := tensor.New(6, 7, 8)
			info, err := Tune(m, got, noisy, clean)
			if err != nil || info != wantInfo || !slices.Equal(got.Data(), want.Data()) {
				t.Errorf("%s at noise %v: %+v, want %+v; error %v", name, noise, info, wantInfo, err)
			}
		}
	}
	m, _ := New("xrank", Options{})
	_, err := Tune(m, tensor.New(2, 2), tensor.New(2, 2), tensor.New(2, 3))
	wantError(t, err, "the clean tensor has shape [2 3]")
	_, err = Tune(m, tensor.New(1, 2), tensor.New(1, 2), tensor.FromData([]float64{0, math.NaN()}, 1, 2))
	wantError(t, err, "in the clean tensor, element [0 1] is NaN")
}

func TestAmpRoundsRepeatOnTheResidual(t *testing.T) {
	_, x := planted(8, 3, 0.1, 5, 6, 7)
	want, _ := denoised(t, "amp", Options{}, x)
	residual := x.Clone()
	floats.Sub(residual.Data(), want.Data())
	second, _ := denoised(t, "amp", Options{}, residual)
	floats.Add(want.Data(), second.Data())
	got, info := denoised(t, "amp", Options{Rounds: 2}, x)
	wantNear(t, got, want, 1e-12*x.Norm())
	if info.Rank != 2 || info.Sweeps != 10 {
		t.Errorf("%+v", info)
	}
}

// The gradient of a quartic invariant, written out: every way to deal the four
// indices to three copies of x. A mode is tied to the output by one of the three,
// and the other two share its index.
func TestSharpMapMatchesItsDefinition(t *testing.T) {
	shape := []int{2, 3, 2, 3}
	_, x := planted(9, 2, 0.5, shape...)
	x = scaledBy(1/x.Norm(), x)
	digits := func(n, base int) [4]int {
		return [4]int{n % base, n / base % base, n / base / base % base, n / base / base / base}
	}
	index := func(at int) [4]int { return [4]int{at / 18, at / 6 % 3, at / 3 % 2, at % 3} }
	want := tensor.New(shape...)
	for deal := range 81 {
		owner := digits(deal, 3)
		if slices.Min(owner[:]) == slices.Max(owner[:]) {
			continue // ‖x‖²·x, which the sharp map leaves out
		}
		weight := 1.0 / 6 // a frame is dealt in 6 ways, and so is a tetrahedron, which counts twice
		if slices.Contains(owner[:], 0) && slices.Contains(owner[:], 1) && slices.Contains(owner[:], 2) {
			weight *= 2
		}
		for out := range want.Data() {
			for inner := range want.Data() {
				term := weight
				for copy := range 3 {
					at := index(inner)
					for n, c := range owner {
						if c == copy {
							at[n] = index(out)[n]
						}
					}
					term *= x.At(at[:]...)
				}
				want.Data()[out] += term
			}
		}
	}
	a, got := newAmp(Options{Map: "sharp"}).(*amp), tensor.New(shape...)
	a.views = appendThreeWays(nil, shape)
	a.amplify(got.Data(), x.Data(), shape)
	wantNear(t, got, want, 1e-12)
}

func TestRanksBeyondAModesSizeStillHelp(t *testing.T) {
	_, x := planted(10, 8, 0.1, 7, 3, 3)
	for _, name := range []string{"cp", "hooi"} {
		three, _ := denoised(t, name, Options{Rank: 3}, x)
		six, info := denoised(t, name, Options{Rank: 6}, x)
		if gain := tensor.SNR(x, six) - tensor.SNR(x, three); !(gain > 6) || info.Rank != 6 {
			t.Errorf("%s: rank 6 fits %.1f dB better than rank 3; %+v", name, gain, info)
		}
	}
}

func TestModelsSumToTheResults(t *testing.T) {
	_, x := planted(11, 2, 0.1, 4, 9, 5)
	x, opts := scaledBy(40, x), Options{Rank: 3}
	check := func(name string, got *tensor.Dense, info Info, err error) {
		t.Helper()
		want, wantInfo := denoised(t, name, opts, x)
		if err != nil || info != wantInfo {
			t.Fatalf("%s: %+v, want %+v; error %v", name, info, wantInfo, err)
		}
		wantNear(t, got, want, 1e-12*x.Norm())
	}
	expand := func(core *tensor.Dense, factors []*mat.Dense) *tensor.Dense {
		for n, factor := range factors {
			if length := mat.Norm(factor.ColView(1), 2); math.Abs(length-1) > 1e-12 {
				t.Errorf("a column of factor %d has length %v", n, length)
			}
			core = core.ModeProduct(n, factor)
		}
		return core
	}

	cp, info, err := FitCP(x, opts)
	diagonal := tensor.New(3, 3, 3)
	for r, weight := range cp.Weights {
		diagonal.Data()[13*r] = weight
		if weight < 0 || r > 0 && weight > cp.Weights[r-1] {
			t.Errorf("weights %v", cp.Weights)
		}
	}
	check("cp", expand(diagonal, cp.Factors), info, err)

	tucker, info, err := FitTucker(x, opts)
	check("hooi", expand(tucker.Core, tucker.Factors), info, err)

	for name, fit := range map[string]func(*tensor.Dense, Options) ([]*tensor.Dense, Info, error){
		"slicerank": FitSliceRank, "xrank": FitXRank,
	} {
		parts, info, err := fit(x, opts)
		total := tensor.New(x.Shape()...)
		nuclear := make([]float64, len(parts))
		for n, part := range parts {
			floats.Add(total.Data(), part.Data())
			var svd mat.SVD
			svd.Factorize(part.Unfold(n), mat.SVDNone)
			nuclear[n] = floats.Sum(svd.Values(nil))
		}
		norm := floats.Norm(nuclear, map[string]float64{"slicerank": 1, "xrank": 2}[name])
		if want := math.Pow(norm/total.Norm(), 2); math.Abs(info.StableRank-want) > 1e-8 {
			t.Errorf("%s: stable rank %v, but that of the parts is %v", name, info.StableRank, want)
		}
		check(name, total, info, err)
	}
}
