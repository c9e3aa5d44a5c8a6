package experiment

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/ecgpipe/ecgpipe/denoise"
	"github.com/ecgpipe/ecgpipe/internal/sys/shard"
	"github.com/ecgpipe/ecgpipe/tensor"
)

func tinyGrid() Grid {
	return Grid{
		Orders: []int{3}, Shapes: []string{Uniform, Stretched}, Sizes: []int{3, 4}, Ranks: []int{1, 3},
		SNRs: []float64{10, -5}, Methods: []string{"hooi", "xrank"}, Trials: 2, Seed: 7,
	}
}

func alone() Options {
	return Options{Shard: shard.Whole, Workers: 2, Memory: 1 << 30, Progress: io.Discard}
}

func part(index, count int) Options {
	opts := alone()
	opts.Shard = shard.Shard{Index: index, Count: count}
	return opts
}

func newPath(t *testing.T) string { return filepath.Join(t.TempDir(), "study.csv") }

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func write(t *testing.T, path string, content []byte) {
	t.Helper()
	if err := os.WriteFile(path, content, 0o644); err != nil {
		t.Fatal(err)
	}
}

// wantWhole requires the file that one uninterrupted run of the grid writes.
func wantWhole(t *testing.T, path string, g Grid) {
	t.Helper()
	single, opts := newPath(t), alone()
	opts.Workers = 1
	must(Run(t.Context(), single, g, opts))
	got, want := must(os.ReadFile(path)), must(os.ReadFile(single))
	if !bytes.Equal(got, want) || bytes.Count(got, []byte("\n")) != 1+g.trialCount()*len(g.Methods) {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("error %v, want one with %q", err, text)
	}
}

func TestGeneratorFollowsThePaper(t *testing.T) {
	lengths, modes := []int{}, map[int]bool{}
	for number := range 200 {
		tr := trial{order: 3, shape: Stretched, size: 5, rank: 3, snr: -5, number: number}
		dims := tr.dims(1)
		lengths, modes[slices.Index(dims, slices.Max(dims))] = append(lengths, slices.Max(dims)), true
		if sorted := slices.Sorted(slices.Values(dims)); sorted[0] != 5 || sorted[1] != 5 {
			t.Fatalf("shape %v", dims)
		}
	}
	if low, high := slices.Min(lengths), slices.Max(lengths); low > 8 || high < 120 || high > 125 || len(modes) != 3 {
		t.Errorf("lengths from %d to %d in %d modes", low, high, len(modes))
	}
	tr := trial{order: 4, shape: Uniform, size: 6, rank: 3, snr: -5}
	clean, noisy := tr.tensors(1)
	var svd mat.SVD
	svd.Factorize(clean.Unfold(2), mat.SVDNone)
	if snr := tensor.SNR(clean, noisy); math.Abs(snr+5) > 1e-9 || svd.Rank(1e-10) != 3 {
		t.Errorf("SNR %g, rank %d", snr, svd.Rank(1e-10))
	}
	tr.snr = 20
	same, _ := tr.tensors(1)
	other, _ := tr.tensors(2)
	if !slices.Equal(same.Data(), clean.Data()) || slices.Equal(other.Data(), clean.Data()) {
		t.Error("the clean tensor must follow the seed, and not the SNR")
	}
}

func TestEveryDenoiserIsInTheStudy(t *testing.T) {
	if !subset(denoise.Names(), Methods()) {
		t.Errorf("%v lacks some of %v", Methods(), denoise.Names())
	}
}

// The expected means were recorded when every method agreed with its reference
// values. A method that drifts by a tenth of a decibel fails here.
func TestSliceOfTheStudy(t *testing.T) {
	g := Grid{
		Orders: []int{3, 4}, Shapes: []string{Uniform}, Sizes: []int{8}, Ranks: []int{1, 2, 5},
		SNRs: []float64{5, -5}, Methods: Methods(), Trials: 2, Seed: 3, Tune: true,
	}
	study := must(Run(t.Context(), newPath(t), g, alone()))
	for i, want := range [][]float64{
		{0.84, 2.49, 9.08, 10.24, 7.49, 4.32, 6.17, 11.23},
		{1.81, 9.51, 17.42, 16.59, 12.61, 4.46, 6.77, 18.06},
	} {
		for m, sample := range study.samples(g.families()[i]) {
			if got := stat.Mean(sample, nil); !(math.Abs(got-want[m]) < 0.1) {
				t.Errorf("order %d, %s: %.2f dB, want %.2f", g.Orders[i], g.Methods[m], got, want[m])
			}
		}
	}
}

