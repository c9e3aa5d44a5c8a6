package labels

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/text/sheet"
)

// KeyError reports doubt about which column ties the rows to the records. Naming the column settles it.
type KeyError struct{ problem string }

func (e *KeyError) Error() string { return e.problem }

// The titles of columns that name records, the preferred first.
var (
	nameTitles = []string{
		"record", "record_id", "recordid", "record_name", "recordname", "records",
		"path", "file", "filename", "file_name",
	}
	numberTitles = []string{
		"ecg_id", "ecgid", "study_id", "studyid", "exam_id", "filename_hr", "filename_lr", vagueTitle,
	}
)

// vagueTitle may stand over records, patients or mere row numbers.
const vagueTitle = "id"

var (
	patientWords = regexp.MustCompile(`patient|subject|person|participant|mrn`)
	recordWords  = regexp.MustCompile(`record|ecg|ekg|study|exam|file|path`)
)

func (f *File) isKey(key string) bool {
	if f.key != "" {
		return key != "" && key == sheet.Key(f.key)
	}
	return slices.Contains(nameTitles, key) || slices.Contains(numberTitles, key) ||
		slices.Contains(valueTitles["patient"], key)
}

// reading is a column, taken to name either records or patients.
type reading struct {
	column    int
	byPatient bool
	matches   []match // by line
	matched   int
}

// match is the records that a cell names. If it could name others as well, doubt gives two of the candidates.
type match struct {
	records []int
	doubt   string
}

func (j *joiner) read(column int, byPatient bool) *reading {
	r := &reading{column: column, byPatient: byPatient, matches: make([]match, len(j.lines))}
	isECGID := strings.HasPrefix(j.table.Keys[column], "ecg")
	for i, l := range j.lines {
		switch value := sheet.Cell(l.cells, column); {
		case value == "":
		case byPatient:
			r.matches[i] = j.patients.match(value)
		default:
			r.matches[i] = j.names.match(value, isECGID)
		}
		if r.matches[i].records != nil {
			r.matched++
		}
	}
	return r
}

// chooseKey returns the one reading that ties the rows to the records, or says why there is not just one.
func (j *joiner) chooseKey() (*reading, error) {
	keys := j.table.Keys
	if j.key != "" {
		return j.readByTitle(slices.IndexFunc(keys, j.isKey))
	}
	var best *reading
	for _, title := range slices.Concat(nameTitles, numberTitles) {
		column := slices.Index(keys, title)
		if column < 0 {
			continue
		}
		r := j.read(column, false)
		switch {
		case r.matched > 0 && slices.Contains(nameTitles, title):
			return r, nil
		case best != nil && disagree(r, best):
			return nil, j.doubt(best, r)
		case best == nil || r.matched > best.matched:
			best = r
		}
	}
	patients := j.columns["patient"]
	switch {
	case best == nil:
		return j.readPatients(patients)
	case best.matched == 0 && patients >= 0 && !slices.Contains(nameTitles, keys[best.column]):
		// The rows may be about other ECGs of these patients.
		if j.read(patients, true).matched > 0 {
			return nil, &KeyError{fmt.Sprintf("the column %s matches no record, though %s matches patients",
				j.title(best.column), j.title(patients))}
		}
	case keys[best.column] == vagueTitle:
		return best, j.checkVague(best)
	}
	return best, nil
}

// readPatients takes the table for one of patients, unless a column such as "ECG name" shows it to be one of records.
func (j *joiner) readPatients(column int) (*reading, error) {
	for other, key := range j.table.Keys {
		if recordWords.MatchString(key) && 2*j.read(other, false).matched > min(len(j.lines), len(j.records.IDs)) {
			return nil, &KeyError{fmt.Sprintf("the column %s names records, and %s names patients",
				j.title(other), j.title(column))}
		}
	}
	return j.read(column, true), nil
}

// checkVague refuses a column "id" whose numbers could be the patients' or the rows'.
func (j *joiner) checkVague(r *reading) error {
	isNumber := func(l line) bool { return IsDigits(WholeNumber(sheet.Cell(l.cells, r.column))) }
	if r.matched > 0 && !slices.ContainsFunc(j.lines, isNumber) {
		return nil
	}
	if column := j.columns["patient"]; column >= 0 {
		other := j.read(column, true)
		for i, m := range other.matches {
			if m.records != nil && !j.patients.isNamed(m.records[0]) {
				other.matches[i] = match{} // a record's own name is no evidence
			}
		}
		if disagree(r, other) {
			return j.doubt(r, other)
		}
		return nil
	}
	if other := j.read(r.column, true); !covers(r, other) || r.matched == other.matched && disagree(r, other) {
		return &KeyError{fmt.Sprintf("the column %s could name records or patients", j.title(r.column))}
	}
	return nil
}

// readByTitle reads the column that the user chose: as its title suggests, or else as its values do.
func (j *joiner) readByTitle(column int) (*reading, error) {
	key := j.table.Keys[column]
	if patientWords.MatchString(key) && !recordWords.MatchString(key) {
		if r := j.read(column, true); r.matched > 0 {
			return r, nil
		}
	}
	asRecords := j.read(column, false)
	if recordWords.MatchString(key) && (asRecords.matched > 0 || !patientWords.MatchString(key)) {
		return asRecords, nil
	}
	asPatients := j.read(column, true)
	switch {
	case covers(asRecords, asPatients) && (asRecords.matched > asPatients.matched || !disagree(asRecords, asPatients)):
		return asRecords, nil
	case covers(asPatients, asRecords) && asPatients.matched > asRecords.matched:
		return asPatients, nil
	}
	return nil, fmt.Errorf("the column %s fits both records and patients; title it record or patient", j.title(column))
}

// covers reports whether a matches every line that b does.
func covers(a, b *reading) bool {
	for i, m := range b.matches {
		if m.records != nil && a.matches[i].records == nil {
			return false
		}
	}
	return true
}

// disagree reports whether some line names records in both readings, but none in common.
func disagree(a, b *reading) bool {
	for i := range a.matches {
		first, second := a.matches[i].records, b.matches[i].records
		if first == nil || second == nil {
			continue
		}
		if !slices.ContainsFunc(first, func(record int) bool { return slices.Contains(second, record) }) {
			return true
		}
	}
	return false
}

func (j *joiner) doubt(a, b *reading) error {
	return &KeyError{fmt.Sprintf("the columns %s and %s could each be the key, and they name different records",
		j.title(a.column), j.title(b.column))}
}

func (j *joiner) title(column int) string {
	return fmt.Sprintf("%.80s", j.table.Titles[column])
}
