package layout

import (
	"math"
	"slices"
	"testing"

	"github.com/ecgpipe/ecgpipe/ecg"
)

func TestHRVFlagsWhatIsNaN(t *testing.T) {
	setup := Setup{Names: []string{HRV}, Leads: []string{"I", "II"}}
	names := hrvLayout.EntryNames(hrvLayout.Axes(setup))
	for size, flag := range map[float64]string{1: ecg.FlagFewBeats, 0: ecg.FlagNoBeats} {
		s := steadyBeats(setup.Leads, 30, size)
		builder, err := NewBuilder(setup)
		if err != nil || builder.Build(s, nil, nil) != nil || !slices.Equal(s.Flags, []string{flag}) {
			t.Fatal(err, s.Flags)
		}
		value := func(name string) float64 { return s.Tensors[HRV][slices.Index(names, name)] }
		if longest := value("hrv_rr_longest"); (math.Abs(longest-1000) < 1) != (size > 0) ||
			!math.IsNaN(value("hrv_lf")) || math.Abs(value("hrv_readable_share")-size) > 0.01 {
			t.Errorf("size %g gives %v", size, s.Tensors[HRV])
		}
	}
}
