package data

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/text"
)

// labelTable is the user's rows by the ID of their record. It may be nil.
type labelTable struct {
	rows     map[string]*labelRow
	patients map[string]bool
}

func (t *labelTable) row(id string) *labelRow {
	if t == nil {
		return nil
	}
	return t.rows[id]
}

func (t *labelTable) hasPatient(name string) bool { return t != nil && t.patients[name] }

// join gives each row of the labels file to its record.
func (c *Catalog) join(file *labelFile) error {
	warnf := func(format string, args ...any) {
		c.warnings = append(c.warnings, file.name+": "+fmt.Sprintf(format, args...))
	}
	c.labels = &labelTable{rows: map[string]*labelRow{}, patients: map[string]bool{}}
	index := recordIndex{entries: c.entries}
	var unmatched []*labelRow
	for i := range file.rows {
		row := &file.rows[i]
		ids := index.match(row.record)
		switch {
		case len(ids) == 0:
			unmatched = append(unmatched, row)
			continue
		case row.err != nil:
			return fmt.Errorf("%s: line %d: %w", file.name, row.line, row.err)
		case len(ids) > 1:
			return fmt.Errorf("%s: line %d: %q could be %s or %s; give more of its path", file.name, row.line, row.record, ids[0], ids[1])
		}
		if earlier := c.labels.rows[ids[0]]; earlier == nil {
			c.labels.rows[ids[0]] = row
		} else if column := earlier.merge(row); column != "" {
			return fmt.Errorf("%s: lines %d and %d differ in the %s of %s", file.name, earlier.line, row.line, column, ids[0])
		}
		c.labels.patients[row.patient] = true
	}
	if file.legacy {
		warnf("not Unicode, so read as Windows-1252; if letters come out wrong, save it as CSV UTF-8")
	}
	if at := slices.IndexFunc(file.rows, func(r labelRow) bool { return r.sex != parseSex(r.sex) }); at >= 0 {
		warnf("line %d: the sex %.40q is neither male nor female, and is kept as it is", file.rows[at].line, file.rows[at].sex)
	}
	if file.ignored != nil {
		warnf("ignoring the columns %.200s; the known ones are record, %s", strings.Join(file.ignored, ", "), labelColumnsHelp)
	}
	if unmatched != nil {
		warnf("no record matches %s of %s, the first being %.80q on line %d",
			text.Thousands(len(unmatched)), text.Count(len(file.rows), "row"), unmatched[0].record, unmatched[0].line)
	}
	if at := slices.IndexFunc(c.entries, func(e Entry) bool { return c.labels.rows[e.ID] == nil }); at >= 0 {
		warnf("there is no row for %s of %s, the first being %s",
			text.Thousands(len(c.entries)-len(c.labels.rows)), text.Count(len(c.entries), "record"), c.entries[at].ID)
	}
	return nil
}

// merge takes in another row of the same record, and returns a column in which they conflict.
func (r *labelRow) merge(other *labelRow) (conflict string) {
	check := func(column string, agree bool) {
		if !agree {
			conflict = column
		}
	}
	check("patient", mergeValue(&r.patient, other.patient))
	check("diagnosis", mergeValue(&r.diagnosis, other.diagnosis))
	check("sex", mergeValue(&r.sex, other.sex))
	check("fold", mergeValue(&r.fold, other.fold))
	check("age", mergePointer(&r.age, other.age))
	check("healthy", mergePointer(&r.healthy, other.healthy))
	if r.labels == nil {
		r.labels = other.labels
	}
	check("labels", other.labels == nil || slices.Equal(slices.Sorted(slices.Values(r.labels)), slices.Sorted(slices.Values(other.labels))))
	return conflict
}

func mergeValue[T comparable](own *T, other T) (agree bool) {
	var none T
	if *own == none {
		*own = other
	}
	return other == none || other == *own
}

func mergePointer[T comparable](own **T, other *T) (agree bool) {
	return mergeValue(own, other) || **own == *other
}

// recordIndex finds records by the names that people give them.
type recordIndex struct {
	entries []Entry
	byName  map[string][]int // by name and by tail; built at first need
}

// match returns the IDs that fit a name best: the very ID; else records whose
// path ends with the name, or whose ID it ends with, first as written and then loosely.
func (x *recordIndex) match(name string) []string {
	name = strings.ReplaceAll(name, `\`, "/")
	if hasID(x.entries, name) {
		return []string{name}
	}
	if isHeader(name) || isSignalFile(name) {
		name = stem(name)
	}
	name = path.Clean(wholeNumber(name))
	if x.byName == nil {
		x.byName = make(map[string][]int, len(x.entries))
		for i, e := range x.entries {
			for _, key := range slices.Compact([]string{tail(path.Base(e.ID)), tail(e.ID), tail(e.fullName())}) {
				x.byName[key] = append(x.byName[key], i)
			}
		}
	}
	candidates := x.byName[tail(name)]
	for _, fold := range []func(string) string{func(s string) string { return s }, looseName} {
		for _, fits := range []func(e Entry) bool{
			func(e Entry) bool { return fold(e.ID) == fold(name) },
			func(e Entry) bool {
				return endsWith(fold(e.ID), fold(name)) || endsWith(fold(e.fullName()), fold(name))
			},
			// A path from another machine. One element is not enough: b/1 is not a/1.
			func(e Entry) bool { return strings.Contains(e.ID, "/") && endsWith(fold(name), fold(e.ID)) },
		} {
			var ids []string
			for _, i := range candidates {
				if fits(x.entries[i]) {
					ids = append(ids, x.entries[i].ID)
				}
			}
			if ids != nil {
				return ids
			}
		}
	}
	return nil
}

// tail is a name with one folder, which keeps the search short where every
// folder has a record of the same name.
func tail(name string) string {
	dir, _ := path.Split(name)
	return looseName(name[strings.LastIndex(strings.TrimSuffix(dir, "/"), "/")+1:])
}

// looseName ignores letter case, and the leading zeros that spreadsheets drop from a number.
func looseName(name string) string {
	if dir, last := path.Split(name); isDigits(last) {
		name = dir + cmp.Or(strings.TrimLeft(last, "0"), "0")
	}
	return strings.ToLower(name)
}

func (e Entry) fullName() string { return stem(e.source.fullPath(e.header)) }

// endsWith compares whole elements of a path.
func endsWith(whole, end string) bool {
	rest, ok := strings.CutSuffix(whole, end)
	return ok && (rest == "" || strings.HasSuffix(rest, "/"))
}
