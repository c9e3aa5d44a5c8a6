package layout

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/stage/hrv"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

// HRV names one vector of the heart rate's variability, extremes and events over a whole span.
const HRV = "hrv"

var hrvLayout = Layout{
	Name: HRV,
	Axes: func(Setup) []tensorize.Axis {
		measure := tensorize.Axis{Name: "measure"}
		for _, entry := range hrv.Table {
			measure.Labels, measure.Units = append(measure.Labels, entry.Name), append(measure.Units, entry.Unit)
		}
		return []tensorize.Axis{measure}
	},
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
