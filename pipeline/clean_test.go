package pipeline_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

func TestCleanGivesTheSignalBehindARunsTensor(t *testing.T) {
	recording, _, err := data.Demo().Entries()[0].Load(ecg.Options{Seconds: 6, Rate: 250})
	must(0, err)
	for _, name := range pipeline.SignalMethods() {
		settings := pipeline.DefaultSettings()
		settings.SNRs, settings.Methods, settings.NoiseAt = []float64{5}, []string{name}, pipeline.AtElectrodes
		processor := must(pipeline.NewProcessor(settings))
		rows, changed := must(processor.Process(t.Context(), recording))["whole"], *recording
		gives := func(row int) bool {
			return slices.Equal(must(processor.Process(t.Context(), &changed))["whole"][0].Values, rows[row].Values)
		}
		if changed.Signals = must(processor.AddNoise(recording, 5)); !gives(1) {
			t.Error("AddNoise is not the run's noise")
		}
		cleaned := must(processor.Clean(t.Context(), name, &changed))
		if !reflect.DeepEqual(changed.Signals, must(processor.AddNoise(recording, 5))) {
			t.Errorf("%s changed its input", name)
		}
		if changed.Signals = cleaned; !gives(2) {
			t.Errorf("%s cleans otherwise in a run", name)
		}
		if _, err := processor.Clean(t.Context(), name, &ecg.Recording{Rate: 100}); err == nil {
			t.Error("nothing was cleaned")
		}
		if _, err := processor.Clean(t.Context(), "cp", recording); !isA[*pipeline.SettingError](err) {
			t.Errorf("a method of tensors gave %v", err)
		}
	}
}
