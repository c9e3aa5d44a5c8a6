package layout

import (
	"slices"
	"sync"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/stage/rhythm"
)

// Rhythm names one vector of measures of the rhythm, the same whatever the leads.
const Rhythm = "rhythm"

var meters = sync.Pool{New: func() any { return new(rhythm.Meter) }}

var rhythmLayout = Layout{
	Name: Rhythm,
	Axes: measureAxes(rhythm.Table[:]),
	Values: func(s *Signal) ([]float64, error) {
		meter := meters.Get().(*rhythm.Meter)
		defer meters.Put(meter)
		values := meter.Measure(rhythm.RecordingOf(s.Heart))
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
