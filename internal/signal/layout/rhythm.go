package layout

import (
	"slices"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/signal/rhythm"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

// Rhythm names one vector of measures of the rhythm, the same whatever the leads.
const Rhythm = "rhythm"

var rhythmLayout = Layout{
	Name: Rhythm,
	Axes: func(Setup) []tensorize.Axis {
		measure := tensorize.Axis{Name: "measure"}
		for _, entry := range rhythm.Table {
			measure.Labels, measure.Units = append(measure.Labels, entry.Name), append(measure.Units, entry.Unit)
		}
		return []tensorize.Axis{measure}
	},
	Values: func(s *Signal) ([]float64, error) {
		scratch := s.scratch
		if scratch == nil {
			scratch = new(heartScratch)
		}
		values := scratch.Measure(rhythm.Recording{
			Rate: s.Rate, Leads: s.Leads, Samples: s.Samples, Beats: s.Beats(), Median: s.Median(),
		})
		return values[:], nil
	},
	Flags: rhythmFlags,
}

func rhythmFlags(s *Signal) []string {
	flags, values := markFlags(s), (*rhythm.Vector)(s.Tensors[Rhythm])
	if values.LacksAxis() {
		flags = append(flags, ecg.FlagNoAxis)
	}
	if values.LacksBeats() && !slices.Contains(flags, ecg.FlagNoBeats) {
		flags = append(flags, ecg.FlagFewBeats)
	}
	return flags
}
