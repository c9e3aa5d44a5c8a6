package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/command/signals"
	"github.com/ecgpipe/ecgpipe/pipeline"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

// noisyRecord writes 250 s at 100 Hz: II in µV with a gap, a pressure, I, and an absent V1. It returns the clean II.
func noisyRecord(t *testing.T) (path string, clean []float64) {
	dir := writeCohort(t, t.TempDir(), 1, 100, 250)
	record, err := wfdb.Open(os.DirFS(dir), "r000")
	noError(t, err)
	recording, err := ecg.Load(record, ecg.Options{Leads: []string{"II", "I"}})
	noError(t, err)
	random, values := rand.New(rand.NewPCG(1, 2)), make([][]float64, 4)
	for i, v := range recording.Signals[0] {
		for s, value := range []float64{
			1000 * (v + 0.1*random.NormFloat64()), float64(i%97) / 4,
			recording.Signals[1][i] + 0.1*random.NormFloat64(), math.NaN(),
		} {
			values[s] = append(values[s], value)
		}
	}
	for i := 8400; i < 8430; i++ {
		values[0][i] = math.NaN()
	}
	header := wfdb.Header{Rate: 100, Comments: []string{"age: 61"}, Signals: []wfdb.Signal{
		{Description: "ii", Units: "uV", Gain: 1}, {Description: "ABP", Units: "mmHg", Gain: 4},
		{Description: "I", Units: "mV", Gain: 1000}, {Description: "V1", Units: "mV", Gain: 1000},
	}}
	path = filepath.Join(dir, "noisy")
	noError(t, wfdb.Write(path, header, func(yield func([][]float64, error) bool) { yield(values, nil) }))
	return path, recording.Signals[0]
}

func printedSignals(t *testing.T, args ...string) (columns [][]float64) {
	t.Helper()
	lines := strings.Fields(ecgpipe(t, 0, append([]string{"signals"}, args...)...).stdout)
	columns = make([][]float64, 1+strings.Count(lines[0], ","))
	for _, line := range lines[1:] {
		for s, cell := range strings.Split(line, ",") {
			v, err := strconv.ParseFloat(cell, 64)
			noError(t, err)
			columns[s] = append(columns[s], v)
		}
	}
	return columns
}

func TestSignalsCleansAnySpanAsItDoesTheWhole(t *testing.T) {
	path, clean := noisyRecord(t)
	raw := printedSignals(t, path)
	for _, method := range pipeline.SignalMethods() {
		whole := printedSignals(t, path, "--method", method)
		for s := range raw {
			if !slices.EqualFunc(raw[s], whole[s], func(a, b float64) bool { return math.IsNaN(a) == math.IsNaN(b) }) {
				t.Fatalf("%s: signal %d has other gaps", method, s)
			}
		}
		if !slices.Equal(whole[1], raw[1]) {
			t.Errorf("%s changed the pressure", method)
		}
		for from := 0; from < len(clean); from += 1000 {
			wrong := slices.DeleteFunc(floats.SubTo(make([]float64, 1000), whole[0][from:][:1000], clean[from:][:1000]),
				math.IsNaN)
			if left := stat.StdDev(wrong, nil); left > 0.08 {
				t.Errorf("%s leaves %.3f of 0.1 mV from frame %d", method, left, from)
			}
		}
		for _, span := range [][2]int{{7990, 8010}, {8350, 9100}, {9000, 9001}, {16400, 16500}, {24500, 25000}} {
			part := printedSignals(t, path, "--method", method, "--signals", "1,0",
				"--from", fmt.Sprint(span[0]), "--to", fmt.Sprint(span[1]))
			if !floats.Same(part[1], whole[0][span[0]:span[1]]) || !floats.Same(part[0], raw[1][span[0]:span[1]]) {
				t.Errorf("%s: frames %v differ from the whole's", method, span)
			}
		}
	}
}

func TestSignalsWritesWhatItPrints(t *testing.T) {
	path, _ := noisyRecord(t)
	target, args := filepath.Join(t.TempDir(), "out"), []string{path, "--method", lastSignalMethod(), "--from", "8000"}
	ecgpipe(t, 0, append([]string{"signals", "--wfdb", target + ".hea"}, args...)...)
	want := printedSignals(t, args...)
	for s, got := range printedSignals(t, target) {
		if !floats.EqualFunc(got, want[s], func(a, b float64) bool {
			return math.Abs(a-b) < 0.501/signals.CleanedGain || math.IsNaN(a) && math.IsNaN(b)
		}) {
			t.Errorf("signal %d differs", s)
		}
	}
	wantText(t, readFile(t, target+".hea"), "# age: 61", "method "+lastSignalMethod(), "4(0)/mmHg", "frame 8000")

	before := readFile(t, path+".dat")
	wantText(t, ecgpipe(t, 2, "signals", path, "-o", path).stderr, "would overwrite the input")
	wantText(t, ecgpipe(t, 2, "signals", path, "--method", lastSignalMethod(), "--digital").stderr, "--digital")
	wantText(t, ecgpipe(t, 2, "signals", path, "--method", "cp").stderr, "valid: "+pipeline.SignalMethods()[0])
	if readFile(t, path+".dat") != before {
		t.Error("the input changed")
	}
}

func TestSignalsKeepsFractionsOfAStep(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, "r 1 100 2\nr.dat 80x2 1/mV\n", dir, "r.hea")
	writeFile(t, "\x81\x82\x83\x83", dir, "r.dat")
	ecgpipe(t, 0, "signals", filepath.Join(dir, "r"), "-o", filepath.Join(dir, "copy"))
	if got := printedSignals(t, filepath.Join(dir, "copy"))[0]; !slices.Equal(got, []float64{1.5, 3}) {
		t.Errorf("got %v", got)
	}
	wantText(t, ecgpipe(t, 1, "signals", filepath.Join(dir, "r"), "--method", lastSignalMethod()).stderr, "too short")
}
