package pipeline

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
	"github.com/ecgpipe/ecgpipe/internal/stage/method"
)

// SignalMethods returns those of [Methods] that give a cleaned signal, and need no model for it.
func SignalMethods() (names []string) {
	for _, m := range method.Table {
		if !m.TensorsOnly && !m.NeedsModel {
			names = append(names, m.Name)
		}
	}
	return names
}

// Clean returns a recording's leads, newly allocated, as one of the [SignalMethods] cleans them in a run.
// It adds no noise. Neither the method nor the leads need be those of the settings. Any other name
// gives a [*SettingError].
func (p *Processor) Clean(ctx context.Context, name string, recording *ecg.Recording) ([][]float64, error) {
	if valid := SignalMethods(); !slices.Contains(valid, name) {
		return nil, &SettingError{"methods", fmt.Errorf("%q gives no signal; valid: %s", name, strings.Join(valid, ", "))}
	}
	if err := checkSamples(recording); err != nil {
		return nil, err
	}
	signal := layout.SignalOf(recording)
	var cleaned [][]float64
	err := p.workers.Lend(ctx, func(w *worker) error {
		out, err := w.plainCleaner(name)(&method.Input{Signal: signal, Record: recording.Name, Key: recording.Key})
		for _, x := range out.Samples {
			cleaned = append(cleaned, slices.Clone(x))
		}
		return err
	})
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s: %w", name, err)
	case anyNotFinite(cleaned):
		return nil, fmt.Errorf("%s gave a value that is not finite", name)
	}
	return cleaned, nil
}

// plainCleaner returns a method without the run's model, which would tie it to the run's leads and rate.
func (w *worker) plainCleaner(name string) method.Cleaner {
	if w.plainCleaners[name] == nil {
		m, _ := method.Named(name)
		w.plainCleaners[name] = m.New(&method.Setup{})
	}
	return w.plainCleaners[name]
}
