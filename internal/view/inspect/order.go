package inspect

import (
	"cmp"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/stage/column"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/internal/text/date"
	"github.com/ecgpipe/ecgpipe/output"
)

// recordedAt falls back on the comments, which are all that an older folder has.
func recordedAt(row output.Record) string {
	if stored, known := row.Measures[column.RecordedAt].(string); known {
		return stored
	}
	return date.InComments(strings.Split(row.Comments, "\n"))
}

// byTime puts records without a date last, and equals in order of name.
func (s *Source) byTime(a, b brief) int {
	const undated = "~" // follows every digit
	byName := strings.Compare
	if s.HasSpans() {
		byName = text.CompareSpanNames
	}
	return cmp.Or(strings.Compare(cmp.Or(a.date, undated), cmp.Or(b.date, undated)), byName(a.record, b.record))
}

// inOrder returns a patient's records by time. A recording's spans stay together, even if its date has changed.
func (s *Source) inOrder(patient string) (own []brief) {
	dates := map[string]string{}
	for _, b := range s.index {
		if b.patient == patient {
			own, dates[s.recordingOf(b.record)] = append(own, b), max(b.date, dates[s.recordingOf(b.record)])
		}
	}
	for i := range own {
		own[i].date = dates[s.recordingOf(own[i].record)]
	}
	slices.SortFunc(own, s.byTime)
	return own
}

// Order says how the patient's records are ordered.
func (v *View) Order() string {
	switch {
	case v.history[0].Date == nil:
		return ", in order of name"
	case v.history[len(v.history)-1].Date == nil:
		return " over time, the undated last"
	}
	return " over time"
}
