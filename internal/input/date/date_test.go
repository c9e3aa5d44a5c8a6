package date

import (
	"strings"
	"testing"
)

func TestDatesInComments(t *testing.T) {
	for comments, want := range map[string]string{
		"age: 81|ECG date: 01/10/1990|Admission date: 29-Sep-90": "1990-10-01",
		"ECG date: n/a|date: 1984-11-09 09:17:34":                "1984-11-09T09:17:34",
		"date: 2021-04-03|time: 08:30:00":                        "2021-04-03T08:30:00",
		"Date: 2021-04-03|time: after lunch":                     "2021-04-03",
		"date: 03/04/2021|time: 08:30:00":                        "", // either could be the month
	} {
		if got := InComments(strings.Split(comments, "|")); got != want {
			t.Errorf("%q gives %q, want %q", comments, got, want)
		}
	}
}
