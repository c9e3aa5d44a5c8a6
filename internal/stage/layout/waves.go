package layout

import (
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/stage/amplitudes"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

// Waves names the description of the median beat: lead × measure.
const Waves = "waves"

var waveMeasures = Layout{
	Name: Waves,
	Axes: func(s Setup) []tensorize.Axis {
		measure := tensorize.Axis{Name: "measure"}
		for _, m := range amplitudes.Measures {
			measure.Labels, measure.Units = append(measure.Labels, m.Name), append(measure.Units, m.Unit)
		}
		return []tensorize.Axis{{Name: "lead", Labels: s.Leads}, measure}
	},
	Values: func(s *Signal) ([]float64, error) {
		values := make([]float64, 0, len(s.Samples)*len(amplitudes.Measures))
		for lead := range s.Samples {
			values = amplitudes.Append(s.Heart.Median(), values, lead)
		}
		return values, nil
	},
	Entry: func(labels []string) string { return labels[0] + "_" + labels[1] },
	Flags: func(s *Signal) []string {
		if flags := markFlags(s); flags != nil || !s.lacksValues(Waves) {
			return flags
		}
		return []string{ecg.FlagNoBeats} // the recording ends too soon after each
	},
}
