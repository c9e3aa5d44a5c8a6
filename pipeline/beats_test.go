package pipeline_test

import (
	"testing"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/internal/heart/beats"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

func TestOneSignalsBeatsAreSoughtOnce(t *testing.T) {
	for name, c := range map[string]struct {
		snrs    []float64
		layouts []string
		signals int64
	}{
		// robust leaves a clean signal as it is, so columns, layouts and the method all have one signal.
		"as recorded":  {nil, pipeline.Layouts(), 1},
		"with noise":   {[]float64{10, 0}, []string{"whole", "windows"}, 3},
		"then cleaned": {[]float64{10}, pipeline.Layouts(), 3},
	} {
		settings := pipeline.DefaultSettings()
		settings.SNRs, settings.Layouts, settings.Methods, settings.Seconds = c.snrs, c.layouts, []string{"robust"}, 10
		processor, err := pipeline.NewProcessor(settings)
		if err != nil {
			t.Fatal(err)
		}
		before := beats.Searches.Load()
		result, err := processor.ProcessEntry(t.Context(), data.Demo().Entries()[0])
		if got := beats.Searches.Load() - before; err != nil || result.Err != nil || got != c.signals {
			t.Errorf("%s: %d searches for %d signals (%v, %v)", name, got, c.signals, err, result.Err)
		}
	}
}
