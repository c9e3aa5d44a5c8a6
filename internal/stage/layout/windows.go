package layout

import (
	"strconv"

	"github.com/ecgpipe/ecgpipe/tensorize"
)

// Windows names the paper's tensor of order 4: epsilon × feature × lead × window.
const Windows = "windows"

var windows = Layout{
	Name: Windows, Default: true, Strings: true, LowRank: true,
	Axes: func(s Setup) []tensorize.Axis {
		numbers := make([]string, s.Windows)
		for i := range numbers {
			numbers[i] = strconv.Itoa(i + 1)
		}
		return append(stringAxes(s), tensorize.Axis{Name: "window", Labels: numbers})
	},
	Values: func(s *Signal) ([]float64, error) { return s.Strings.Windows.Data(), nil },
	Entry:  func(labels []string) string { return stringEntry(labels) + "_w" + labels[3] },
}
