package main

import (
	"io"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/denoise"
	"github.com/ecgpipe/ecgpipe/internal/format/npy"
	"github.com/ecgpipe/ecgpipe/internal/sys/atomicfile"
	"github.com/ecgpipe/ecgpipe/tensor"
)

// denoiseFiles moves to a new folder with a rank-1 tensor, a noisy copy, and some that are wrong.
func denoiseFiles(t *testing.T) (clean, noisy *tensor.Dense) {
	t.Chdir(t.TempDir())
	clean, noisy = tensor.New(8, 9, 10), tensor.New(8, 9, 10)
	random := rand.New(rand.NewPCG(1, 2))
	for i := range clean.Data() {
		clean.Data()[i] = float64((i/90 + 1) * (i/10%9 + 2) * (i%10 - 3))
		noisy.Data()[i] = clean.Data()[i] + 50*random.NormFloat64()
	}
	holed := noisy.Clone()
	holed.Data()[11] = math.NaN()
	infinite, empty, thin := holed.Clone(), noisy.Clone(), tensor.FromData([]float64{1, -1, 1, math.NaN()}, 2, 2)
	infinite.Data()[12] = math.Inf(-1)
	for i := range 90 {
		empty.Data()[90+i] = math.NaN()
	}
	for name, x := range map[string]*tensor.Dense{
		"clean.npy": clean, "noisy.npy": noisy, "cut.npy": noisy, "inf.npy": infinite, "slice.npy": empty, "thin.npy": thin,
		"nan.npy": holed, "matrix.npy": tensor.New(4, 5), "vector.npy": tensor.New(4),
	} {
		if err := atomicfile.Write(name, func(w io.Writer) error { return npy.Write(w, x) }); err != nil {
			t.Fatal(err)
		}
	}
	if err := os.Truncate("cut.npy", 1000); err != nil {
		t.Fatal(err)
	}
	return clean, noisy
}

func TestDenoiseWritesWhatTheMethodGives(t *testing.T) {
	_, noisy := denoiseFiles(t)
	for _, c := range []struct {
		method string
		opts   denoise.Options
		flags  []string
		prints []string
	}{
		{"auto", denoise.Options{}, []string{"--clean=clean.npy"}, []string{"rank         1\n", "noise SD", "dB, from"}},
		{"cp", denoise.Options{Rank: 2}, []string{"--rank=2"}, []string{"8×9×10", "rank         2\n", "sweeps", "converged"}},
		{"amp", denoise.Options{Rounds: 2}, []string{"--rounds=2", "--map=sharp"}, []string{"rank         2\n"}},
		{"xrank", denoise.Options{Lambda: 0.5, Accuracy: 0.9}, []string{"--lambda=0.5", "--accuracy=0.9"},
			[]string{"stable rank", "0.5\n"}},
	} {
		out := ecgpipe(t, 0, append([]string{"denoise", "noisy.npy", "-o", "out.npy", "--method", c.method}, c.flags...)...)
		wantText(t, out.stdout, c.prints...)
		method, _ := denoise.New(c.method, c.opts)
		want := noisy.Clone()
		if _, err := method.Denoise(want, noisy); err != nil {
			t.Fatal(err)
		}
		if got, err := npy.ReadFile("out.npy"); err != nil || !math.IsInf(tensor.SNR(want, got), 1) {
			t.Errorf("%s: the file differs from the method's result; error %v", c.method, err)
		}
	}
	tuned := ecgpipe(t, 0, "denoise", "noisy.npy", "-o", "out.npy", "--method=xrank", "--tune", "--clean=clean.npy")
	wantText(t, tuned.stdout, "oracle")
}

