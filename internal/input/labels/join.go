package labels

import (
	"fmt"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/internal/text/sheet"
)

type joiner struct {
	*File
	records  Records
	names    nameIndex
	patients patientIndex
	warnings []string
}

func (j *joiner) warnf(format string, args ...any) {
	j.warnings = append(j.warnings, j.name+": "+fmt.Sprintf(format, args...))
}

// Join gives each row to its records. Doubt about the key is a [KeyError].
func (f *File) Join(records Records) (*Table, error) {
	j := &joiner{File: f, records: records, names: nameIndex{Records: records}, patients: patientIndex{Records: records}}
	t, err := j.join()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.name, err)
	}
	t.Warnings = j.warnings
	return t, nil
}

func (j *joiner) join() (*Table, error) {
	key, err := j.chooseKey()
	if err != nil {
		return nil, err
	}
	t := &Table{rows: map[string]*row{}, patients: map[string]string{}, named: map[string]bool{}}
	rows, matches, err := j.parseMatched(key, t)
	if err != nil {
		return nil, err
	}
	for i, r := range rows {
		for _, record := range matches[i].records {
			id, both := j.records.IDs[record], r
			if earlier := t.rows[id]; earlier != nil {
				var column string
				if both, column = earlier.merged(r); column != "" {
					return nil, fmt.Errorf("lines %d and %d differ in the %.80s of %s", earlier.line, r.line, column, id)
				}
			}
			t.rows[id] = both
		}
	}
	j.warnOfDisputes(t, rows, matches)
	j.namePatients(t)
	j.warnOfGuesses(rows)
	j.warnOfUnmatched(key, t)
	return t, nil
}

// parseMatched reads only the lines that have a record: a row of totals or units has none.
func (j *joiner) parseMatched(key *reading, t *Table) (rows []*row, matches []match, err error) {
	var extra []int
	extra, t.extra = j.extraColumns(key.column)
	foldShift := 0
	if j.countsFoldsFromZero() {
		foldShift = 1
		j.warnf("its folds count from 0, so each is raised by 1")
	}
	for i, l := range j.lines {
		m, name := key.matches[i], sheet.Cell(l.cells, key.column)
		if m.records == nil {
			continue
		}
		r, err := j.parseRow(l, foldShift)
		if err != nil {
			return nil, nil, fmt.Errorf("line %d: %w", l.number, err)
		}
		if m.doubt != "" {
			return nil, nil, fmt.Errorf("line %d: %.200q could be %s", l.number, name, m.doubt)
		}
		if key.byPatient && (r.patient == "" || key.column == j.columns["patient"]) {
			// The key finds a known patient without renaming them, and names an unknown one.
			if r.patient = KnownPatient(name); j.patients.known[m.records[0]] {
				r.patient = ""
			}
		}
		r.extra = extraCells(l, extra)
		rows, matches = append(rows, r), append(matches, m)
	}
	for column, title := range t.extra {
		j.mendNumbers(rows, column, title)
	}
	return rows, matches, nil
}

// warnOfDisputes warns once of each further column in which the rows of a record differ.
func (j *joiner) warnOfDisputes(t *Table, rows []*row, matches []match) {
	records := make([][]int, len(t.extra))
	for record, id := range j.records.IDs {
		if r := t.rows[id]; r != nil {
			for _, column := range r.disputed {
				records[column] = append(records[column], record)
			}
		}
	}
	for column, disputed := range records {
		if disputed == nil {
			continue
		}
		var given []*row
		for i, r := range rows {
			if r.extra[column] != "" && slices.Contains(matches[i].records, disputed[0]) {
				given = append(given, r)
			}
		}
		first := classKey(given[0].extra[column])
		other := slices.IndexFunc(given, func(r *row) bool { return classKey(r.extra[column]) != first })
		j.warnf("lines %d and %d differ in the %.80s of %s; that column is left unknown for %s", given[0].line,
			given[other].line, t.extra[column], j.records.IDs[disputed[0]], text.Count(len(disputed), "record"))
	}
}

func (j *joiner) warnOfGuesses(rows []*row) {
	if j.respelt != "" {
		j.warnf("%s", j.respelt)
	}
	if j.legacy {
		j.warnf("not Unicode, so read as Windows-1252; if letters come out wrong, save it as CSV UTF-8")
	}
	if at := slices.IndexFunc(rows, func(r *row) bool { return r.sex != ParseSex(r.sex) }); at >= 0 {
		j.warnf("line %d: the sex %.40q is neither male nor female, and is kept as it is", rows[at].line, rows[at].sex)
	}
}

func (j *joiner) warnOfUnmatched(key *reading, t *Table) {
	if at := slices.IndexFunc(key.matches, func(m match) bool { return m.records == nil }); at >= 0 {
		j.warnf("no record matches %s of %s, the first being %.80q on line %d, in the column %s",
			text.Thousands(len(j.lines)-key.matched), text.Count(len(j.lines), "row"),
			sheet.Cell(j.lines[at].cells, key.column), j.lines[at].number, j.title(key.column))
	}
	ids := j.records.IDs
	if at := slices.IndexFunc(ids, func(id string) bool { return t.rows[id] == nil }); at >= 0 {
		j.warnf("there is no row for %s of %s, the first being %s",
			text.Thousands(len(ids)-len(t.rows)), text.Count(len(ids), "record"), ids[at])
	}
}
