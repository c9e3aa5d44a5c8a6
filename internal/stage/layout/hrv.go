package layout

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/stage/hrv"
)

// HRV names one vector of the heart rate's variability, extremes and events over a whole span.
const HRV = "hrv"

var hrvLayout = Layout{
	Name: HRV,
	Axes: measureAxes(hrv.Table[:]),
	Values: func(s *Signal) ([]float64, error) {
		values := hrv.Measure(hrv.SpanOf(s.Heart))
		return values[:], nil
	},
	Flags: func(s *Signal) []string {
		switch {
		case len(s.Heart.Beats()) == 0:
			return []string{ecg.FlagNoBeats}
		case slices.ContainsFunc(s.Tensors[HRV], math.IsNaN):
			return []string{ecg.FlagFewBeats}
		}
		return nil
	},
}