func TestDenoiseRefusesBadInputAndKeepsTheOutput(t *testing.T) {
	denoiseFiles(t)
	if err := os.WriteFile("out.npy", []byte("earlier"), 0o644); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		status int
		want   string
		args   []string
	}{
		{exitCouldNotRun, "cut.npy: the file holds 109 of 720 values", []string{"cut.npy"}},
		{exitCouldNotRun, "inf.npy: auto: element [0 1 2] is -Inf", []string{"inf.npy"}},
		{exitCouldNotRun, "slice.npy: auto: slice 1 of mode 0", []string{"slice.npy"}},
		{exitCouldNotRun, "each of the 3 modes", []string{"noisy.npy", "--method=hooi", "--rank=3,4"}},
		{exitCouldNotRun, "rank 11 is too large for mode 2", []string{"noisy.npy", "--method=hooi", "--rank=3,4,11"}},
		{exitUsage, "must be positive", []string{"noisy.npy", "--method=hooi", "--rank=3,0,2"}},
		{exitUsage, "--rank takes a whole number", []string{"noisy.npy", "--method=hooi", "--rank=3,,2"}},
		{exitUsage, "cp has one rank", []string{"noisy.npy", "--method=cp", "--rank=3,4,2"}},
		{exitCouldNotRun, "nan.npy holds NaN", []string{"noisy.npy", "--clean=nan.npy"}},
		{exitCouldNotRun, "matrix.npy: the shape is [4 5]", []string{"noisy.npy", "--clean=matrix.npy"}},
		{exitCouldNotRun, "order 3 and 4", []string{"matrix.npy", "--method=amp"}},
		{exitCouldNotRun, "order 2 or more", []string{"vector.npy"}},
		{exitCouldNotRun, "of memory", []string{"noisy.npy", "--method=cp", "--rank=100000000"}},
		{exitCouldNotRun, "absent.npy", []string{"absent.npy"}},
		{exitUsage, "xrank, auto", []string{"noisy.npy", "--method=pca"}},
		{exitUsage, "--rank is for --method cp or hooi", []string{"noisy.npy", "--rank=2"}},
		{exitUsage, "--lambda must be above 0", []string{"noisy.npy", "--method=xrank", "--lambda=0"}},
		{exitUsage, "--tune needs --clean", []string{"noisy.npy", "--method=xrank", "--tune"}},
		{exitUsage, "would overwrite", []string{"./out.npy"}},
	} {
		wantText(t, ecgpipe(t, c.status, append([]string{"denoise", "-o", "out.npy"}, c.args...)...).stderr, c.want)
	}
	if content, _ := os.ReadFile("out.npy"); string(content) != "earlier" {
		t.Errorf("the output became %q", content)
	}
}

func TestDenoiseFillsWhatIsMissing(t *testing.T) {
	clean, _ := denoiseFiles(t)
	for _, flags := range [][]string{{}, {"--method=cp", "--rank=1"}, {"--method=hooi", "--rank=1,2,2"}} {
		out := ecgpipe(t, 0, append([]string{"denoise", "nan.npy", "-o", "out.npy", "--clean=clean.npy"}, flags...)...)
		wantText(t, out.stdout, "filled       1 of 720", "dB on the known entries", "dB on the filled")
		got, err := npy.ReadFile("out.npy")
		if err != nil || !(tensor.SNR(clean, got) > 15) || strings.Contains(out.stdout, "NaN") {
			t.Errorf("%v: error %v, after %s", flags, err, out.stdout)
		}
	}
	wantText(t, ecgpipe(t, 0, "denoise", "noisy.npy", "-o", "out.npy", "--method=hooi", "--rank=3,4,2").stdout,
		"rank         3,4,2\n")
	wantText(t, ecgpipe(t, 0, "denoise", "thin.npy", "-o", "out.npy").stderr, "do not trust 1 of the filled")
}

func TestDenoiseSaysWhenTheFillingStalls(t *testing.T) {
	denoiseFiles(t)
	const size, rank = 60, 30
	x, random := tensor.New(size, size), rand.New(rand.NewPCG(1, 2))
	for range rank {
		factors := make([]float64, 2*size)
		for i := range factors {
			factors[i] = random.NormFloat64()
		}
		for i := range x.Data() {
			x.Data()[i] += factors[i/size] * factors[size+i%size]
		}
	}
	for _, i := range random.Perm(size * size)[:1000] {
		x.Data()[i] = math.NaN()
	}
	noError(t, atomicfile.Write("high.npy", func(w io.Writer) error { return npy.Write(w, x) }))
	said := ecgpipe(t, 0, "denoise", "high.npy", "-o", "out.npy")
	wantText(t, said.stdout, "converged    no: the filling stalled")
	wantText(t, said.stderr, "high.npy", "did not converge")
	if said := ecgpipe(t, 0, "denoise", "nan.npy", "-o", "out.npy"); said.stderr != "" {
		t.Errorf("a tensor of rank 1: %s", said.stderr)
	}
}
