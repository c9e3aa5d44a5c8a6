// Package date reads when a recording began, and gives it as ISO 8601 with no zone: 1990-10-01,
// or 2180-07-23T09:54:32 where the time is known. Such text sorts by time. What is unknown is "".
package date

import (
	"strings"
	"time"
)

const withTime = "2006-01-02T15:04:05"

// Format writes a moment to the second.
func Format(t time.Time) string { return t.Format(withTime) }

// ISO reads "1984-11-09", perhaps with a time after a space or a T.
func ISO(text string) string {
	day, clock, _ := strings.Cut(strings.Replace(strings.TrimSpace(text), "T", " ", 1), " ")
	return parse(time.DateOnly, day, clock)
}

// DayFirst reads WFDB's "23/07/2180" and "09:54:32". It also takes a date that starts with its year.
func DayFirst(day, clock string) string {
	if len(day) > 4 && day[4] == '-' {
		return parse(time.DateOnly, day, clock)
	}
	return parse("2/1/2006", day, clock)
}

func parse(form, day, clock string) string {
	if day == "" {
		return ""
	}
	if t, err := time.Parse(form+" 15:4:5", day+" "+clock); err == nil {
		return Format(t)
	}
	if t, err := time.Parse(form, day); err == nil {
		return t.Format(time.DateOnly)
	}
	return ""
}

// InComments reads PTB's "ECG date: 01/10/1990", which is day first, or a comment such as
// "date: 1990-10-01". The next may be "time: 09:30:00", as EDF's start is given.
func InComments(comments []string) (found string) {
	for i := 0; i < len(comments) && found == ""; i++ {
		key, value, _ := strings.Cut(comments[i], ":")
		switch value = strings.TrimSpace(value); strings.ToLower(key) {
		case "ecg date":
			found = DayFirst(value, "")
		case "date":
			if clock, timed := strings.CutPrefix(comments[min(i+1, len(comments)-1)], "time:"); timed {
				value += " " + strings.TrimSpace(clock)
			}
			found = ISO(value)
		}
	}
	return found
}
