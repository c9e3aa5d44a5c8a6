package pipeline

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/restore/calibration"
	"github.com/ecgpipe/ecgpipe/noise"
)

// The places where noise may enter, for [Settings.NoiseAt].
const (
	AtLeads      = "leads"
	AtElectrodes = "electrodes"
)

func (p *Processor) loadNoise() (err error) {
	s := &p.settings
	if kind, path, _ := strings.Cut(s.Noise, ":"); path != "" && (kind == "record" || kind == "mix") {
		if path, err = filepath.Abs(path); err != nil {
			return err
		}
		s.Noise = kind + ":" + path
	}
	if p.noise, err = noise.Parse(s.Noise); err != nil {
		return err
	}
	return pinDigest(&s.NoiseDigest, p.noise.Digest(), s.Noise)
}

// noiseMismatch returns a warning if the run adds another kind of noise than its model knows.
func (p *Processor) noiseMismatch() error {
	kind := calibration.NoiseName(p.noise, p.settings.NoiseAt)
	if p.model == nil || len(p.settings.SNRs) == 0 || p.model.Noise() == kind {
		return nil
	}
	return fmt.Errorf("%s was fitted to %s noise and this run adds %s, so its results may be far off; "+
		"calibrate with the same noise", p.settings.Calibration, p.model.Noise(), kind)
}

// AddNoise returns a recording's leads with the noise that a run gives them at an SNR.
func (p *Processor) AddNoise(recording *ecg.Recording, snr float64) ([][]float64, error) {
	noisy, add := make([][]float64, len(recording.Signals)), p.noiseFor(recording)
	for lead, x := range recording.Signals {
		noisy[lead] = make([]float64, len(x))
	}
	for lead := range noisy {
		if err := add(noisy, lead, snr); err != nil {
			return nil, err
		}
	}
	return noisy, nil
}

// noiseAdder sets dst[lead] to that lead of a recording with its noise. It is called for the leads in
// order, and is safe for concurrent use. Noise at the electrodes fills them all on the first call.
type noiseAdder func(dst [][]float64, lead int, snr float64) error

func (p *Processor) noiseFor(recording *ecg.Recording) noiseAdder {
	if p.settings.NoiseAt == AtElectrodes {
		return func(dst [][]float64, lead int, snr float64) error {
			if lead > 0 {
				return nil
			}
			stream := noise.Stream{Seed: p.settings.Seed, Record: recording.Name, SNR: snr}
			return p.noise.AddAtElectrodes(dst, recording.Signals, recording.Leads, recording.Rate, stream)
		}
	}
	leads := make([]noise.Signal, len(recording.Signals))
	for lead, x := range recording.Signals {
		leads[lead] = noise.Measure(x)
	}
	return func(dst [][]float64, lead int, snr float64) error {
		stream := noise.Stream{Seed: p.settings.Seed, Record: recording.Name, Lead: recording.Leads[lead], SNR: snr}
		return p.noise.AddTo(dst[lead], leads[lead], recording.Rate, stream)
	}
}
