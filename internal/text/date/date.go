// Package date reads when a recording began, and gives it as ISO 8601 with no zone: 1990-10-01,
// or 2180-07-23T09:54:32 where the time is known. Such text sorts by time. What is unknown is "".
package date

import (
	"cmp"
	"regexp"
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

var (
	writtenDay   = regexp.MustCompile(`^(\d{1,4})([-/.])(\d\d?)[-/.](\d{1,4})\b|^(\d{4}-\d\d-\d\d)T`)
	writtenClock = regexp.MustCompile(`(?i)^[\sT,_]*(\d\d?:\d\d?)(:\d\d?)?(?:[.,:]\d+)? ?([AP]M)?`)
)

// Written reads a date, perhaps with a time, as devices write it. It drops any zone. Where the year
// is last, the day comes first if dots part the numbers; otherwise the numbers must leave no doubt.
func Written(text string) string {
	m := writtenDay.FindStringSubmatch(text)
	if m == nil {
		return ""
	}
	numbers := m[1] + "-" + m[3] + "-" + m[4]
	day := cmp.Or(ISO(m[5]), parse("2006-1-2", numbers, ""))
	if day == "" {
		day = parse("2-1-2006", numbers, "")
		if other := parse("1-2-2006", numbers, ""); m[2] != "." && day != "" && other != "" && other != day {
			return ""
		} else if day == "" {
			day = other
		}
	}
	if c := writtenClock.FindStringSubmatch(text[len(m[0]):]); c != nil {
		clock := c[1] + cmp.Or(c[2], ":0")
		if t, err := time.Parse("3:4:5PM", clock+strings.ToUpper(c[3])); err == nil {
			clock = t.Format(time.TimeOnly)
		}
		return parse(time.DateOnly, day, clock)
	}
	return day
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
