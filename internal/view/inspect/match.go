package inspect

import (
	"cmp"
	"fmt"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/ecgpipe/ecgpipe/internal/view/origin"
)

// suggestions is how many names an error offers.
const suggestions = 5

// Patient is a line of the list of patients.
type Patient struct {
	Patient   string   `json:"patient"`
	Diagnoses []string `json:"diagnoses"`
	Records   []string `json:"records"`
}

// Patients lists the source's patients by name, and their records by time.
func (s *Source) Patients() []Patient {
	index := slices.Clone(s.index)
	slices.SortStableFunc(index, func(a, b brief) int {
		if a.patient != b.patient {
			return strings.Compare(a.patient, b.patient)
		}
		return s.byTime(a, b)
	})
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

// target is what an ID names: a patient, and perhaps one of their recordings, or a record of that.
// A recording that is not cut into spans is its own record.
type target struct{ patient, recording, record string }

// reading is a way to take an ID.
type reading struct {
	names func(brief) target
	fits  func(brief) bool
}

// mimicFolder is how MIMIC names the folders of a patient and of a study.
var mimicFolder = regexp.MustCompile(`^([ps])(\d+)$`)

// readings lists them from the strictest down.
func (s *Source) readings(id, name string) []reading {
	lower := strings.ToLower(name)
	patient := func(b brief) target { return target{patient: b.patient} }
	recording := func(b brief) target { return target{b.patient, s.recordingOf(b.record), ""} }
	record := func(b brief) target { return target{b.patient, s.recordingOf(b.record), b.record} }
	all := []reading{
		{patient, func(b brief) bool { return b.patient == id }},
		{recording, func(b brief) bool { return s.recordingOf(b.record) == name }},
		{record, func(b brief) bool { return b.record == name }},
		{patient, func(b brief) bool { return origin.EndsWithPath(strings.ToLower(b.patient), lower) }},
		{recording, func(b brief) bool { return origin.EndsWithPath(strings.ToLower(s.recordingOf(b.record)), lower) }},
		{record, func(b brief) bool { return origin.EndsWithPath(strings.ToLower(b.record), lower) }},
		{patient, func(b brief) bool { return endsWithNumber(b.patient, name) }},
	}
	switch folder := mimicFolder.FindStringSubmatch(path.Base(lower)); {
	case folder == nil:
	case folder[1] == "p":
		all = append(all, reading{patient, func(b brief) bool {
			return b.patient[strings.LastIndex(b.patient, ":")+1:] == folder[2]
		}})
	default:
		all = append(all, reading{recording, func(b brief) bool {
			return origin.EndsWithPath(s.recordingOf(b.record), folder[0]+"/"+folder[2])
		}})
	}
	return all
}

// match takes the first reading of an ID that fits anything.
func (s *Source) match(id string) (target, error) {
	name := strings.TrimSuffix(strings.TrimSuffix(filepath.ToSlash(id), "/"), ".hea")
	lower := strings.ToLower(name)
	for _, reading := range s.readings(id, name) {
		var found []target
		for _, b := range s.index {
			if !reading.fits(b) {
				continue
			}
			if t := reading.names(b); len(found) < suggestions && !slices.Contains(found, t) {
				found = append(found, t)
			}
		}
		if len(found) == 1 {
			return found[0], nil
		}
		if len(found) > 1 {
			names := make([]string, len(found))
			for i, t := range found {
				names[i] = cmp.Or(t.record, t.recording, t.patient)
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
		for _, name := range []string{b.patient, s.recordingOf(b.record), b.record} {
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
