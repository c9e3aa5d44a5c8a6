package ecg

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os/exec"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ecgpipe/ecgpipe/internal/synth"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
)

func TestParseFilter(t *testing.T) {
	for spec, want := range map[string]string{
		"": "none", "None": "none", "0.50-40": "0.5-40", "notch60, 0.5 - 40 Hz": "0.5-40,notch60", "NOTCH50": "notch50",
		"0.5-": "highpass0.5", "-40": "lowpass40", "0-40": "lowpass40", "lowpass40,highpass1": "1-40",
	} {
		f, err := ParseFilter(spec)
		if again, _ := ParseFilter(want); err != nil || f.String() != want || again != f {
			t.Errorf("%q is %v (%v), want %s", spec, f, err, want)
		}
	}
	for _, spec := range []string{
		"40", "40-0.5", "5-5", "notch", "notch55", "notch50,notch60", "1-40,2-30", "0,5-40", "nan-40", "1-inf", "-", "1-40,",
	} {
		if f, err := ParseFilter(spec); err == nil {
			t.Errorf("%q was read as %v", spec, f)
		}
	}
}

func TestAgainstSciPy(t *testing.T) {
	python := testenv.Python(t, "scipy")
	header, samples := synth.Generate(synth.Spec{Name: "r", Rate: 1000, Seconds: 5.003})
	x := load(t, open(t, header, samples), leads("V3")).Signals[0]
	floats.AddConst(3, x)
	got := map[string][]float64{} // by the Python that should give the same
	for expression, spec := range map[string]string{
		"band(x, [0.5, 40], 'bandpass')":             "0.5-40",
		"band(x, [0.05, 150], 'bandpass')":           "0.05-150",
		"band(x, [8, 9], 'bandpass')":                "8-9",
		"band(x, 0.67, 'highpass')":                  "highpass0.67",
		"band(x, 400, 'lowpass')":                    "lowpass400",
		"notch(x, 50)":                               "notch50",
		"notch(band(x, [0.5, 100], 'bandpass'), 60)": "0.5-100,notch60",
	} {
		f, _ := ParseFilter(spec)
		got[expression] = slices.Clone(x)
		if err := f.apply([][]float64{got[expression]}, 1000); err != nil {
			t.Fatal(err)
		}
	}
	for _, c := range [][4]float64{
		{1000, 500, 1, 2}, {1000, 360, 9, 25}, {257, 500, 500, 257}, {100, 500, 5, 1}, {62.5, 100, 8, 5},
	} {
		y, err := Resample(x, c[0], c[1])
		if err != nil {
			t.Fatal(err)
		}
		got[fmt.Sprintf("signal.resample_poly(x - x.mean(), %g, %g, padtype='edge') + x.mean()", c[2], c[3])] = y
	}
	script := `
import json, sys, numpy
from scipy import signal
x = numpy.array(json.load(sys.stdin))
band = lambda x, edges, kind: signal.sosfiltfilt(signal.butter(4, edges, kind, fs=1000, output='sos'), x)
notch = lambda x, hz: signal.filtfilt(*signal.iirnotch(hz, 30, fs=1000), x)
json.dump({e: eval(e).tolist() for e in sys.argv[1:]}, sys.stdout)`
	cmd := exec.Command(python, "-c", script)
	for expression := range got {
		cmd.Args = append(cmd.Args, expression)
	}
	input, _ := json.Marshal(x)
	cmd.Stdin = bytes.NewReader(input)
	output, err := cmd.Output()
	var want map[string][]float64
	if err != nil || json.Unmarshal(output, &want) != nil {
		t.Fatal(err, string(output))
	}
	for expression, y := range got {
		if len(y) != len(want[expression]) {
			t.Fatalf("%s: %d samples, want %d", expression, len(y), len(want[expression]))
		}
		difference := floats.Distance(y, want[expression], math.Inf(1))
		t.Logf("%s: %.2g mV", expression, difference)
		if !(difference < 1e-8) {
			t.Errorf("%s: off by %g mV", expression, difference)
		}
	}
}

func TestResamplingKeepsSlowWavesAndStopsAliases(t *testing.T) {
	wave := func(hz, rate float64, n int) []float64 {
		x := make([]float64, n)
		for i := range x {
			x[i] = math.Sin(2 * math.Pi * hz * float64(i) / rate)
		}
		return x
	}
	for _, from := range []float64{1000, 999.56, 1000 / 3.0} {
		x := wave(10, from, 2000)
		floats.Add(x, wave(90, from, 2000))
		y, err := Resample(x, from, 100)
		if err != nil {
			t.Fatal(err)
		}
		if d := floats.Distance(y[20:180], wave(10, 100, 180)[20:], math.Inf(1)); d > 0.005 {
			t.Errorf("from %g Hz: off by %g", from, d)
		}
	}
	for n := range 4 {
		if y, err := Resample([]float64{1, 2, 4}[:n], 2, 3); err != nil || len(y) != (3*n+1)/2 {
			t.Errorf("%d samples give %v, %v", n, y, err)
		}
	}
	for _, to := range []float64{0, -1, math.NaN(), math.Inf(1), 1e-9} {
		if _, err := Resample([]float64{1, 2}, 500, to); err == nil {
			t.Errorf("a rate of %g was accepted", to)
		}
	}
}
