package labels

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Known returns "" for every way of saying that nobody knows.
func Known(value string) string {
	switch strings.ToLower(value) {
	case "n/a", "#n/a", "na", "<na>", "nan", "null", "unknown", "?", "-",
		"#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!": // a spreadsheet's failed formulas
		return ""
	}
	return value
}

// KnownPatient is Known for a patient's name, where a placeholder would make many people one.
func KnownPatient(value string) string {
	switch strings.ToLower(value) {
	case "none", "missing", "anonymous", "anonymized", "anonymised", "-1", ".":
		return ""
	}
	return WholeNumber(Known(value))
}

const oldestAge = 130

// ParseAge returns nil for what is no age. Ages over 89 are often hidden, as 300, ">89" or "90+"; they give 90.
func ParseAge(value string) *float64 {
	age, err := strconv.ParseFloat(value, 64)
	hidden := []string{">89", ">90", ">=90", "≥90", "89+", "90+"}
	switch {
	case age == 300 || slices.Contains(hidden, strings.ReplaceAll(value, " ", "")):
		return new(90.0)
	case err != nil || math.IsNaN(age) || age < 0 || age > oldestAge:
		return nil
	}
	return &age
}

// ParseSex returns male, female or "".
func ParseSex(value string) string {
	switch strings.ToLower(value) {
	case "m", "male":
		return "male"
	case "f", "female":
		return "female"
	}
	return ""
}

// ParseBool returns nil for what is neither yes nor no.
func ParseBool(value string) *bool {
	switch strings.ToLower(WholeNumber(value)) {
	case "true", "t", "yes", "y", "1":
		return new(true)
	case "false", "f", "no", "n", "0":
		return new(false)
	}
	return nil
}

// MaxFold is the highest fold. Dealing patients to folds takes time and memory for each.
const MaxFold = 100_000

// MaxLabels is the most labels that a record may have.
const MaxLabels = 1000

// ErrManyLabels reports a record with more than MaxLabels.
var ErrManyLabels = fmt.Errorf("over the limit of %d labels for a record", MaxLabels)

// AddNew appends a label unless it is empty, there already, or the list is past its limit.
func AddNew(labels []string, label string) []string {
	if label = strings.TrimSpace(label); label == "" || len(labels) > MaxLabels || slices.Contains(labels, label) {
		return labels
	}
	return append(labels, label)
}

// WholeNumber undoes what pandas does to a column of integers: 15709.0 is 15709.
func WholeNumber(value string) string {
	if at := strings.IndexAny(value, ".,"); at > 0 && IsDigits(value[:at]) && value[at+1:] == "0" {
		return value[:at]
	}
	return value
}

// IsDigits reports whether s is a number without sign or point.
func IsDigits(s string) bool {
	return s != "" && !strings.ContainsFunc(s, func(r rune) bool { return r < '0' || r > '9' })
}

// ECGID returns PTB-XL's ecg_id in a record's name such as 00001_hr.
func ECGID(name string) (id int, ok bool) {
	number, rate, _ := strings.Cut(name, "_")
	if len(number) != 5 || !IsDigits(number) || !strings.EqualFold(rate, "hr") && !strings.EqualFold(rate, "lr") {
		return 0, false
	}
	id, err := strconv.Atoi(number)
	return id, err == nil
}

// MendPTBXLIndex parts the two lines that run together in version 1.0.3's RECORDS.
func MendPTBXLIndex(index string) string {
	return strings.ReplaceAll(index, "_lrrecords500/", "_lr\nrecords500/")
}

// SerialMark parts a folder from the number that its headers give a patient, as in "siteA:patient 7".
// The same number in another folder may or may not be the same person.
const SerialMark = ":patient "
