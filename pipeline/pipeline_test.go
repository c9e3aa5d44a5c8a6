package pipeline_test

import (
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/synth"
	"github.com/ecgpipe/ecgpipe/output"
	"github.com/ecgpipe/ecgpipe/pipeline"
	"github.com/ecgpipe/ecgpipe/restore"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func smallRun(t *testing.T) pipeline.Config {
	input := t.TempDir()
	for seed, name := range []string{"a", "b", "c"} {
		must(0, synth.WriteRecord(input, name, uint64(seed), 250, 4))
	}
	config := pipeline.NewConfig(t.TempDir(), input)
	config.Settings.SNRs, config.Workers = []float64{-5, 10}, 3
	return config
}

func TestARecordingInMemoryGivesWhatARunStores(t *testing.T) {
	config := smallRun(t)
	must(pipeline.Run(t.Context(), config))
	folder := must(output.Open(config.Dir))
	processor := must(pipeline.NewProcessor(must(pipeline.SettingsOf(folder))))
	recording, _, err := must(data.Find(t.Context(), config.Inputs, data.Options{})).Entries()[1].Load(ecg.Options{})
	must(0, err)
	for layout, want := range must(processor.Process(t.Context(), recording)) {
		var got []output.Tensor
		for tensors, err := range folder.Tensors(layout) {
			if got = must(tensors, err); got[0].Record == "b" {
				break
			}
		}
		if len(want) < 19 || !reflect.DeepEqual(got, want) {
			t.Errorf("%s differs", layout)
		}
	}
	recording.Signals[3][7] = math.NaN()
	if _, err := processor.Process(t.Context(), recording); err == nil {
		t.Error("NaN was taken")
	}
	if _, err := processor.Process(t.Context(), &ecg.Recording{}); err == nil {
		t.Error("nothing was taken")
	}
}

func isA[T error](err error) bool {
	_, ok := errors.AsType[T](err)
	return ok
}

func TestErrorsAreTypedAndNameNoFlag(t *testing.T) {
	stored := smallRun(t)
	must(pipeline.Run(t.Context(), stored))
	setting := isA[*pipeline.SettingError]
	for i, c := range []struct {
		change func(*pipeline.Config)
		is     func(error) bool
	}{
		{func(c *pipeline.Config) { *c = pipeline.Config{} }, setting},
		{func(c *pipeline.Config) { c.Settings.SNRs = []float64{math.NaN()} }, setting},
		{func(c *pipeline.Config) { c.Settings.Methods = []string{"calibrated"} }, setting},
		{func(c *pipeline.Config) { c.Settings.Layouts = []string{"half"} }, setting},
		{func(c *pipeline.Config) { c.Shard = 1 }, setting},
		{func(c *pipeline.Config) { c.Settings.Seed = 2 }, isA[*pipeline.ConflictError]},
		{func(c *pipeline.Config) { c.Settings.Calibration = "../restore/testdata/model-v1.json" },
			isA[*restore.MismatchError]},
		{
			func(c *pipeline.Config) { c.Overwrite, c.Settings.Leads = true, []string{"X"} },
			func(err error) bool { return errors.Is(err, pipeline.ErrNothingUsable) },
		},
	} {
		config := stored
		c.change(&config)
		if _, err := pipeline.Run(t.Context(), config); !c.is(err) || strings.Contains(err.Error(), "--") {
			t.Errorf("case %d: %v", i, err)
		}
	}
}

func TestImportingUsLeavesArrowsAllocator(t *testing.T) {
	if kind := reflect.TypeOf(memory.DefaultAllocator).String(); !strings.HasPrefix(kind, "*memory.") {
		t.Error(kind)
	}
}
