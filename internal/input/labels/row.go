package labels

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/internal/text/sheet"
)

// row is a line's values.
type row struct {
	line                    int
	patient, diagnosis, sex string
	labels                  []string
	age                     *float64
	fold                    int
	healthy                 *bool
	extra                   []string
	disputed                []int // places in extra
}

func (f *File) cell(l line, column string) string { return sheet.Cell(l.cells, f.columns[column]) }

// word also reads the full-width digits and letters that East Asian keyboards type.
func (f *File) word(l line, column string) string { return Known(width.Fold.String(f.cell(l, column))) }

// countsFoldsFromZero looks at every line, so that a record's fold does not depend on which others are there.
func (f *File) countsFoldsFromZero() bool {
	return slices.ContainsFunc(f.lines, func(l line) bool {
		fold, err := strconv.Atoi(WholeNumber(f.word(l, "fold")))
		return err == nil && fold == 0
	})
}

// rounded is how a spreadsheet saves a long number, having dropped its last digits.
var rounded = regexp.MustCompile(`^\d[.,]\d+[Ee]\+\d+$`)

func (f *File) parseRow(l line, foldShift int) (*row, error) {
	if titles := len(f.table.Titles); len(l.cells) > titles && strings.Join(l.cells[titles:], "") != "" {
		return nil, fmt.Errorf("the row has more cells than there are titles; put a cell that holds %q in double quotes",
			f.table.Separator)
	}
	r := &row{line: l.number, patient: KnownPatient(f.cell(l, "patient")), diagnosis: l.diagnosis, labels: l.labels}
	if rounded.MatchString(r.patient) {
		return nil, fmt.Errorf("the patient %.40q is a rounded number, which others may share; save the column as text",
			r.patient)
	}
	if len(r.labels) > MaxLabels {
		return nil, ErrManyLabels
	}
	if value := strings.TrimSuffix(f.word(l, "sex"), "."); value != "" {
		if IsDigits(WholeNumber(value)) {
			return nil, fmt.Errorf("the sex %.40q could mean either; write male or female", value)
		}
		r.sex = cmp.Or(ParseSex(value), strings.ToLower(value))
	}
	if value := f.word(l, "age"); value != "" {
		if r.age = ParseAge(strings.Replace(value, ",", ".", 1)); r.age == nil {
			return nil, fmt.Errorf("the age %.40q is not a number of years from 0 to %d", value, oldestAge)
		}
	}
	if value := f.word(l, "fold"); value != "" {
		fold, err := strconv.Atoi(WholeNumber(value))
		if r.fold = fold + foldShift; err != nil || fold < 0 || fold > MaxFold-foldShift {
			return nil, fmt.Errorf("the fold %.40q is not a whole number from 0 to %s", value, text.Thousands(MaxFold))
		}
	}
	if value := f.word(l, "healthy"); value != "" {
		if r.healthy = ParseBool(value); r.healthy == nil {
			return nil, fmt.Errorf("healthy is %.40q; write yes or no", value)
		}
	}
	return r, nil
}

// readFindings looks at every line, so that a class's spelling does not depend on which records are there.
func (f *File) readFindings() error {
	var lists [][]string // the diagnoses, then the labels
	for _, column := range [][2]string{{"diagnosis", ""}, {"labels", ";|,\n"}} {
		cells := make([]string, len(f.lines))
		for i, l := range f.lines {
			cells[i] = f.cell(l, column[0])
		}
		classes, err := SplitColumn(cells, column[1])
		if err != nil {
			return fmt.Errorf("the column %s: %w", column[0], err)
		}
		lists = append(lists, classes...)
	}
	lists, f.respelt = Unify(lists)
	for i := range f.lines {
		l, diagnoses := &f.lines[i], lists[i]
		if l.diagnosis, l.labels = strings.Join(diagnoses, ", "), lists[len(f.lines)+i]; l.labels == nil &&
			len(diagnoses) != 1 {
			l.labels = diagnoses
		}
	}
	return nil
}

// merged returns the values of two rows of one record, and one of our columns in which they conflict.
// A further cell in which they differ becomes unknown, whatever later rows say.
func (r row) merged(other *row) (both *row, conflict string) {
	check := func(column string, agree bool) {
		if !agree {
			conflict = column
		}
	}
	r.extra, r.disputed = slices.Clone(r.extra), slices.Clone(r.disputed)
	for i := range r.extra {
		switch {
		case slices.Contains(r.disputed, i), mergeValue(&r.extra[i], other.extra[i]):
		case classKey(r.extra[i]) == classKey(other.extra[i]):
			r.extra[i] = min(r.extra[i], other.extra[i])
		default:
			r.extra[i], r.disputed = "", append(r.disputed, i)
		}
	}
	check("patient", mergeValue(&r.patient, other.patient) || looseName(r.patient) == looseName(other.patient))
	check("diagnosis", mergeValue(&r.diagnosis, other.diagnosis))
	check("sex", mergeValue(&r.sex, other.sex))
	check("fold", mergeValue(&r.fold, other.fold))
	check("age", mergePointer(&r.age, other.age))
	check("healthy", mergePointer(&r.healthy, other.healthy))
	if r.labels == nil {
		r.labels = other.labels
	}
	check("labels", other.labels == nil || sameSet(r.labels, other.labels))
	return &r, conflict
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
