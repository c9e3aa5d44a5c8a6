package inspect

import (
	"cmp"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
)

// suggestions is how many names an error offers.
const suggestions = 5

// Patient is a line of the list of patients.
type Patient struct {
	Patient   string   `json:"patient"`
	Diagnoses []string `json:"diagnoses"`
	Records   []string `json:"records"`
}

// Patients lists the source's patients by name.
func (s *Source) Patients() []Patient {
	index := slices.Clone(s.index)
	slices.SortStableFunc(index, func(a, b brief) int { return strings.Compare(a.patient, b.patient) })
	patients := []Patient{}
	for i, b := range index {
		if i == 0 || b.patient != index[i-1].patient {
			patients = append(patients, Patient{Patient: b.patient, Diagnoses: []string{}})
		}
		p := &patients[len(patients)-1]
		p.Records = append(p.Records, b.record)
		if b.diagnosis != "" && !slices.Contains(p.Diagnoses, b.diagnosis) {
			p.Diagnoses = append(p.Diagnoses, b.diagnosis)
		}
	}
	return patients
}

// target is what an ID names: a patient, and perhaps one of their records.
type target struct{ patient, record string }

// match tries the readings of an ID from the strictest down, and takes the first that fits anything.
func (s *Source) match(id string) (target, error) {
	name := strings.TrimSuffix(strings.TrimSuffix(filepath.ToSlash(id), "/"), ".hea")
	lower := strings.ToLower(name)
	readings := []struct {
		isRecord bool
		fits     func(brief) bool
	}{
		{false, func(b brief) bool { return b.patient == id }},
		{true, func(b brief) bool { return b.record == name }},
		{false, func(b brief) bool { return endsWithPath(strings.ToLower(b.patient), lower) }},
		{true, func(b brief) bool { return endsWithPath(strings.ToLower(b.record), lower) }},
		{false, func(b brief) bool { return endsWithNumber(b.patient, name) }},
	}
	for _, reading := range readings {
		var found []target
		for _, b := range s.index {
			if !reading.fits(b) {
				continue
			}
			t := target{patient: b.patient}
			if reading.isRecord {
				t.record = b.record
			}
			if len(found) < suggestions && !slices.Contains(found, t) {
				found = append(found, t)
			}
		}
		if len(found) == 1 {
			return found[0], nil
		}
		if len(found) > 1 {
			names := make([]string, len(found))
			for i, t := range found {
				names[i] = cmp.Or(t.record, t.patient)
			}
			return target{}, fmt.Errorf("%q fits more than one name in %s, such as %s", id, s.Path, strings.Join(names, ", "))
		}
	}
	message := fmt.Sprintf("%s has no patient or record %q", s.Path, id)
	if near := s.nearest(lower); len(near) > 0 {
		message += "; the nearest: " + strings.Join(near, ", ")
	}
	return target{}, fmt.Errorf("%s. With no ID, inspect lists the patients", message)
}

// endsWithNumber reports whether, say, patient001 ends with the number 1.
func endsWithNumber(name, number string) bool {
	digits := name[len(strings.TrimRightFunc(name, unicode.IsDigit)):]
	return digits != "" && number != "" && strings.TrimLeft(digits, "0") == strings.TrimLeft(number, "0")
}

// nearest returns the names of patients and records that are most like id.
func (s *Source) nearest(id string) (names []string) {
	type candidate struct {
		name     string
		distance int
	}
	var best []candidate
	id = path.Base(id)
	for _, b := range s.index {
		for _, name := range []string{b.patient, b.record} {
			base := strings.ToLower(path.Base(name))
			c := candidate{name, editDistance(id, base)}
			if strings.Contains(base, id) {
				c.distance = min(c.distance, 1)
			}
			if c.distance <= max(1, len(id)/2) && !slices.Contains(best, c) {
				best = append(best, c)
				slices.SortStableFunc(best, func(a, b candidate) int { return cmp.Compare(a.distance, b.distance) })
				best = best[:min(len(best), suggestions)]
			}
		}
	}
	for _, c := range best {
		names = append(names, c.name)
	}
	return names
}

// editDistance is Levenshtein's, over bytes.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		replace := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				replace++
			}
			replace, row[j+1] = row[j+1], min(replace, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
