package heart_test

import (
	"math"
	"testing"

	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/test/accuracy"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
)

// limit is the largest mean and SD of an interval's error in ms, and the least percentage of records that have it.
type limit struct{ mean, sd, measured float64 }

func wantIntervals(t *testing.T, title string, records []accuracy.Marked, pr, qrs, qt limit) {
	t.Helper()
	check := func(name string, of func(heart.Marks) float64, want limit) {
		got := accuracy.ErrorsOf(records, of)
		if !(math.Abs(got.Mean) <= want.mean && got.SD <= want.sd && got.Measured.Percent() >= want.measured) {
			t.Errorf("%s, %s: %v; want %+v", title, name, got, want)
		}
	}
	check("PR", heart.Marks.PR, pr)
	check("QRS", heart.Marks.QRS, qrs)
	check("QT", heart.Marks.QT, qt)
}

func TestIntervalsAgainstLUDB(t *testing.T) {
	dir := testenv.Data(t, "ludb-100")
	wantIntervals(t, "twelve leads", must(accuracy.LUDB(dir, nil, accuracy.Both)),
		limit{10, 11.5, 98}, limit{3, 11.5, 99}, limit{9, 15.5, 99})
	wantIntervals(t, "lead II", must(accuracy.LUDB(dir, []string{"II"}, accuracy.Both)),
		limit{10, 11.5, 98}, limit{5, 15, 99}, limit{7, 19.5, 95})
}

func TestIntervalsAgainstTheQTDatabase(t *testing.T) {
	wantIntervals(t, "two leads", must(accuracy.QTDB(testenv.Data(t, "qtdb"), twoLeads, accuracy.Both)),
		limit{5, 15, 95}, limit{4, 11.5, 95}, limit{9, 20.5, 90})
}