func TestShardsAtOnceEqualOneRun(t *testing.T) {
	path := newPath(t)
	var group errgroup.Group
	for i := range 5 {
		group.Go(func() error { _, err := Run(t.Context(), path, tinyGrid(), part(i, 5)); return err })
	}
	if err := group.Wait(); err != nil {
		t.Fatal(err)
	}
	wantWhole(t, path, tinyGrid())
}

func TestAnIncompleteStudyHasNoFileTablesOrPlots(t *testing.T) {
	path := newPath(t)
	must(Run(t.Context(), path, tinyGrid(), part(0, 3)))
	must(Run(t.Context(), path, tinyGrid(), part(2, 3)))
	study := must(Open(path))
	if status := study.Status(3); study.Complete() || !strings.HasSuffix(status, "shards with work left: 1") {
		t.Error(status)
	}
	_, _, err := study.Figures()
	for _, err := range []error{err, study.WriteTables(io.Discard), study.Save()} {
		wantError(t, err, "of 32 trials done")
	}
	if _, err := os.Stat(path); err == nil {
		t.Error("the file exists")
	}
	must(Run(t.Context(), path, tinyGrid(), part(1, 3)))
	wantWhole(t, path, tinyGrid())
}

func TestResumingRedoesOnlyTornAndMissingRows(t *testing.T) {
	path := newPath(t)
	must(Run(t.Context(), path, tinyGrid(), part(0, 2)))
	journal := must(filepath.Glob(path + ".parts/*.journal"))[0]
	content := must(os.ReadFile(journal))
	content[bytes.IndexByte(content, '.')+1] ^= 1 // still a number, but the wrong one
	write(t, journal, content[:len(content)-9])

	must(Run(t.Context(), path, tinyGrid(), part(0, 2)))
	for _, other := range must(filepath.Glob(path + ".parts/*.journal")) {
		if rows := bytes.Count(must(os.ReadFile(other)), []byte("\n")); other != journal && rows != 2 {
			t.Errorf("%d rows were redone, want 2", rows)
		}
	}
	must(Run(t.Context(), path, tinyGrid(), alone()))
	wantWhole(t, path, tinyGrid())
	if left := must(os.ReadDir(filepath.Dir(path))); len(left) != 1 {
		t.Errorf("left behind: %v", left)
	}

	whole := must(os.ReadFile(path))
	write(t, path, whole[:len(whole)-200])
	must(Run(t.Context(), path, tinyGrid(), alone()))
	wantWhole(t, path, tinyGrid())
}

func TestCancelledRunSaysHowToGoOn(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := Run(ctx, newPath(t), tinyGrid(), alone())
	if wantError(t, err, "the same command resumes"); !errors.Is(err, context.Canceled) {
		t.Errorf("%v is no cancellation", err)
	}
}

func TestOtherSettingsAreRefusedUnlessTheyExtend(t *testing.T) {
	for _, first := range []Options{alone(), part(0, 2)} {
		path, extend := newPath(t), alone()
		extend.Extend = true
		must(Run(t.Context(), path, tinyGrid(), first))
		for text, change := range map[string]func(*Grid){
			"--seed 7, not --seed 8":        func(g *Grid) { g.Seed = 8 },
			"--tune=false, not --tune=true": func(g *Grid) { g.Tune = true },
			"--sizes 3,4, not --sizes 3":    func(g *Grid) { g.Sizes = []int{3} },
		} {
			g := tinyGrid()
			change(&g)
			_, err := Run(t.Context(), path, g, extend)
			wantError(t, err, text)
		}
		larger := tinyGrid()
		larger.Trials, larger.Methods = 3, []string{"hooi", "cp", "xrank"}
		_, err := Run(t.Context(), path, larger, alone())
		wantError(t, err, "Add --extend")
		must(Run(t.Context(), path, larger, extend))
		wantWhole(t, path, larger)
	}
}

