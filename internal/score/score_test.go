package score

import (
	"math"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/store"
)

func near(a, b float64) bool { return math.Abs(a-b) < 1e-12 }

func TestScoresByHand(t *testing.T) {
	var a Accumulator
	a.Add([]float64{0, 0, 5}, []float64{0.5, 0, 5}) // 25 / 0.25: 20 dB
	a.Add([]float64{2, 4, 5}, []float64{2, 4, 5})   // exact, so no finite SNR
	// The entries' R²: 1 − 0.125/1, 1, and none for the constant one.
	if s := a.Summary(); s.Records != 2 || !near(s.MeanSNR, 20) || !math.IsNaN(s.SDSNR) || !near(s.MedianR2, 0.9375) {
		t.Errorf("%+v", s)
	}
}

func TestCohortMeanIsExactForFewAndBoundedForMany(t *testing.T) {
	var c CohortMean
	c.Add([]float64{1})
	c.Add([]float64{3})
	if s := c.Summary(); !near(s.MeanSNR, 5*math.Log10(9)) || s.MedianR2 != 0 {
		t.Errorf("%+v", s)
	}
	c = CohortMean{}
	for i := range 10_000 {
		c.Add([]float64{float64(i)})
	}
	for k, clean := range c.sample {
		if clean[0] != float64(8*k) {
			t.Fatalf("sample %d is record %v", k, clean)
		}
	}
	if len(c.sample) != 1250 || c.Mean()[0] != 4999.5 {
		t.Errorf("%d kept, mean %v", len(c.sample), c.Mean())
	}
}

func TestTrainingPatientsAreLeftOut(t *testing.T) {
	board := NewBoard(store.Settings{SNRs: []float64{5}, Methods: []string{"calibrated"}})
	for estimate, seen := range map[float64]bool{0: false, 0.99: true} {
		board.Add([]store.TensorRow{
			{Method: store.NoMethod, Tensor: []float64{1}},
			{Method: "calibrated", SNR: new(5.0), Tensor: []float64{estimate}, InTraining: &seen},
		})
	}
	if cell := board.Cell("calibrated", 0); cell.Summary().Records != 1 || cell.Summary().MeanSNR != 0 || cell.Zero != 1 {
		t.Errorf("%+v", cell)
	}
	if notes := strings.Join(board.Notes(), " "); !strings.Contains(notes, "leaves out 1 record") {
		t.Error(notes)
	}
}
