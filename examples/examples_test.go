// Package examples_test runs the Go examples as a user would: in a module of their own.
package examples_test

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ecgpipe/ecgpipe/internal/synth"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
	"github.com/ecgpipe/ecgpipe/output"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// run copies an example into a new module that requires ours, and returns what it prints.
func run(t *testing.T, example string, args ...string) string {
	t.Helper()
	root, module := testenv.Root(), t.TempDir()
	for _, file := range []string{"examples/" + example + "/main.go", "go.sum", "go.mod"} {
		content, err := os.ReadFile(filepath.Join(root, file))
		check(t, err)
		if file == "go.mod" {
			const ours = "github.com/ecgpipe/ecgpipe"
			content = []byte(strings.Replace(string(content), ours, "example.test/"+example, 1) +
				"require " + ours + " v0.0.0\nreplace " + ours + " => " + root + "\n")
		}
		check(t, os.WriteFile(filepath.Join(module, filepath.Base(file)), content, 0o666))
	}
	command := exec.Command(testenv.Program(t, "go"), append([]string{"run", "."}, args...)...)
	var stderr strings.Builder
	command.Dir, command.Stderr = module, &stderr
	printed, err := command.Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, &stderr)
	}
	return string(printed)
}

func TestEmbedFinishesARun(t *testing.T) {
	input, dir := t.TempDir(), t.TempDir()
	for i := range uint64(3) {
		check(t, synth.WriteRecord(input, fmt.Sprint("r", i), i, 100, 6))
	}
	printed := run(t, "embed", input, dir)
	folder, err := output.Open(dir)
	check(t, err)
	status, err := folder.Status()
	if check(t, err); !status.Finished || !strings.Contains(printed, "3 done") {
		t.Errorf("finished: %t\n%s", status.Finished, printed)
	}
}

func printedBeats(t *testing.T, record string) (seconds []float64) {
	t.Helper()
	for _, line := range strings.Fields(run(t, "beats", record)) {
		at, err := strconv.ParseFloat(line, 64)
		check(t, err)
		seconds = append(seconds, at)
	}
	return seconds
}

func TestBeatsPrintsKnownTimes(t *testing.T) {
	const rate = 250.0
	want := []float64{0.5, 1.3, 2.15, 2.9, 3.7, 4.6, 5.4, 6.15, 7, 7.8, 8.65, 9.4}
	table := []byte("time (s),II (mV)\n")
	for i := range int(10 * rate) {
		now, mV := float64(i)/rate, 0.0
		wave := func(centre, width float64) float64 {
			return math.Exp(-(now - centre) * (now - centre) / width / width)
		}
		for _, at := range want {
			mV += wave(at, 0.015) + 0.2*wave(at+0.25, 0.06)
		}
		table = fmt.Appendf(table, "%.3f,%.4f\n", now, mV)
	}
	record := filepath.Join(t.TempDir(), "record.csv")
	check(t, os.WriteFile(record, table, 0o666))
	got := printedBeats(t, record)
	if !floats.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 0.01 }) {
		t.Errorf("got %.3f, want %v", got, want)
	}
}

func TestBeatsPrintsThoseOfMITBIH101(t *testing.T) {
	record, err := filepath.Abs(testenv.Data(t, "mitdb", "101.hea"))
	check(t, err)
	seconds := printedBeats(t, record)
	if inFirstMinute, _ := slices.BinarySearch(seconds, 60); inFirstMinute != 71 || !slices.IsSorted(seconds) {
		t.Errorf("%d of %d beats lie in the first minute, where the annotators mark 71", inFirstMinute, len(seconds))
	}
}
