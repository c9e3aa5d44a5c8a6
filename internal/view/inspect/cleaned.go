package inspect

import (
	"context"
	"slices"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/output"
)

const (
	cleanedSeconds = 10 // the most that the page holds of a cleaned signal
	cleanedShares  = 6  // of the budget, of which the cleaned signals take one
)

// addCleaned adds what a method makes of each level that the page holds, over a stretch that all of them have.
func (c *pageContent) addCleaned(
	ctx context.Context, source *recordings, recording *ecg.Recording, method string, budget int,
) error {
	c.Method = method
	held := c.Data.Levels
	widest := stretchOf(recording, c.Data.From, min(held[len(held)-1].Count, int(cleanedSeconds*recording.Rate)))
	kept := make([][][]float64, len(held))
	for i := range held {
		var snr *float64
		if i > 0 {
			snr = &c.Settings.SNRs[i-1]
		}
		cleaned, asStored, err := source.clean(ctx, c.Focus, recording, c.Method, snr)
		if err != nil {
			return err
		}
		c.CleanedAnew = c.CleanedAnew || !asStored
		for _, x := range cleaned {
			kept[i] = append(kept[i], slices.Clone(x[widest.First:][:widest.Count]))
		}
	}
	t := &tracer{}
	c.Data.Cleaned, _ = fit(widest.Count, budget, func(count int) (levels []level, _ error) {
		keep := stretchOf(recording, c.Data.From, count)
		for _, signals := range kept {
			l := t.level(signals, recording.Rate, nil, stretch{keep.First - widest.First, keep.Count})
			l.stretch = keep
			levels = append(levels, l)
		}
		return levels, nil
	})
	return nil
}

// clean applies a method at an SNR, or to the recording itself for nil. asStored is false
// if the run holds that method's tensor, and this signal gives another.
func (r *recordings) clean(
	ctx context.Context, record *Record, recording *ecg.Recording, method string, snr *float64,
) (cleaned [][]float64, asStored bool, err error) {
	observed := *recording
	if snr != nil {
		if observed.Signals, err = r.processor.AddNoise(recording, *snr); err != nil {
			return nil, false, err
		}
	}
	if cleaned, err = r.processor.Clean(ctx, method, &observed); err != nil {
		return nil, false, err
	}
	settings := r.view.Settings
	return cleaned, !slices.ContainsFunc(r.stored(record), func(row output.Tensor) bool {
		return row.Method == method && settings.Level(row.SNR) == settings.Level(snr) && !r.gives(recording, cleaned, row)
	}), nil
}
