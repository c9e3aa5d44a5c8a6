package pipeline

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/input/intake"
	"github.com/ecgpipe/ecgpipe/internal/signal/method"
	"github.com/ecgpipe/ecgpipe/internal/sys/crew"
	"github.com/ecgpipe/ecgpipe/internal/sys/memory"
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
	workers  *crew.Crew[worker]
}

// Result is all that a run stores of one record.
type Result struct {
	Record  output.Record
	Tensors map[string][]output.Tensor // by layout, the as-recorded one first; nil unless the record is OK
	// Err is why the record failed or was skipped.
	Err      error
	Warnings []string // about its files

	stamp uint64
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
	p.workers = crew.New(workers, p.newWorker)
	return p, nil
}

func (p *Processor) loadNoise() (err error) {
	s := &p.settings
	if path, recorded := strings.CutPrefix(s.Noise, recordedNoise); recorded && path != "" {
		if path, err = filepath.Abs(path); err != nil {
			return err
		}
		s.Noise = recordedNoise + path
	}
	if p.noise, err = noise.Parse(s.Noise); err != nil {
		return err
	}
	return pinDigest(&s.NoiseDigest, p.noise.Digest(), s.Noise)
}

const recordedNoise = "record:"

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

// noiseMismatch returns a warning if the run adds another kind of noise than its model knows.
func (p *Processor) noiseMismatch() error {
	kind := p.noise.String()
	if path, recorded := strings.CutPrefix(kind, recordedNoise); recorded {
		kind = recordedNoise + strings.TrimSuffix(filepath.Base(path), ".hea")
	}
	if p.model == nil || len(p.settings.SNRs) == 0 || p.model.Noise() == kind {
		return nil
	}
	return fmt.Errorf("%s was fitted to %s noise and this run adds %s, so its results may be far off; "+
		"calibrate with the same noise", p.settings.Calibration, p.model.Noise(), kind)
}

// resultBytes returns the memory that the tensors take on their way to the disk, and in the scores.
func (p *Processor) resultBytes(workers int) (bytes float64) {
	const scored = 3 // a mean, a spread and an error for each value
	for name, layout := range p.Layouts() {
		bytes += 8 * float64(layout.Size()) * float64(p.settings.rowsPerRecord(name))
	}
	return bytes * float64(crew.Queued(workers)+scored)
}

// cleaners counts what holds all leads at once.
func (p *Processor) cleaners() (count int) {
	for _, name := range p.settings.Methods {
		if m, usesSignal := method.Named(name); usesSignal && (!m.TensorsOnly || count == 0) {
			count++
		}
	}
	if !p.settings.layoutSetup().LeadByLead() {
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
	return p.allLevels(ctx, p.workers, r)
}

func (p *Processor) checkRecording(r *ecg.Recording) error {
	switch want := p.settings.Leads; {
	case !slices.Equal(r.Leads, want) || len(r.Signals) != len(want):
		return &SettingError{"leads", fmt.Errorf("they are %s, and the recording has %s for %s",
			strings.Join(want, ", "), text.Count(len(r.Signals), "signal"), strings.Join(r.Leads, ", "))}
	case !(r.Rate > 0 && r.Rate <= 1e9):
		return fmt.Errorf("%s: %g Hz is no sampling rate", r.Name, r.Rate)
	case slices.ContainsFunc(r.Signals, func(x []float64) bool { return len(x) != len(r.Signals[0]) || len(x) == 0 }):
		return fmt.Errorf("%s: its leads are empty or differ in length", r.Name)
	case slices.ContainsFunc(r.Signals, func(x []float64) bool { return slices.ContainsFunc(x, notFinite) }):
		return fmt.Errorf("%s: it holds a value that is not finite", r.Name)
	}
	return nil
}

// ProcessEntry loads a record and processes it. A record that fails has a Result too, so
// the only error is the context's.
func (p *Processor) ProcessEntry(ctx context.Context, entry data.Entry) (*Result, error) {
	if result := p.process(ctx, entry); result != nil {
		return result, nil
	}
	return nil, ctx.Err()
}

// AddNoise returns a recording's leads with the noise that a run gives them at an SNR.
func (p *Processor) AddNoise(recording *ecg.Recording, snr float64) ([][]float64, error) {
	noisy, add := make([][]float64, len(recording.Signals)), p.noiseFor(recording)
	for lead, x := range recording.Signals {
		noisy[lead] = make([]float64, len(x))
		if err := add(noisy[lead], lead, snr); err != nil {
			return nil, err
		}
	}
	return noisy, nil
}

// noiseAdder sets dst to one lead of a recording with its noise. It is safe for concurrent use.
type noiseAdder func(dst []float64, lead int, snr float64) error

func (p *Processor) noiseFor(recording *ecg.Recording) noiseAdder {
	leads := make([]noise.Signal, len(recording.Signals))
	for lead, x := range recording.Signals {
		leads[lead] = noise.Measure(x)
	}
	return func(dst []float64, lead int, snr float64) error {
		stream := noise.Stream{Seed: p.settings.Seed, Record: recording.Name, Lead: recording.Leads[lead], SNR: snr}
		return p.noise.AddTo(dst, leads[lead], recording.Rate, stream)
	}
}
