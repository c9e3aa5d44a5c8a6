package layout

import (
	"fmt"
	"slices"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

// Beat names the median beat: lead × time.
const Beat = "beat"

// The points of the median beat that the layout holds: from 0.3 s before the centre of the QRS to 0.5 s after.
const beatFrom, beatTo = heart.MedianCentre - 3*heart.MedianRate/10, heart.MedianCentre + heart.MedianRate/2 + 1

var beat = Layout{
	Name: Beat,
	Axes: func(s Setup) []tensorize.Axis {
		time := tensorize.Axis{Name: "time", Units: slices.Repeat([]string{"mV"}, beatTo-beatFrom)}
		for p := beatFrom; p < beatTo; p++ {
			time.Labels = append(time.Labels, fmt.Sprintf("%.2f", float64(p-heart.MedianCentre)/heart.MedianRate))
		}
		return []tensorize.Axis{{Name: "lead", Labels: s.Leads}, time}
	},
	Values: func(s *Signal) ([]float64, error) {
		values := make([]float64, 0, len(s.Samples)*(beatTo-beatFrom))
		for _, x := range s.Heart.Median().Leads {
			values = append(values, x[beatFrom:beatTo]...)
		}
		return values, nil
	},
	Entry: func(labels []string) string { return labels[0] + "_beat_" + labels[1] + "s" },
	Flags: func(s *Signal) []string {
		if s.lacksValues(Beat) {
			return []string{ecg.FlagNoBeats}
		}
		return nil
	},
}
