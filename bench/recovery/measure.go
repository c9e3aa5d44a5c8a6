package main

import (
	"fmt"
	"math"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
	"github.com/ecgpipe/ecgpipe/internal/stage/method"
	"github.com/ecgpipe/ecgpipe/internal/view/score"
	"github.com/ecgpipe/ecgpipe/noise"
	"github.com/ecgpipe/ecgpipe/output"
	"github.com/ecgpipe/ecgpipe/pipeline"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

const bandPass = "bandpass"

func allMethods() []string {
	return append([]string{output.NoMethod, bandPass}, pipeline.SignalMethods()...)
}

// trial is one record under one noise: its clean tensor, and what each method made of it.
type trial struct {
	clean      []float64
	tensors    [][]float64
	signalSNRs []float64
}

// measure returns a result for each method.
func (r row) measure(records []*ecg.Recording, methods []string, seed uint64) ([]result, error) {
	trials := make([]trial, len(records))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, record := range records {
		group.Go(func() (err error) {
			if trials[i], err = r.try(record, methods, seed); err != nil {
				return fmt.Errorf("%s: %w", record.Name, err)
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	results := make([]result, len(methods))
	for m := range methods {
		results[m] = summarise(trials, m)
	}
	return results, nil
}

// result is one cell of the table. Its means leave out the records that equal the clean one, whose SNR is infinite.
type result struct {
	tensorSNR, medianR2, signalSNR float64
	changed, unchanged             int
}

func summarise(trials []trial, m int) result {
	var scores score.Accumulator
	var snrs []float64
	for _, t := range trials {
		scores.Add(t.clean, t.tensors[m])
		if !math.IsInf(t.signalSNRs[m], 1) {
			snrs = append(snrs, t.signalSNRs[m])
		}
	}
	summary := scores.Summary()
	return result{summary.MeanSNR, summary.MedianR2, stat.Mean(snrs, nil), len(snrs), len(trials) - len(snrs)}
}

func (r result) String() string {
	if r.changed == 0 {
		return "unchanged"
	}
	r2 := fmt.Sprintf("%.2f", r.medianR2)
	if r.medianR2 <= -10 {
		r2 = fmt.Sprintf("%.0f", r.medianR2)
	}
	text := fmt.Sprintf("%.1f / %s (%.1f)", r.tensorSNR, r2, r.signalSNR)
	if r.unchanged > 0 {
		text += fmt.Sprintf(", and %d unchanged", r.unchanged)
	}
	return text
}

func (r row) try(record *ecg.Recording, methods []string, seed uint64) (t trial, err error) {
	setup := layout.Setup{Names: []string{layout.Whole}, Leads: record.Leads, Epsilons: tensorize.PaperSpec().Epsilons}
	builder, err := layout.NewBuilder(setup)
	if err != nil {
		return t, err
	}
	build := func(samples [][]float64, like *layout.Signal) (*layout.Signal, error) {
		s := layout.SignalOf(record).With(samples)
		return s, builder.Build(s, nil, like)
	}
	clean, err := build(record.Signals, nil)
	if err != nil {
		return t, err
	}
	samples, err := r.addNoise(record, seed)
	if err != nil {
		return t, err
	}
	noisy, err := build(samples, clean)
	if err != nil {
		return t, err
	}
	t.clean = clean.Tensors[layout.Whole]
	for _, name := range methods {
		if samples, err = apply(name, noisy); err != nil {
			return t, fmt.Errorf("%s: %w", name, err)
		}
		cleaned, err := build(samples, noisy)
		if err != nil {
			return t, fmt.Errorf("%s: %w", name, err)
		}
		t.tensors = append(t.tensors, cleaned.Tensors[layout.Whole])
		t.signalSNRs = append(t.signalSNRs, signalSNR(record.Signals, samples))
	}
	return t, nil
}

func (r row) addNoise(record *ecg.Recording, seed uint64) ([][]float64, error) {
	if r.source == nil {
		return record.Signals, nil
	}
	noisy := make([][]float64, len(record.Signals))
	for l, x := range record.Signals {
		noisy[l] = make([]float64, len(x))
	}
	stream := noise.Stream{Seed: seed, Record: record.Name, SNR: r.snr}
	return noisy, r.source.AddAtElectrodes(noisy, record.Signals, record.Leads, record.Rate, stream)
}

func apply(name string, noisy *layout.Signal) ([][]float64, error) {
	switch name {
	case output.NoMethod:
		return noisy.Samples, nil
	case bandPass:
		return filtered(noisy)
	}
	m, _ := method.Named(name)
	out, err := m.New(&method.Setup{})(&method.Input{Signal: noisy})
	return out.Samples, err
}

// filtered applies 0.5 to 40 Hz, and a notch at each frequency of mains that the rate can hold.
func filtered(s *layout.Signal) ([][]float64, error) {
	samples := s.Samples
	for spec, top := range filterStages {
		if 2*top >= s.Rate {
			continue
		}
		filter, err := ecg.ParseFilter(spec)
		if err != nil {
			return nil, err
		}
		loaded, err := ecg.LoadSource(sourceOf(s, samples), ecg.Options{Leads: s.Leads, Filter: filter})
		if err != nil {
			return nil, err
		}
		samples = loaded.Signals
	}
	return samples, nil
}

// filterStages yields the filters in order, each with its highest frequency.
func filterStages(yield func(string, float64) bool) {
	_ = yield("0.5-40", 40) && yield("notch50", 50) && yield("notch60", 60)
}

func sourceOf(s *layout.Signal, samples [][]float64) ecg.Source {
	source := ecg.Source{Name: "noisy", Rate: s.Rate, Frames: int64(len(samples[0]))}
	for _, lead := range s.Leads {
		source.Signals = append(source.Signals, ecg.Signal{Name: lead, Units: "mV"})
	}
	source.Decode = func(signals []int, from, to int64) (values [][]float64, _ error) {
		for _, i := range signals {
			values = append(values, slices.Clone(samples[i][from:to]))
		}
		return values, nil
	}
	return source
}

// signalSNR compares sums of variances over the leads, so offsets do not count.
func signalSNR(clean, estimate [][]float64) float64 {
	var signal, wrong float64
	difference := make([]float64, len(clean[0]))
	for l, x := range clean {
		signal += stat.PopVariance(x, nil)
		wrong += stat.PopVariance(floats.SubTo(difference, estimate[l], x), nil)
	}
	return 10 * math.Log10(signal/wrong)
}
