package restore_test

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/noise"
	"github.com/ecgpipe/ecgpipe/restore"
	"github.com/ecgpipe/ecgpipe/tensor"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

// must is for steps that no test expects to fail.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func load(entry data.Entry, opts ecg.Options) *ecg.Recording {
	recording, _, err := entry.Load(opts)
	return must(recording, err)
}

func synthetic(opts ecg.Options) *ecg.Recording { return load(data.Demo().Entries()[0], opts) }

// withNoise adds the white noise that a run would.
func withNoise(r *ecg.Recording, snr float64) restore.Signal {
	signal := restore.Signal{Rate: r.Rate, Leads: r.Leads}
	for l, x := range r.Signals {
		y := make([]float64, len(x))
		signal.Samples = append(signal.Samples,
			must(y, noise.Source{}.Add(y, x, r.Rate, noise.Stream{Seed: 1, Record: r.Name, Lead: r.Leads[l], SNR: snr})))
	}
	return signal
}

func build(spec tensorize.Spec, samples [][]float64) tensorize.Tensors {
	return must(must(tensorize.New(spec)).Build(samples))
}

func TestLeadWienerHelpsAtEveryRateLengthAndSetOfLeads(t *testing.T) {
	spec := tensorize.PaperSpec()
	restorer := must(restore.New(spec, nil))
	for _, opts := range []ecg.Options{
		{Seconds: 20}, {Seconds: 2}, {Seconds: 10, Rate: 500}, {Seconds: 10, Rate: 257}, {Seconds: 10, Rate: 100},
		{Seconds: 2, Rate: 100},
		{Seconds: 10, Leads: []string{"II"}}, {Seconds: 10, Rate: 360, Leads: []string{"V5", "I"}},
	} {
		recording := synthetic(opts)
		clean, signal := build(spec, recording.Signals), withNoise(recording, 1)
		noisy := build(spec, signal.Samples)
		result := must(restorer.Restore(signal, noisy))
		whole := tensor.SNR(clean.Whole, result.LeadWiener.Whole) - tensor.SNR(clean.Whole, noisy.Whole)
		windows := tensor.SNR(clean.Windows, result.LeadWiener.Windows) - tensor.SNR(clean.Windows, noisy.Windows)
		if min(whole, windows) < 6 {
			t.Errorf("%+v: gained %.1f and %.1f dB", opts, whole, windows)
		}
		if !reflect.DeepEqual(signal, withNoise(recording, 1)) {
			t.Errorf("%+v: the signal changed", opts)
		}
		// The restorer has seen the signals before this one.
		if fresh := must(must(restore.New(spec, nil)).Restore(signal, tensorize.Tensors{})); !reflect.DeepEqual(result,
			fresh) {
			t.Errorf("%+v: a new restorer gives other values", opts)
		}
	}
}

func TestFlatLeadStaysZero(t *testing.T) {
	recording := synthetic(ecg.Options{Seconds: 10, Rate: 250, Leads: []string{"I", "II"}})
	recording.Signals[0] = slices.Repeat([]float64{0.3}, len(recording.Signals[1]))
	signal, restorer := withNoise(recording, 5), must(restore.New(fixtureSpec, must(restore.LoadModel(fixture))))
	result := must(restorer.Restore(signal, build(fixtureSpec, signal.Samples)))
	if !reflect.DeepEqual(result, must(restorer.Restore(signal, tensorize.Tensors{}))) {
		t.Error("the observed tensors changed the result")
	}
	for _, tensors := range []tensorize.Tensors{result.LeadWiener, result.Calibrated} {
		for f := range 6 {
			if tensors.Whole.At(0, f, 0) != 0 || tensors.Windows.At(0, f, 0, 1) != 0 || tensors.Whole.At(0, f, 1) <= 0 {
				t.Errorf("feature %d: %v", f, tensors.Whole.Data())
			}
		}
	}
}

func TestAnySignalGivesValidFeatures(t *testing.T) {
	restorer := must(restore.New(fixtureSpec, must(restore.LoadModel(fixture))))
	shapes := map[string]func(i, lead int) float64{
		"zero":      func(int, int) float64 { return 0 },
		"ramp":      func(i, _ int) float64 { return float64(i) },
		"alternate": func(i, _ int) float64 { return float64(i % 2) },
		"click":     func(i, _ int) float64 { return float64(max(0, 1-(i-3)*(i-3))) },
		"clicks":    func(i, lead int) float64 { return float64(max(0, 1-i%(63+lead))) },
		"hash":      func(i, lead int) float64 { return math.Sin(float64(i*i + lead)) },
	}
	for name, shape := range shapes {
		for _, n := range []int{4, 15, 16, 17, 200, 2501} {
			for _, scale := range []float64{1e-200, 1e-3, 1, 1e20} {
				signal := restore.Signal{Rate: 250, Leads: []string{"I", "II"}, Samples: make([][]float64, 2)}
				for i := range 2 * n {
					signal.Samples[i%2] = append(signal.Samples[i%2], scale*shape(i/2, i%2))
				}
				result, err := restorer.Restore(signal, tensorize.Tensors{})
				if err != nil {
					t.Fatalf("%s × %g, %d samples: %v", name, scale, n, err)
				}
				got := result.Calibrated
				if slices.ContainsFunc(slices.Concat(got.Whole.Data(), got.Windows.Data()),
					func(v float64) bool { return !(v >= 0 && v <= math.MaxFloat64) }) ||
					got.Whole.At(0, 0, 0) > 1 || got.Whole.At(0, 1, 0) > got.Whole.At(0, 0, 0) {
					t.Errorf("%s × %g, %d samples: %v", name, scale, n, got.Whole.Data())
				}
			}
		}
	}
}

func TestBadSignalsAreRefused(t *testing.T) {
	restorer := must(restore.New(fixtureSpec, must(restore.LoadModel(fixture))))
	x, leads := make([]float64, 500), []string{"I", "II"}
	for want, signal := range map[string]restore.Signal{
		"no sampling rate":      {Leads: leads, Samples: [][]float64{x, x}},
		"no samples":            {Rate: 250},
		"lead 2 holds 499":      {Rate: 250, Leads: leads, Samples: [][]float64{x, x[1:]}},
		"not finite":            {Rate: 250, Leads: leads, Samples: [][]float64{x, append([]float64{math.NaN()}, x[1:]...)}},
		"too few":               {Rate: 250, Leads: leads, Samples: [][]float64{x[:3], x[:3]}},
		"2 names for 1 leads":   {Rate: 250, Leads: leads, Samples: [][]float64{x}},
		"for rate 250, not 500": {Rate: 500, Leads: leads, Samples: [][]float64{x, x}},
	} {
		if _, err := restorer.Restore(signal, tensorize.Tensors{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := restorer.Restore(restore.Signal{Rate: 250, Leads: leads, Samples: [][]float64{x, x}},
		build(fixtureSpec, [][]float64{x})); err == nil {
		t.Error("took the tensors of another signal")
	}
}
