// Package labels reads a user's table and ties its rows to records. It needs
// only what a run stores of each record, so a table gives the same result
// whether it comes with the run or with the export.
//
//	file, err := labels.Read("labels.csv", "")
//	table, err := file.Join(records)
//	table.Apply(id, &facts)
package labels

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
)

// Records is what a table is matched against.
type Records struct {
	IDs []string // sorted
	// Paths returns where a record lies or may lie, with forward slashes and no extension.
	Paths func(i int) []string
	// Patient returns a record's patient before any table. It is called only if the table needs it.
	Patient func(i int) (name string, known bool)
}

// Facts is what a table may change of a record. What is unknown is the zero value.
type Facts struct {
	Patient        string
	PatientKnown   bool
	Diagnosis, Sex string
	Labels         []string
	Age            *float64
	Fold           int
	Healthy        *bool
	Extra          []Field
}

// Field is a cell of a further column.
type Field struct{ Name, Value string }

// Table is a file's rows by record. It is safe for concurrent use.
type Table struct {
	Warnings []string

	rows     map[string]*row
	patients map[string]string // by record, where the table gives it one
	named    map[string]bool   // those patients
	extra    []string          // titles
}

// Apply lays the table's values over a record's.
func (t *Table) Apply(id string, f *Facts) {
	if patient := t.patients[id]; patient != "" {
		f.Patient, f.PatientKnown = patient, true
	} else if f.Patient == id && IsDigits(id) && t.named[id] {
		// Record 7, which stands as its own patient, is not the table's patient 7.
		f.Patient = "record:" + id
	}
	r := cmp.Or(t.rows[id], &row{})
	r.applyFindings(f)
	f.Sex, f.Fold = cmp.Or(r.sex, f.Sex), cmp.Or(r.fold, f.Fold)
	if r.age != nil {
		f.Age = new(*r.age)
	}
	earlier := len(f.Extra)
	for i, title := range t.extra {
		field := Field{Name: title}
		if r.extra != nil {
			field.Value = r.extra[i]
		}
		if at := slices.IndexFunc(f.Extra[:earlier], func(old Field) bool { return old.Name == title }); at < 0 {
			f.Extra = append(f.Extra, field)
		} else if field.Value != "" {
			f.Extra[at] = field
		}
	}
}

// Stamp writes all that Apply uses for a record, for a hash.
func (t *Table) Stamp(w io.Writer, id string) {
	r := cmp.Or(t.rows[id], &row{})
	_, _ = fmt.Fprintf(w, "%q %t %q %q %q %d %q %q",
		t.patients[id], t.named[id], r.diagnosis, r.labels, r.sex, r.fold, t.extra, r.extra)
	if r.labels != nil && len(r.labels) == 0 {
		_, _ = fmt.Fprint(w, " no labels")
	}
	if r.age != nil {
		_, _ = fmt.Fprint(w, " age ", *r.age)
	}
	if r.healthy != nil {
		_, _ = fmt.Fprint(w, " healthy ", *r.healthy)
	}
}

// applyFindings treats diagnosis, labels and healthy as one statement: where the
// row departs from the database's, none of the database's is left beside it.
func (r *row) applyFindings(f *Facts) {
	listed := strings.Join(r.labels, ", ")
	departs := r.healthy != nil && f.Healthy != nil && *r.healthy != *f.Healthy
	if r.diagnosis != "" {
		departs = departs || !strings.EqualFold(r.diagnosis, f.Diagnosis)
	} else if r.labels != nil {
		departs = departs || !strings.EqualFold(listed, f.Diagnosis) && !sameSet(r.labels, f.Labels)
	}
	if departs {
		f.Diagnosis, f.Labels, f.Healthy = "", AddNew(nil, r.diagnosis), nil
	}
	if r.labels != nil {
		f.Labels = slices.Clone(r.labels)
	}
	f.Diagnosis = cmp.Or(r.diagnosis, f.Diagnosis, listed)
	if r.healthy != nil {
		f.Healthy = new(*r.healthy)
	}
}

func sameSet(a, b []string) bool {
	sorted := func(labels []string) []string {
		return slices.Sorted(strings.SplitSeq(strings.ToLower(strings.Join(labels, "\n")), "\n"))
	}
	return slices.Equal(sorted(a), sorted(b))
}
