package inspect

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/pipeline"
	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

// recordings reads signals again, and vouches for each by rebuilding the tensor that was stored of it.
type recordings struct {
	view       *View
	catalog    *data.Catalog
	job        *pipeline.Job
	builder    *tensorize.Builder
	noiseError error // why the run's noise cannot be made again
}

// openRecordings looks where opts says, or else where the run's inputs were.
func (v *View) openRecordings(ctx context.Context, opts PageOptions) (*recordings, error) {
	r := &recordings{view: v, catalog: v.source.catalog}
	settings := v.Settings
	settings.Calibration = "" // the model plays no part here, and may have moved
	if opts.Noise != "" {
		settings.Noise = opts.Noise
	}
	var err error
	if r.job, r.noiseError = pipeline.NewJob(settings); r.noiseError != nil {
		settings.Noise, settings.NoiseDigest = pipeline.DefaultSettings().Noise, "" // this job only loads
		if r.job, err = pipeline.NewJob(settings); err != nil {
			return nil, err
		}
	}
	spec := tensorize.Spec{Epsilons: settings.Epsilons, Whole: true}
	if settings.Layouts[0] == store.Windows {
		spec.Whole, spec.Windows = false, settings.Windows
	}
	if r.builder, err = tensorize.New(spec); err != nil {
		return nil, err
	}
	switch {
	case r.catalog != nil:
	case len(opts.Recordings) > 0:
		r.catalog, err = data.Find(ctx, opts.Recordings, data.Options{})
	case settings.Demo:
		r.catalog = data.Demo()
	default:
		r.catalog, err = data.Find(ctx, v.source.manifest.Inputs, data.Options{})
	}
	return r, err
}

func (r *recordings) close() {
	if r.catalog != r.view.source.catalog {
		_ = r.catalog.Close() // they were only read
	}
}

func (r *recordings) load(record *Record) (*ecg.Recording, error) {
	entry, err := findEntry(r.catalog, record.Record)
	if err != nil {
		return nil, err
	}
	recording, _, err := r.job.Load(entry)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", entry.ID, err)
	}
	if !r.gives(recording.Signals, r.stored(record)[0]) {
		return nil, fmt.Errorf("%s no longer gives the stored tensor, so it is not the recording that the run read", entry.ID)
	}
	return recording, nil
}

// addNoise returns the leads with the noise that the run gave them.
func (r *recordings) addNoise(record *Record, recording *ecg.Recording, snr float64) ([][]float64, error) {
	if r.noiseError != nil {
		return nil, fmt.Errorf("%w; --noise record:PATH points at recorded noise that has moved", r.noiseError)
	}
	noisy, add := make([][]float64, len(recording.Signals)), r.job.NoiseFor(recording)
	for lead, x := range recording.Signals {
		noisy[lead] = make([]float64, len(x))
		if err := add(noisy[lead], lead, snr); err != nil {
			return nil, err
		}
	}
	for _, row := range r.stored(record) {
		if row.Method == store.NoMethod && row.SNR != nil && *row.SNR == snr && r.gives(noisy, row) {
			return noisy, nil
		}
	}
	return nil, fmt.Errorf("the noise made now at %g dB does not give the stored tensor", snr)
}

func (r *recordings) stored(record *Record) []store.TensorRow {
	return record.tensors[r.view.Settings.Layouts[0]]
}

func (r *recordings) gives(signals [][]float64, stored store.TensorRow) bool {
	built, err := r.builder.Build(signals)
	if err != nil {
		return false
	}
	if built.Whole == nil {
		built.Whole = built.Windows
	}
	// Another processor may round the sums otherwise.
	return slices.EqualFunc(built.Whole.Data(), stored.Tensor, func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*math.Abs(b) })
}
