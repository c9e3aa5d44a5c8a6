package edf

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
)

const (
	longDate = "2-Jan-2006"
	oldest   = 120 // years
)

// unfitInID matches what a comment's patient id cannot hold.
var unfitInID = regexp.MustCompile(`[^\pL\d._-]+`)

// describe returns comments on the patient and the start. The name and the day
// of birth stay out of them, since comments are copied to a run's tables.
func describe(patient, recording, date, clock string) (comments []string) {
	start, dated := startDate(recording, date)
	dated = dated && !isPlaceholder(start) && (clock != "00:00:00" || start.Format(time.DateOnly) != "2000-01-01")
	// EDF+ has a code, the sex, the day of birth and a name, with X for each unknown. Plain EDF has free text.
	if parts := strings.Fields(patient); len(parts) >= 3 {
		code, sex := strings.Trim(unfitInID.ReplaceAllString(parts[0], "-"), "._-"), strings.ToUpper(parts[1])
		born, err := time.Parse(longDate, parts[2])
		if (sex == "M" || sex == "F" || sex == "X") && (err == nil || strings.EqualFold(parts[2], "X")) {
			if strings.Trim(code, "Xx0") != "" {
				comments = append(comments, "patient id: "+code)
			}
			if sex != "X" {
				comments = append(comments, "sex: "+sex)
			}
			if err == nil && dated && !isPlaceholder(born) && !born.After(start) && yearsBetween(born, start) <= oldest {
				comments = append(comments, fmt.Sprint("age: ", yearsBetween(born, start)))
			}
		}
	}
	if dated {
		comments = append(comments, "date: "+start.Format(time.DateOnly))
		if clock != "" {
			comments = append(comments, "time: "+clock)
		}
	}
	return comments
}

func timeOfDay(field string) string {
	at, err := time.Parse("15.04.05", strings.ReplaceAll(field, ":", "."))
	if err != nil {
		return ""
	}
	return at.Format(time.TimeOnly)
}

// isPlaceholder tells the days that anonymisers and unset clocks write: the first of EDF, of Unix and of spreadsheets.
func isPlaceholder(day time.Time) bool {
	return day.Year() < 1900 || day.YearDay() == 1 && slices.Contains([]int{1900, 1901, 1904, 1970, 1985}, day.Year())
}

// startDate prefers the four digits that EDF+ gives the year.
func startDate(recording, date string) (start time.Time, known bool) {
	if parts := strings.Fields(recording); len(parts) >= 2 && parts[0] == "Startdate" {
		if start, err := time.Parse(longDate, parts[1]); err == nil || strings.EqualFold(parts[1], "X") {
			return start, err == nil
		}
	}
	start, err := time.Parse("02.01.06", date)
	if start.Year() < 1985 { // two digits stand for 1985 to 2084
		start = start.AddDate(100, 0, 0)
	}
	return start, err == nil
}

func yearsBetween(from, to time.Time) int {
	years := to.Year() - from.Year()
	if from.AddDate(years, 0, 0).After(to) {
		years--
	}
	return years
}
