package heart_test

import (
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/test/accuracy"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var oneLead, twoLeads = []string{"#0"}, []string{"#0", "#1"}

func TestBeatsAgainstCardiologistsLabels(t *testing.T) {
	for _, c := range []struct {
		database     string
		leads        []string
		span         float64
		beats, wrong int
	}{
		{"mitdb", twoLeads, 0, 55345, 75}, {"mitdb", twoLeads, 10, 55345, 80}, {"mitdb", oneLead, 10, 55345, 150},
		{"qtdb", twoLeads, 0, 37588, 32}, {"qtdb", oneLead, 10, 37588, 25},
	} {
		got := accuracy.Total(must(accuracy.Beats(testenv.Data(t, c.database), c.leads, c.span, accuracy.Both)))
		if got.Found+got.Missed != c.beats || got.Missed+got.Extra > c.wrong {
			t.Errorf("%+v: %v", c, got)
		}
	}
}

// The nets learnt from these records, so the floors show only that nothing has broken.
func TestClassesAgainstCardiologistsLabels(t *testing.T) {
	got := accuracy.TotalClasses(must(accuracy.Classes(testenv.Data(t, "mitdb"), twoLeads, accuracy.Both)))
	for floor, d := range map[float64]accuracy.Detection{
		99.9: got.Beats, 97.5: got.Ventricular, 90: got.Supraventricular, 96: got.InAF,
	} {
		if !(d.Sensitivity() >= floor && d.Precision() >= floor) {
			t.Errorf("want %g%%: %v", floor, d)
		}
	}
}

func TestTheRateInOneLeadIsRightOrFlagged(t *testing.T) {
	got := must(accuracy.CompareLoneRates(must(accuracy.PTBXL(testenv.Data(t, "ptbxl-1.0.1"), 1, 10))))
	if got.Flagged.Of != 600 || got.Unwarned.Percent() > 0.4 || got.Flagged.Percent() > 5 || got.Doubtful.Percent() > 2 {
		t.Errorf("%+v", got)
	}
}
