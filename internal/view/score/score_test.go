package score

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
	"github.com/ecgpipe/ecgpipe/output"
	"github.com/ecgpipe/ecgpipe/pipeline"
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
	c.Add("a", []float64{1})
	c.Add("b", []float64{3})
	if s := c.Summary(); !near(s.MeanSNR, 5*math.Log10(9)) || s.MedianR2 != 0 {
		t.Errorf("%+v", s)
	}
	var up, down CohortMean
	for i := range 10_000 {
		up.Add(fmt.Sprint(i), []float64{float64(i)})
		down.Add(fmt.Sprint(9999-i), []float64{float64(9999 - i)})
	}
	a, b := up.Summary(), down.Summary()
	if a.Records < sampleLimit/3 || a.Records > sampleLimit || a.Records != b.Records || !near(a.MeanSNR, b.MeanSNR) ||
		up.Mean()[0] != 4999.5 {
		t.Errorf("%+v, and in reverse %+v", a, b)
	}
}

func TestTrainingPatientsAreLeftOut(t *testing.T) {
	board := NewBoard(pipeline.Settings{SNRs: []float64{5}, Methods: []string{"calibrated"}}, layout.Whole)
	for estimate, seen := range map[float64]bool{0: false, 0.99: true} {
		board.Add([]output.Tensor{
			{Method: output.NoMethod, Values: []float64{1}},
			{Method: "calibrated", SNR: new(5.0), Values: []float64{estimate}, InTraining: &seen},
		})
	}
	if cell := board.Cell("calibrated", 0); cell.Summary().Records != 1 || cell.Summary().MeanSNR != 0 || cell.Zero != 1 {
		t.Errorf("%+v", cell)
	}
	if notes := strings.Join(board.Notes(), " "); !strings.Contains(notes, "leaves out 1 record") {
		t.Error(notes)
	}
}

func TestNaNLeavesOutOnlyItsOwnEntry(t *testing.T) {
	nan := math.NaN()
	var scores Accumulator
	var cohort CohortMean
	for i, pair := range [][2]float64{{nan, 7}, {1, 2}, {3, 3}, {5, 5}, {3, nan}} {
		scores.Add([]float64{pair[0], nan}, []float64{pair[1], nan})
		cohort.Add(strconv.Itoa(i), []float64{pair[0], nan})
	}
	if got := scores.Summary().MedianR2; got != 1-1.0/8 {
		t.Errorf("R² is %g", got)
	}
	if mean := cohort.Mean(); mean[0] != 3 || !math.IsNaN(mean[1]) || math.IsNaN(cohort.Summary().MeanSNR) {
		t.Errorf("the cohort's mean is %v, and scores %+v", mean, cohort.Summary())
	}
}
