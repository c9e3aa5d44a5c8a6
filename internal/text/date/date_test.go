package date

import (
	"strings"
	"testing"
)

func TestDatesAsDevicesWriteThem(t *testing.T) {
	for text, want := range map[string]string{
		"2020-01-02 10:00:00 -0800": "2020-01-02T10:00:00", "2020-01-02T10:00:05.123Z": "2020-01-02T10:00:05",
		"2017-5-22 9:39:1.0": "2017-05-22T09:39:01", "2020/01/02": "2020-01-02", "02.01.2020, 10:30": "2020-01-02T10:30:00",
		"1/31/2020 1:05:00 PM": "2020-01-31T13:05:00", "31/01/2020": "2020-01-31",
		"02/01/2020 10:00:00": "", "2020-13-02": "", "02.01.20": "", "soon": "",
	} {
		if got := Written(text); got != want {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
}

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
