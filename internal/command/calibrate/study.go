package calibrate

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"math/rand/v2"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
	"github.com/ecgpipe/ecgpipe/internal/restore/calibration"
	"github.com/ecgpipe/ecgpipe/internal/restore/leadwiener"
	"github.com/ecgpipe/ecgpipe/internal/stage/intake"
	"github.com/ecgpipe/ecgpipe/internal/sys/pool"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/noise"
	"github.com/ecgpipe/ecgpipe/pipeline"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

// Training SNRs are continuous, reach beyond those in use, and differ from lead
// to lead. So neither a lead's noise level nor its neighbours' gives away the
// clean amplitude.
const (
	lowestSNR, highestSNR = -24, 36 // dB: the range of a draw's centre
	leadSpread            = 16      // dB: the range of its leads around that
	// The draws at the top of the range go on up to here: as good as no added noise.
	faintSNR, faintestSNR = 30, 60
)

// study is what one record adds.
type study struct {
	id, key  string
	info     data.Info
	err      error
	warnings []string

	rate, seconds float64
	band          int
	clean         tensorize.Tensors
	lesson        calibration.Lesson
	trials        []trial // by SNR; nil if the record is not scored
}

// trial is a record with the noise that a run gives it. No model is trained on it.
type trial struct {
	noisy, filtered tensorize.Tensors
	view            calibration.View
}

// worker owns the scratch space of one core.
type worker struct {
	*job
	builder  *tensorize.Builder
	observer *calibration.Observer
	noisy    [][]float64
	bandAt   map[float64]int // by rate
}

func newWorker(j *job) (*worker, error) {
	spec := tensorize.Spec{Epsilons: j.Settings.Epsilons, Whole: true, Windows: j.Settings.Windows}
	builder, err := tensorize.New(spec)
	if err != nil {
		return nil, err
	}
	observer, err := calibration.NewObserver(spec)
	return &worker{j, builder, observer, make([][]float64, len(j.Settings.Leads)), map[float64]int{}}, err
}

// study returns nil if ctx ends first.
func (j *job) study(ctx context.Context, workers *pool.Pool[worker], entry data.Entry, scored bool) *study {
	s := &study{id: entry.ID}
	subject, err := intake.Read(ctx, j.reader, workers, entry,
		func(workers *pool.Pool[worker], subject *intake.Record) error {
			r := subject.Recording
			s.key, s.rate, s.seconds, s.warnings = r.Key, r.Rate, r.Seconds(), r.Warnings
			name := r.Name
			if start, isSpan := entry.Start(); isSpan { // or all spans would be trained on the same noise
				name = text.SpanName(r.Name, start)
			}
			return workers.Lend(ctx, func(w *worker) error { return w.fill(ctx, s, r, name, scored) })
		})
	if s.info, s.err = subject.Info, err; ctx.Err() != nil {
		return nil
	}
	return s
}

func (w *worker) fill(ctx context.Context, s *study, recording *ecg.Recording, name string, scored bool) (err error) {
	if s.band, err = w.band(recording.Rate); err != nil {
		return err
	}
	if s.clean, err = w.builder.Build(recording.Signals); err != nil {
		return err
	}
	if linalg.LargestMagnitude(s.clean.Whole.Data()) == 0 {
		return fmt.Errorf("%w: every lead is flat", data.ErrSkipped)
	}
	random := rand.New(rand.NewChaCha8(sha256.Sum256(fmt.Appendf(nil, "%d %s", w.Settings.Seed, name))))
	for draw := range w.draws {
		// Each draw takes its own part of the range, so every record covers all of it.
		centre := lowestSNR + (highestSNR-lowestSNR)*(float64(draw)+random.Float64())/float64(w.draws)
		if centre > faintSNR {
			centre = faintSNR + (centre-faintSNR)*(faintestSNR-faintSNR)/(highestSNR-faintSNR)
		}
		if err := w.addNoise(ctx, recording,
			func() float64 { return centre + leadSpread*(random.Float64()-0.5) }); err != nil {
			return err
		}
		_, view, err := w.observer.Observe(w.noisy, recording.Rate, recording.Leads, tensorize.Tensors{})
		if err != nil {
			return err
		}
		s.lesson.Add(view, s.clean, s.band)
	}
	if scored {
		s.trials, err = w.trials(ctx, recording)
	}
	return err
}

func (w *worker) trials(ctx context.Context, recording *ecg.Recording) (_ []trial, err error) {
	trials := make([]trial, len(w.Settings.SNRs))
	for i, snr := range w.Settings.SNRs {
		t := &trials[i]
		if err := w.addNoise(ctx, recording, func() float64 { return snr }); err != nil {
			return nil, err
		}
		if t.noisy, err = w.builder.Build(w.noisy); err != nil {
			return nil, err
		}
		if t.filtered, t.view, err = w.observer.Observe(w.noisy, recording.Rate, recording.Leads, t.noisy); err != nil {
			return nil, err
		}
	}
	return trials, nil
}

// addNoise sets w.noisy to the leads, each at the SNR that snr returns for it.
// Noise at the electrodes has one SNR, and their strengths set the leads apart.
func (w *worker) addNoise(ctx context.Context, recording *ecg.Recording, snr func() float64) error {
	if w.Settings.NoiseAt == pipeline.AtElectrodes {
		for l, x := range recording.Signals {
			linalg.Resize(&w.noisy[l], len(x))
		}
		stream := noise.Stream{Seed: w.Settings.Seed, Record: recording.Name, SNR: snr()}
		err := w.noise.AddAtElectrodes(w.noisy, recording.Signals, recording.Leads, recording.Rate, stream)
		return cmp.Or(err, ctx.Err())
	}
	for l, x := range recording.Signals {
		stream := noise.Stream{Seed: w.Settings.Seed, Record: recording.Name, Lead: recording.Leads[l], SNR: snr()}
		if err := w.noise.Add(linalg.Resize(&w.noisy[l], len(x)), x, recording.Rate, stream); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// band returns the frequency band that best shows how strong the noise is.
func (w *worker) band(rate float64) (int, error) {
	if band, known := w.bandAt[rate]; known {
		return band, nil
	}
	const samples = 1 << 16
	click, sample := make([]float64, samples), make([]float64, samples)
	click[0] = 1 // silence would get no noise
	if err := w.noise.Add(sample, click, rate, noise.Stream{SNR: -80}); err != nil {
		return 0, err
	}
	w.bandAt[rate] = leadwiener.TellingBand(sample, rate)
	return w.bandAt[rate], nil
}
