package layout

import (
	"slices"
	"testing"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

func TestEntryUnitsFollowTheAxisThatHasThem(t *testing.T) {
	plain := tensorize.Axis{Labels: []string{"a", "b"}}
	timed := tensorize.Axis{Labels: []string{"c", "d"}, Units: []string{"ms", ""}}
	for _, c := range []struct {
		axes []tensorize.Axis
		want []string
	}{
		{[]tensorize.Axis{plain, timed}, []string{"ms", "", "ms", ""}},
		{[]tensorize.Axis{timed, plain}, []string{"ms", "ms", "", ""}},
		{[]tensorize.Axis{plain}, []string{"", ""}},
	} {
		if got := (Layout{}).EntryUnits(c.axes); !slices.Equal(got, c.want) {
			t.Errorf("%v give %q", c.axes, got)
		}
	}
}

func TestOnlyTheVerySamplesShareAMedian(t *testing.T) {
	builder, err := NewBuilder(Setup{Names: []string{Beat, Waves}})
	x := make([]float64, 500)
	first := SignalOf(&ecg.Recording{Rate: 100, Signals: [][]float64{x, x}})
	same := first.With([][]float64{x, x})
	other := first.With([][]float64{x, slices.Clone(x)})
	for _, s := range []*Signal{first, same, other} {
		if err != nil || builder.Build(s, nil, first) != nil || !slices.Equal(s.Flags, []string{"no_beats"}) {
			t.Fatal(err, s.Flags)
		}
	}
	if same.Heart.Median() != first.Heart.Median() || other.Heart.Median() == first.Heart.Median() {
		t.Error("the wrong signals share a median")
	}
}
