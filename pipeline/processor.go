package pipeline

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/stage/intake"
	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
	"github.com/ecgpipe/ecgpipe/internal/stage/method"
	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/sys/memory"
	"github.com/ecgpipe/ecgpipe/internal/sys/pool"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/noise"
	"github.com/ecgpipe/ecgpipe/output"
	"github.com/ecgpipe/ecgpipe/restore"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

// Processor gives single recordings the tensors that a run would. It is safe for concurrent use.
type Processor struct {
	settings Settings
	reader   intake.Reader
	noise    noise.Source
	model    *restore.Model // or nil
	workers  *pool.Pool[worker]
}

// Result is all that a run stores of one record.
type Result struct {
	Record  output.Record
	Tensors map[string][]output.Tensor // by layout, the as-recorded one first; nil unless the record is OK
	// Err is why the record failed or was skipped.
	Err      error
	Warnings []string // about its files

	tables map[string][]store.TableRow
	stamp  uint64
	packed store.Packed
	length float64 // of the whole recording, in seconds
}

// NewProcessor checks the settings, and loads the files that they name. A setting
// that no run could have gives a [*SettingError].
func NewProcessor(settings Settings) (*Processor, error) {
	return newProcessor(settings, runtime.GOMAXPROCS(0))
}

// newProcessor takes fewer workers than wanted if their results would fill half the memory.
func newProcessor(settings Settings, workers int) (p *Processor, err error) {
	p = &Processor{}
	if p.settings, err = settings.checked(); err != nil {
		return nil, err
	}
	if p.reader.Options, err = p.settings.LoadOptions(); err != nil {
		return nil, err
	}
	if err := errors.Join(p.loadNoise(), p.loadModel()); err != nil {
		return nil, err
	}
	for workers > 1 && p.resultBytes(workers) > float64(memory.Limit())/2 {
		workers--
	}
	p.reader.Held, p.reader.Cleaners = p.resultBytes(workers), p.cleaners()
	if err := memory.Require("a run with tensors of this size and number", intake.ProgramBytes+p.reader.Held); err != nil {
		return nil, err
	}
	p.workers = pool.New(workers, p.newWorker)
	return p, nil
}

func (p *Processor) loadModel() (err error) {
	s := &p.settings
	if s.Calibration == "" {
		return nil
	}
	if p.model, err = restore.LoadModel(s.Calibration); err != nil {
		return err
	}
	if err := pinDigest(&s.CalibrationDigest, p.model.Digest(), s.Calibration); err != nil {
		return err
	}
	return p.checkModel(s.Rate)
}

// checkModel compares the model with the run, at a rate that may still be unknown (0).
func (p *Processor) checkModel(rate float64) error {
	if p.model == nil {
		return nil
	}
	s := p.settings
	spec, _ := s.layoutSetup().Spec()
	setup := restore.Setup{Rate: rate, Leads: s.Leads, Epsilons: s.Epsilons, Filter: s.Filter, Windows: spec.Windows}
	if err := p.model.Check(setup); err != nil {
		return fmt.Errorf("%s: %w", s.Calibration, err)
	}
	return nil
}

// resultBytes returns the memory that the tensors take on their way to the disk, and in the scores.
func (p *Processor) resultBytes(workers int) (bytes float64) {
	const scored = 3 // a mean, a spread and an error for each value
	for name, layout := range p.Layouts() {
		bytes += 8 * float64(layout.Size()) * float64(p.settings.rowsPerRecord(name))
	}
	return bytes*float64(pool.Queued(workers)+scored) + min(bytes, store.MostPackedBytes)*float64(pool.Queued(workers))
}

// cleaners counts what holds all leads at once.
func (p *Processor) cleaners() (count int) {
	for _, name := range p.settings.Methods {
		if m, usesSignal := method.Named(name); usesSignal && (!m.TensorsOnly || count == 0) {
			count++
		}
	}
	if !p.settings.layoutSetup().LeadByLead() || p.settings.NoiseAt == AtElectrodes {
		count++
	}
	return count
}

// Settings returns the settings as a manifest has them: groups resolved, paths absolute, digests filled in.
func (p *Processor) Settings() Settings { return p.settings }

// Layouts returns the shapes and axes of the tensors.
func (p *Processor) Layouts() map[string]tensorize.Layout { return p.settings.layoutSetup().Describe() }

// Process returns a recording's tensors by layout, the as-recorded one first. The recording
// has the settings' leads, and is taken as it is: their span, filter and rate apply to
// loading. Its Name picks the streams of noise.
func (p *Processor) Process(ctx context.Context, recording *ecg.Recording) (map[string][]output.Tensor, error) {
	if err := p.checkRecording(recording); err != nil {
		return nil, err
	}
	r := &intake.Record{ID: recording.Name, Info: data.Info{Patient: recording.Name}, Recording: recording}
	return p.allLevels(ctx, p.workers, r, layout.SignalOf(recording))
}

func (p *Processor) checkRecording(r *ecg.Recording) error {
	if want := p.settings.Leads; !slices.Equal(r.Leads, want) || len(r.Signals) != len(want) {
		return &SettingError{"leads", fmt.Errorf("they are %s, and the recording has %s for %s",
			strings.Join(want, ", "), text.Count(len(r.Signals), "signal"), strings.Join(r.Leads, ", "))}
	}
	return checkSamples(r)
}

func checkSamples(r *ecg.Recording) error {
	switch {
	case len(r.Signals) == 0 || len(r.Signals) != len(r.Leads):
		return fmt.Errorf("%s: it has %s for %s", r.Name,
			text.Count(len(r.Signals), "signal"), text.Count(len(r.Leads), "lead"))
	case !(r.Rate > 0 && r.Rate <= 1e9):
		return fmt.Errorf("%s: %g Hz is no sampling rate", r.Name, r.Rate)
	case slices.ContainsFunc(r.Signals, func(x []float64) bool { return len(x) != len(r.Signals[0]) || len(x) == 0 }):
		return fmt.Errorf("%s: its leads are empty or differ in length", r.Name)
	case anyNotFinite(r.Signals):
		return fmt.Errorf("%s: it holds a value that is not finite", r.Name)
	}
	return nil
}

func anyNotFinite(leads [][]float64) bool {
	return slices.ContainsFunc(leads, func(x []float64) bool { return slices.ContainsFunc(x, notFinite) })
}

// ProcessEntry loads a record and processes it. A record that fails has a Result too, so
// the only error is the context's.
func (p *Processor) ProcessEntry(ctx context.Context, entry data.Entry) (*Result, error) {
	if result := p.process(ctx, entry); result != nil {
		return result, nil
	}
	return nil, ctx.Err()
}
