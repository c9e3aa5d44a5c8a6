package layout

import (
	"math"
	"slices"
	"testing"

	"github.com/ecgpipe/ecgpipe/ecg"
)

func TestHRVFlagsASpanWithoutVariability(t *testing.T) {
	setup := Setup{Names: []string{HRV}, Leads: []string{"I", "II"}}
	names := hrvLayout.EntryNames(hrvLayout.Axes(setup))
	for _, c := range []struct {
		seconds int
		size    float64
		flags   []string
	}{{30, 1, nil}, {6, 1, []string{ecg.FlagFewBeats}}, {30, 0, []string{ecg.FlagNoBeats}}} {
		s := steadyBeats(setup.Leads, c.seconds, c.size)
		builder, err := NewBuilder(setup)
		if err != nil || builder.Build(s, nil, nil) != nil || !slices.Equal(s.Flags, c.flags) {
			t.Fatal(c, err, s.Flags)
		}
		value := func(name string) float64 { return s.Tensors[HRV][slices.Index(names, name)] }
		if longest := value("hrv_rr_longest"); (math.Abs(longest-1000) < 1) != (c.size > 0) ||
			math.IsNaN(value("hrv_sdnn")) != (c.flags != nil) ||
			!math.IsNaN(value("hrv_lf")) || math.Abs(value("hrv_readable_share")-c.size) > 0.01 {
			t.Errorf("%v gives %v", c, s.Tensors[HRV])
		}
	}
}
