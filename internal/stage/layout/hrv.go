package layout

import (
	"math"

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
		values := s.Tensors[HRV]
		switch {
		case len(s.Heart.Beats()) == 0:
			return []string{ecg.FlagNoBeats}
		// Not any NaN: every span under ten minutes lacks SDANN, and a flag on all of them would tell nothing.
		case math.IsNaN(values[hrv.SDNN]) || math.IsNaN(values[hrv.RMSSD]):
			return []string{ecg.FlagFewBeats}
		}
		return nil
	},
}