func TestOtherFilesAreLeftAlone(t *testing.T) {
	stored := string(must(os.ReadFile("testdata/v1/whole.csv")))
	lines := strings.SplitAfter(stored, "\n")
	for text, content := range map[string]string{
		"does not hold a study":  "name,age",
		"line 2: 3 columns":      header + "\n1,2,3\n",
		`"x" is not a valid`:     strings.Replace(stored, "\n3,", "\nx,", 1),
		`format version "2"`:     strings.ReplaceAll(stored, ",1\n", ",2\n"),
		"this row is a repeat, ": stored + lines[1],
	} {
		path := newPath(t)
		write(t, path, []byte(content))
		_, err := Run(t.Context(), path, must(Open("testdata/v1/whole.csv")).grid, alone())
		if wantError(t, err, text); string(must(os.ReadFile(path))) != content {
			t.Errorf("%s: the file was changed", text)
		}
	}
}

// The fixtures hold one study, finished and half done. Finishing the second
// shows that the files still read, and that the generator has not changed.
func TestFormatVersion1(t *testing.T) {
	whole, path := must(Open("testdata/v1/whole.csv")), newPath(t)
	if err := os.CopyFS(path+partsSuffix, os.DirFS("testdata/v1/half.csv.parts")); err != nil {
		t.Fatal(err)
	}
	if status := must(Open(path)).Status(2); !strings.HasSuffix(status, "shards with work left: 1") {
		t.Error(status)
	}
	for i, got := range must(Run(t.Context(), path, whole.grid, alone())).outputs {
		if math.Abs(got-whole.outputs[i]) > 1e-6 {
			t.Errorf("%g, want the row %s", got, whole.lines[i])
		}
	}
}

func TestTrialsThatCannotFitAreRefusedFirst(t *testing.T) {
	g, path := tinyGrid(), newPath(t)
	g.Sizes = []int{3, 2000}
	_, err := Run(t.Context(), path, g, alone())
	if wantError(t, err, "size 2000"); len(must(os.ReadDir(filepath.Dir(path)))) > 0 {
		t.Error("work was started")
	}
}

func TestTablesAndFiguresAverageTheRightRows(t *testing.T) {
	g := tinyGrid()
	s := &Study{grid: g}
	for i := range g.trialCount() {
		tr := g.trial(i)
		for m := range g.Methods {
			value := tr.snr + float64(100*m+10*tr.size+tr.rank+2*tr.number)
			if tr.shape == Stretched {
				value += 1000
			}
			s.lines, s.outputs = append(s.lines, "done"), append(s.outputs, value)
		}
	}
	var b strings.Builder
	if err := s.WriteTables(&b); err != nil {
		t.Fatal(err)
	}
	got := strings.Join(strings.Fields(b.String()), " ")
	for _, want := range []string{
		"uniform, ranks 1,3: 8 tensors a cell input hooi xrank 10 48.00 (5.6) 148.00 (5.6) -5 33.00",
		"stretched, low rank (1) and high noise: 4 tensors a cell input hooi xrank -5 1032.00 (5.9) 1132.00",
	} {
		if !strings.Contains(got, want) {
			t.Errorf("%q is missing from:\n%s", want, &b)
		}
	}
	bySize, byRank, _ := s.Figures()
	size, rank := bySize.Panels[0].Series[1], byRank.Panels[1].Series[0]
	if !slices.Equal(size.Y, []float64{135.5, 145.5}) || !slices.Equal(rank.Y, []float64{1039.5, 1041.5}) ||
		math.Abs(size.High[0]-136.5) > 1e-9 {
		t.Errorf("by size %+v\nby rank %+v", size, rank)
	}
}
