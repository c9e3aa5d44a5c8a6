package pipeline

import (
	"context"
	"fmt"
	"slices"

	"github.com/ecgpipe/ecgpipe/denoise"
	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/view/score"
	"github.com/ecgpipe/ecgpipe/restore"
	"github.com/ecgpipe/ecgpipe/tensor"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

// worker owns the scratch space of one core. Nothing in it outlives a task as a value.
type worker struct {
	*Job
	builder   *tensorize.Builder
	denoisers map[string]denoise.Method
	restorer  *restore.Restorer // nil if no method needs the signal
	noisy     [][]float64
}

func newWorker(job *Job) (*worker, error) {
	w := &worker{Job: job, denoisers: map[string]denoise.Method{}, noisy: make([][]float64, len(job.settings.Leads))}
	spec := tensorSpec(job.settings)
	var err error
	w.builder, err = tensorize.New(spec)
	for _, name := range job.settings.Methods {
		switch {
		case err != nil:
		case usesSignal(name):
			w.restorer, err = restore.New(spec, job.model)
		default:
			w.denoisers[name], err = denoise.New(name, denoise.Options{})
		}
	}
	return w, err
}

// baseline is a loaded record with its as-recorded tensors.
type baseline struct {
	*Subject
	addNoise NoiseAdder
	clean    tensorize.Tensors
}

func (w *worker) prepare(s *Subject) (_ *baseline, err error) {
	if err := w.checkModel(s.Recording.Rate); err != nil {
		return nil, err
	}
	b := &baseline{Subject: s, addNoise: w.NoiseFor(s.Recording)}
	b.clean, err = w.builder.Build(s.Recording.Signals)
	return b, err
}

// level returns, by layout, the rows of one noise level; snr is nil for no added noise.
func (w *worker) level(ctx context.Context, s *baseline, snr *float64) (map[string][]store.TensorRow, error) {
	signals, observed := s.Recording.Signals, s.clean
	var err error
	if snr != nil {
		if signals, observed, err = w.addNoise(s, *snr); err != nil {
			return nil, err
		}
	}
	var restored restore.Result
	if w.restorer != nil {
		signal := restore.Signal{Rate: s.Recording.Rate, Leads: s.Recording.Leads, Samples: signals}
		if restored, err = w.restorer.Restore(signal, observed); err != nil {
			return nil, err
		}
	}
	rows := map[string][]store.TensorRow{}
	for _, layout := range w.settings.Layouts {
		clean, noisy := pick(s.clean, layout), pick(observed, layout)
		add := func(method string, result *tensor.Dense, row store.TensorRow) {
			row.Record, row.Patient, row.SNR, row.Method, row.Tensor = s.ID, s.Info.Patient, snr, method, result.Data()
			if gain := score.TensorSNR(clean.Data(), row.Tensor); finite(gain) {
				row.TensorSNR = &gain
			}
			rows[layout] = append(rows[layout], row)
		}
		if snr != nil {
			add(store.NoMethod, noisy, store.TensorRow{})
		}
		for _, method := range w.settings.Methods {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			switch method {
			case LeadWiener:
				add(method, pick(restored.LeadWiener, layout), store.TensorRow{Oracle: new(false)})
			case Calibrated:
				inTraining := w.model.Saw(s.Info.Database, s.Info.Patient, s.ID, s.Recording.Key)
				add(method, pick(restored.Calibrated, layout), store.TensorRow{Oracle: new(false), InTraining: &inTraining})
			default:
				denoised := tensor.New(noisy.Shape()...)
				info, err := w.denoise(w.denoisers[method], denoised, noisy, clean)
				if err != nil {
					return nil, fmt.Errorf("%s: %w", method, err)
				}
				add(method, denoised, describe(info))
			}
		}
		for _, row := range rows[layout] {
			if slices.ContainsFunc(row.Tensor, func(v float64) bool { return v-v != 0 }) {
				return nil, fmt.Errorf("%s gave a value that is not finite", row.Method)
			}
		}
	}
	return rows, nil
}

// addNoise returns the noisy leads, valid until the next call, and their tensors.
func (w *worker) addNoise(s *baseline, snr float64) ([][]float64, tensorize.Tensors, error) {
	observed := w.builder.Blank(len(s.Recording.Signals))
	for lead, x := range s.Recording.Signals {
		// Unless a method needs all leads at once, one buffer serves and stays in the cache.
		buffer := &w.noisy[0]
		if w.restorer != nil {
			buffer = &w.noisy[lead]
		}
		*buffer = slices.Grow((*buffer)[:0], len(x))[:len(x)]
		if err := s.addNoise(*buffer, lead, snr); err != nil {
			return nil, observed, err
		}
		if err := w.builder.SetLead(observed, lead, *buffer); err != nil {
			return nil, observed, err
		}
	}
	return w.noisy, observed, nil
}

func (w *worker) denoise(method denoise.Method, dst, noisy, clean *tensor.Dense) (denoise.Info, error) {
	if w.settings.Tune {
		return denoise.Tune(method, dst, noisy, clean)
	}
	return method.Denoise(dst, noisy)
}

func describe(info denoise.Info) store.TensorRow {
	row := store.TensorRow{Sweeps: new(int32(info.Sweeps)), Converged: &info.Converged, Oracle: &info.Oracle}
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

func pick(tensors tensorize.Tensors, layout string) *tensor.Dense {
	if layout == store.Whole {
		return tensors.Whole
	}
	return tensors.Windows
}
