package calibrate

import (
	"io"
	"runtime"
	"testing"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/internal/stage/method"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

// Run with -v for the figures.
func TestCalibratedOnUnseenPTBPatients(t *testing.T) {
	catalog, err := data.Find(t.Context(), []string{testenv.Data(t, "ptbdb")}, data.Options{})
	if err != nil {
		t.Fatal(err)
	}
	settings := pipeline.DefaultSettings()
	settings.Short, settings.SNRs = "skip", []float64{10, 1, -10, -20}
	result, err := Fit(t.Context(), catalog.Entries(), Config{settings, runtime.GOMAXPROCS(0), io.Discard, true, nil})
	if err != nil {
		t.Fatal(err)
	}
	for level, leastR2 := range []float64{0.96, 0.87, 0.63, -0.2} {
		got, mean := result.Whole.Cell(method.Calibrated, level).Summary(), result.Whole.Cohort.Summary()
		t.Logf("%3g dB: %.1f dB, median R² %.3f", settings.SNRs[level], got.MeanSNR, got.MedianR2)
		if got.Records != 29 || !(got.MeanSNR > mean.MeanSNR) || !(got.MedianR2 >= leastR2) {
			t.Errorf("%g dB: %+v, want over %.1f dB and R² %g", settings.SNRs[level], got, mean.MeanSNR, leastR2)
		}
	}
}

func TestLargeCohortsAreScoredOnASample(t *testing.T) {
	j := job{Config: Config{Settings: pipeline.DefaultSettings()}}
	if small, large := j.scoredEvery(35), j.scoredEvery(800_000); small != 1 || 800_000/large < 100 ||
		800_000/large > 300 {
		t.Errorf("every %d of 35 records and every %d of 800,000", small, large)
	}
}
