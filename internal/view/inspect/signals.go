package inspect

import (
	"context"
	"math"

	"github.com/ecgpipe/ecgpipe/ecg"
)

const (
	// visitSeconds is the length of the strips that set a patient's records side by side.
	visitSeconds = 2.5
	// The tensors and traces share this many bytes. Base64 adds a third, and the rest of a page about 250 kB.
	dataBudget = 3_500_000
)

// level is every lead at one SNR, or as recorded.
type level struct {
	stretch
	Rate   float64 `json:"rate"`
	Traces []trace `json:"traces"`
}

func (l level) size() (bytes int) {
	for _, t := range l.Traces {
		bytes += len(t.Packed) + 40*len(t.Ends)
	}
	return bytes
}

// stretchOf picks count samples from a time on, or the last ones if fewer remain.
func stretchOf(recording *ecg.Recording, from float64, count int) stretch {
	total := len(recording.Signals[0])
	count = min(max(count, 2), total)
	return stretch{int(min(math.Round(from*recording.Rate), float64(total-count))), count}
}

func (t *tracer) level(signals [][]float64, rate float64, epsilons []float64, keep stretch) level {
	l := level{stretch: keep, Rate: rate}
	for _, x := range signals {
		l.Traces = append(l.Traces, t.encode(x, epsilons, keep))
	}
	return l
}

// fit encodes the longest stretch, of up to count samples, that takes at most budget bytes.
func fit(count, budget int, encode func(count int) ([]level, error)) ([]level, error) {
	for {
		levels, err := encode(count)
		size := 0
		for _, l := range levels {
			size += l.size()
		}
		if err != nil || size <= budget {
			return levels, err
		}
		// Whole seconds read better. Below one, the page is allowed to grow.
		rate := levels[0].Rate
		seconds := math.Floor(0.98 * float64(levels[0].Count) / rate * float64(budget) / float64(size))
		shorter := int(max(1, seconds) * rate)
		if shorter >= levels[0].Count || levels[0].Count <= 2 {
			return levels, nil
		}
		count = shorter
	}
}

// levels returns the recording as it is, for as long as half the budget allows,
// and then a stretch at each SNR, leaving reserve bytes unused. With an error, it still returns the first.
func (r *recordings) levels(
	ctx context.Context, t *tracer, record *Record, recording *ecg.Recording, from float64, budget, reserve int,
) ([]level, error) {
	settings := r.view.Settings
	share := budget - reserve
	if len(settings.SNRs) > 0 {
		share = budget / 2
	}
	// No sample takes less than a few bits, which bounds the first try.
	levels, _ := fit(3*share/len(recording.Signals), share, func(count int) ([]level, error) {
		return []level{t.level(recording.Signals, recording.Rate, settings.Epsilons, stretchOf(recording, from, count))}, nil
	})
	if len(settings.SNRs) == 0 {
		return levels, nil
	}
	budget -= levels[0].size() + reserve
	// A noisy sample with its strings takes about two bytes.
	seconds := math.Ceil(float64(budget) / (2 * recording.Rate * float64(len(settings.SNRs)*len(recording.Signals))))
	count := min(levels[0].Count, int(seconds*recording.Rate))
	noisy, err := fit(count, budget, func(count int) (noisy []level, err error) {
		for _, snr := range settings.SNRs {
			signals, err := r.addNoise(record, recording, snr)
			if err != nil {
				return nil, err
			}
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			noisy = append(noisy, t.level(signals, recording.Rate, settings.Epsilons, stretchOf(recording, from, count)))
		}
		return noisy, nil
	})
	return append(levels, noisy...), err
}
