package pipeline

import (
	"context"
	"fmt"
	"slices"

	"github.com/ecgpipe/ecgpipe/denoise"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
	"github.com/ecgpipe/ecgpipe/internal/stage/intake"
	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
	"github.com/ecgpipe/ecgpipe/internal/stage/method"
	"github.com/ecgpipe/ecgpipe/output"
	"github.com/ecgpipe/ecgpipe/tensor"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

// worker owns the scratch space of one core. Nothing in it outlives a task as a value.
type worker struct {
	*Processor
	builder   *layout.Builder
	layouts   map[string]tensorize.Layout
	denoisers map[string]denoise.Method
	cleaners  map[string]method.Cleaner
	noisy     [][]float64

	plainCleaners map[string]method.Cleaner // for Clean
}

func (p *Processor) newWorker() (w *worker, err error) {
	w = &worker{
		Processor: p, layouts: p.Layouts(), noisy: make([][]float64, len(p.settings.Leads)),
		denoisers: map[string]denoise.Method{}, cleaners: map[string]method.Cleaner{},
		plainCleaners: map[string]method.Cleaner{},
	}
	if w.builder, err = layout.NewBuilder(p.settings.layoutSetup()); err != nil {
		return nil, err
	}
	setup := &method.Setup{Model: p.model}
	setup.Spec, _ = p.settings.layoutSetup().Spec()
	for _, name := range p.settings.Methods {
		if m, usesSignal := method.Named(name); usesSignal {
			w.cleaners[name] = m.New(setup)
		} else if w.denoisers[name], err = denoise.New(name, denoise.Options{}); err != nil {
			return nil, err
		}
	}
	return w, nil
}

// baseline is a loaded record with its as-recorded tensors.
type baseline struct {
	*intake.Record
	addNoise noiseAdder
	clean    *layout.Signal
}

func (w *worker) prepare(r *intake.Record, recorded *layout.Signal) (*baseline, error) {
	if err := w.checkModel(r.Recording.Rate); err != nil {
		return nil, err
	}
	b := &baseline{Record: r, clean: recorded}
	if len(w.settings.SNRs) > 0 {
		b.addNoise = w.noiseFor(r.Recording)
	}
	return b, w.builder.Build(b.clean, nil, nil)
}

// level returns, by layout, the rows of one noise level; snr is nil for no added noise.
func (w *worker) level(ctx context.Context, b *baseline, snr *float64) (rows map[string][]output.Tensor, err error) {
	rows = map[string][]output.Tensor{}
	add := func(name string, row output.Tensor) {
		row.Record, row.Patient, row.SNR = b.ID, b.Info.Patient, snr
		row.TensorSNR = tensorSNR(b.clean.Tensors[name], row.Values)
		rows[name] = append(rows[name], row)
	}
	observed := b.clean
	if snr != nil {
		if observed, err = w.withNoise(b, *snr); err != nil {
			return nil, err
		}
		for name, values := range observed.Tensors {
			add(name, output.Tensor{Method: output.NoMethod, Values: values})
		}
	}
	in := &method.Input{Signal: observed, Record: b.ID, Key: b.Recording.Key, Info: b.Info}
	built := []*layout.Signal{observed}
	for _, name := range w.settings.Methods {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if w.cleaners[name] != nil {
			err = w.clean(name, in, &built, add)
		} else {
			err = w.denoise(name, observed, b.clean, add)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	for _, name := range w.settings.Layouts {
		for _, row := range rows[name] {
			if layout.Named(name).Strings && notFinite(linalg.LargestMagnitude(row.Values)) {
				return nil, fmt.Errorf("%s gave a value that is not finite", row.Method)
			}
		}
	}
	return rows, nil
}

// withNoise returns the noisy signal, whose samples are valid until the next call.
func (w *worker) withNoise(b *baseline, snr float64) (*layout.Signal, error) {
	s := b.clean.With(make([][]float64, len(b.clean.Leads)))
	for lead, x := range b.clean.Samples {
		// Unless something needs all leads at once, one buffer serves and stays in the cache.
		buffer := &w.noisy[0]
		if w.reader.Cleaners > 0 {
			buffer = &w.noisy[lead]
		}
		s.Samples[lead] = linalg.Resize(buffer, len(x))
	}
	return s, w.builder.Build(s, func(lead int) error { return b.addNoise(s.Samples, lead, snr) }, nil)
}

// clean applies a method that works on the signal. built gathers the level's signals, since two methods may give one.
func (w *worker) clean(name string, in *method.Input, built *[]*layout.Signal, add func(string, output.Tensor)) error {
	out, err := w.cleaners[name](in)
	if err != nil {
		return err
	}
	cleaned := in.With(out.Samples)
	cleaned.Strings = out.Strings
	like := (*built)[max(0, slices.IndexFunc(*built, cleaned.SharesSamples))]
	if err := w.builder.Build(cleaned, nil, like); err != nil {
		return err
	}
	*built = append(*built, cleaned)
	for layout, values := range cleaned.Tensors {
		add(layout, output.Tensor{Method: name, Values: values, Oracle: new(false), InTraining: out.InTraining})
	}
	return nil
}

// denoise applies a method that sees only the tensors.
func (w *worker) denoise(name string, observed, clean *layout.Signal, add func(string, output.Tensor)) (err error) {
	for _, l := range w.settings.Layouts {
		if !layout.Named(l).LowRank {
			continue
		}
		shape := w.layouts[l].Shape
		noisy, denoised := tensor.FromData(observed.Tensors[l], shape...), tensor.New(shape...)
		var info denoise.Info
		if w.settings.Tune {
			info, err = denoise.Tune(w.denoisers[name], denoised, noisy, tensor.FromData(clean.Tensors[l], shape...))
		} else {
			info, err = w.denoisers[name].Denoise(denoised, noisy)
		}
		if err != nil {
			return err
		}
		row := describe(info)
		row.Method, row.Values = name, denoised.Data()
		add(l, row)
	}
	return nil
}

func describe(info denoise.Info) output.Tensor {
	row := output.Tensor{Sweeps: new(int32(info.Sweeps)), Converged: &info.Converged, Oracle: &info.Oracle}
	if info.HasRank() {
		row.Rank = new(int32(info.Rank))
	}
	if info.HasStableRank() {
		row.StableRank = &info.StableRank
	}
	if info.HasLambda() {
		row.Lambda = &info.Lambda
	}
	return row
}

// tensorSNR returns nil where the ratio is not finite.
func tensorSNR(clean, estimate []float64) *float64 {
	if snr := layout.TensorSNR(clean, estimate); !notFinite(snr) {
		return &snr
	}
	return nil
}

func notFinite(v float64) bool { return v-v != 0 }
