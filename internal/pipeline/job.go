// Package pipeline wires the stages together: records in, rows out, on all
// cores and in bounded memory.
package pipeline

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/sys/version"
	"github.com/ecgpipe/ecgpipe/noise"
	"github.com/ecgpipe/ecgpipe/restore"
)

// Job is a run's settings, with the files that they name loaded. It is safe for concurrent use.
type Job struct {
	settings store.Settings
	load     ecg.Options
	noise    noise.Source
	model    *restore.Model // nil without --calibration
}

// NewJob loads what the settings name. Where they come from a stored run, it
// refuses files whose content is not what that run used.
func NewJob(settings store.Settings) (*Job, error) {
	j := &Job{settings: settings}
	var err error
	if j.load, err = LoadOptions(settings); err != nil {
		return nil, err
	}
	if j.noise, err = noise.Parse(settings.Noise); err != nil {
		return nil, err
	}
	if err := pinDigest(&j.settings.NoiseDigest, j.noise.Digest(), settings.Noise); err != nil {
		return nil, err
	}
	if settings.Calibration == "" {
		return j, nil
	}
	if j.model, err = restore.LoadModel(settings.Calibration); err != nil {
		return nil, err
	}
	if err := pinDigest(&j.settings.CalibrationDigest, j.model.Digest(), settings.Calibration); err != nil {
		return nil, err
	}
	if err := j.checkModel(settings.Rate); err != nil {
		return nil, err
	}
	return j, nil
}

func pinDigest(pinned *string, digest, name string) error {
	if *pinned != "" && *pinned != digest {
		return fmt.Errorf("%s has changed since the run used it", name)
	}
	*pinned = digest
	return nil
}

// checkModel compares the model with the run, at a rate that may still be unknown (0).
func (j *Job) checkModel(rate float64) error {
	if j.model == nil {
		return nil
	}
	s := j.settings
	err := j.model.Check(restore.Setup{Rate: rate, Leads: s.Leads, Epsilons: s.Epsilons, Filter: s.Filter, Windows: tensorSpec(s).Windows})
	if err != nil {
		return fmt.Errorf("%s: %w", s.Calibration, err)
	}
	return nil
}

// noiseMismatch returns a warning if the run adds another kind of noise than its model knows.
func (j *Job) noiseMismatch() string {
	kind := j.noise.String()
	if path, recorded := strings.CutPrefix(kind, "record:"); recorded {
		kind = "record:" + strings.TrimSuffix(filepath.Base(path), ".hea")
	}
	if j.model == nil || len(j.settings.SNRs) == 0 || j.model.Noise() == kind {
		return ""
	}
	return fmt.Sprintf("%s was fitted to %s noise and this run adds %s, so calibrated may be far off; calibrate with the same --noise",
		j.settings.Calibration, j.model.Noise(), kind)
}

// Manifest describes a run of this job over the inputs, which are absolute paths.
func (j *Job) Manifest(inputs []string) store.Manifest {
	return store.Manifest{
		ProgramVersion: version.String(),
		Inputs:         append([]string{}, inputs...),
		Settings:       j.settings,
		Layouts:        describeLayouts(j.settings),
	}
}

// Load returns a recording as the run sees it, before any noise.
func (j *Job) Load(entry data.Entry) (*ecg.Recording, data.Info, error) {
	return entry.Load(j.load)
}

// NoiseAdder sets dst to one lead of a recording with the noise that the run gives it at an SNR.
type NoiseAdder func(dst []float64, lead int, snr float64) error

// NoiseFor returns a recording's NoiseAdder, which is safe for concurrent use.
func (j *Job) NoiseFor(recording *ecg.Recording) NoiseAdder {
	leads := make([]noise.Signal, len(recording.Signals))
	for lead, x := range recording.Signals {
		leads[lead] = noise.Measure(x)
	}
	return func(dst []float64, lead int, snr float64) error {
		stream := noise.Stream{Seed: j.settings.Seed, Record: recording.Name, Lead: recording.Leads[lead], SNR: snr}
		return j.noise.AddTo(dst, leads[lead], recording.Rate, stream)
	}
}
