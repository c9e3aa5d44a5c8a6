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
		{"mitdb", twoLeads, 0, 55345, 170}, {"mitdb", twoLeads, 10, 55345, 210},
		{"mitdb", oneLead, 0, 55345, 430}, {"mitdb", oneLead, 10, 55345, 460},
		{"qtdb", twoLeads, 0, 37588, 15}, {"qtdb", oneLead, 10, 37588, 480},
	} {
		got := accuracy.Total(must(accuracy.Beats(testenv.Data(t, c.database), c.leads, c.span, accuracy.Both)))
		if got.Found+got.Missed != c.beats || got.Missed+got.Extra > c.wrong {
			t.Errorf("%+v: %v", c, got)
		}
	}
}
