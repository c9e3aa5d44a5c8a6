package inspect

import (
	"context"
	"fmt"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
	"github.com/ecgpipe/ecgpipe/internal/view/origin"
	"github.com/ecgpipe/ecgpipe/output"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

// recordings reads signals again, and vouches for each by rebuilding the tensor that was stored of it.
type recordings struct {
	view       *View
	catalog    *data.Catalog
	processor  *pipeline.Processor
	builder    *layout.Builder
	noiseError error // why the run's noise cannot be made again
}

// openRecordings looks where opts says, or else where the run's inputs were.
func (v *View) openRecordings(ctx context.Context, opts PageOptions) (*recordings, error) {
	r := &recordings{view: v, catalog: v.source.catalog}
	settings := v.Settings
	// The model and the labels play no part here, and may have moved.
	settings.Calibration, settings.Labels, settings.LabelsKey, settings.Methods = "", "", "", nil
	if opts.Noise != "" {
		settings.Noise = opts.Noise
	}
	var err error
	if r.processor, r.noiseError = pipeline.NewProcessor(settings); r.noiseError != nil {
		settings.Noise, settings.NoiseDigest = pipeline.DefaultSettings().Noise, "" // it will only load
		if r.processor, err = pipeline.NewProcessor(settings); err != nil {
			return nil, err
		}
	}
	setup := layout.Setup{
		Names: settings.Layouts[:1], Leads: settings.Leads, Epsilons: settings.Epsilons, Windows: settings.Windows,
	}
	if r.builder, err = layout.NewBuilder(setup); err != nil {
		return nil, err
	}
	if r.catalog == nil {
		r.catalog, err = origin.Find(ctx, v.source.run, settings, opts.Recordings)
	}
	return r, err
}

func (r *recordings) close() {
	if r.catalog != r.view.source.catalog {
		_ = r.catalog.Close() // they were only read
	}
}

func (r *recordings) load(record *Record) (*ecg.Recording, error) {
	name := record.Record
	if r.view.source.IsRun() { // its recordings are looked up whole
		name = r.view.source.recordingOf(name)
	}
	entry, err := origin.NewIndex(r.catalog).Entry(name)
	if err != nil {
		return nil, err
	}
	options, err := r.view.Settings.LoadOptions()
	if err != nil {
		return nil, err
	}
	options.Start = record.start
	recording, _, err := entry.Load(options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", entry.ID, err)
	}
	if !r.gives(recording, recording.Signals, r.stored(record)[0]) {
		return nil, fmt.Errorf("%s no longer gives the stored tensor, so it is not the recording that the run read", entry.ID)
	}
	return recording, nil
}

// addNoise returns the leads with the noise that the run gave them.
func (r *recordings) addNoise(record *Record, recording *ecg.Recording, snr float64) ([][]float64, error) {
	if r.noiseError != nil {
		return nil, fmt.Errorf("%w; --noise record:PATH or mix:DIR points at recorded noise that has moved", r.noiseError)
	}
	noisy, err := r.processor.AddNoise(recording, snr)
	if err != nil {
		return nil, err
	}
	for _, row := range r.stored(record) {
		if row.Method == output.NoMethod && row.SNR != nil && *row.SNR == snr && r.gives(recording, noisy, row) {
			return noisy, nil
		}
	}
	return nil, fmt.Errorf("the noise made now at %g dB does not give the stored tensor", snr)
}

func (r *recordings) stored(record *Record) []output.Tensor {
	return record.tensors[r.view.Settings.Layouts[0]]
}

func (r *recordings) gives(recording *ecg.Recording, samples [][]float64, stored output.Tensor) bool {
	signal := layout.SignalOf(recording).With(samples)
	return r.builder.Build(signal, nil, nil) == nil &&
		layout.Agree(signal.Tensors[r.view.Settings.Layouts[0]], stored.Values)
}
