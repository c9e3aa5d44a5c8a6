package data

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"github.com/ecgpipe/ecgpipe/internal/charset"
)

// labelColumns gives the titles under which each column is known, the preferred first.
var labelColumns = map[string][]string{
	"record":    {"record", "record_id", "recordid", "record_name", "recordname", "records", "path", "file", "filename", "file_name", "id"},
	"patient":   {"patient", "patient_id", "patientid", "subject", "subject_id", "subjectid"},
	"diagnosis": {"diagnosis"},
	"labels":    {"labels", "label", "class"},
	"age":       {"age", "age_years"},
	"sex":       {"sex", "gender"},
	"fold":      {"fold"},
	"healthy":   {"healthy"},
}

const labelColumnsHelp = "patient, diagnosis, labels, age, sex, fold and healthy"

// labelFile is the user's table, before it meets the records.
type labelFile struct {
	name    string
	rows    []labelRow
	legacy  bool     // not Unicode, so the code page is a guess
	ignored []string // titles of unknown columns
}

type labelRow struct {
	line                            int
	record, patient, diagnosis, sex string
	labels                          []string
	age                             *float64
	fold                            int
	healthy                         *bool
	// err counts only if the row has a record: a row of totals or units has none.
	err error
}

func readLabelFile(name string) (*labelFile, error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, cause(err))
	}
	defer func() { _ = file.Close() }()
	raw, err := readAll(file, maxTableBytes)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	labels, err := parseLabels(charset.Decode(raw))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	labels.name, labels.legacy = name, charset.IsLegacy(raw)
	return labels, nil
}

// labelColumn returns the place of a column among the titles, or -1.
func labelColumn(titles []string, name string) int {
	for _, title := range labelColumns[name] {
		if at := slices.Index(titles, title); at >= 0 {
			return at
		}
	}
	return -1
}

func isLabelTitles(titles []string) bool {
	found := 0
	for name := range labelColumns {
		if labelColumn(titles, name) >= 0 {
			found++
		}
	}
	return found > 1 && labelColumn(titles, "record") >= 0
}

func parseLabels(content string) (*labelFile, error) {
	if strings.HasPrefix(content, "PK\x03\x04") || strings.HasPrefix(content, "ÐÏ\x11") {
		return nil, errors.New("this is a workbook; save the sheet as CSV")
	}
	t, err := findTable(content, isLabelTitles)
	if err != nil {
		return nil, fmt.Errorf("%w: it needs a column record and at least one of %s", err, labelColumnsHelp)
	}
	file, columns, used := &labelFile{}, map[string]int{}, map[string]bool{}
	for name := range labelColumns {
		columns[name] = labelColumn(t.titles, name)
		used[cell(t.titles, columns[name])] = true
	}
	for i, title := range t.titles {
		if title != "" && !used[title] {
			file.ignored = append(file.ignored, title)
		} else if title != "" && slices.Index(t.titles, title) < i {
			return nil, fmt.Errorf("line %d: there are two columns %s", t.above, title)
		}
	}
	for {
		cells, line, err := t.next()
		if errors.Is(err, io.EOF) {
			return file, nil
		}
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", line, err)
		}
		row := labelRow{line: line}
		row.err = row.parse(func(name string) string { return cell(cells, columns[name]) })
		if len(cells) > len(t.titles) && strings.Join(cells[len(t.titles):], "") != "" {
			row.err = fmt.Errorf("the row has more cells than there are titles; put a cell that holds %q in double quotes", t.separator)
		}
		file.rows = append(file.rows, row)
	}
}

func (r *labelRow) parse(cellOf func(column string) string) error {
	r.record, r.patient = cellOf("record"), wholeNumber(known(cellOf("patient")))
	r.diagnosis = known(cellOf("diagnosis"))
	labels := strings.FieldsFunc(cellOf("labels"), func(r rune) bool { return strings.ContainsRune(";|,\n", r) })
	if len(labels) > maxLabels {
		return errManyLabels
	}
	// pandas writes a list as ['a', 'b'].
	isList := strings.HasPrefix(cellOf("labels"), "[") && strings.HasSuffix(cellOf("labels"), "]")
	for _, label := range labels {
		if isList {
			label = strings.Trim(label, `[]'" `)
		}
		r.labels = addNew(r.labels, known(strings.TrimSpace(label)))
	}
	// East Asian keyboards type digits and letters at full width.
	word := func(column string) string { return known(width.Fold.String(cellOf(column))) }
	if value := strings.TrimSuffix(word("sex"), "."); value != "" {
		if isDigits(wholeNumber(value)) {
			return fmt.Errorf("the sex %.40q could mean either; write male or female", value)
		}
		r.sex = cmp.Or(parseSex(value), strings.ToLower(value))
	}
	if value := word("age"); value != "" {
		if r.age = parseAge(strings.Replace(value, ",", ".", 1)); r.age == nil {
			return fmt.Errorf("the age %.40q is not a number of years from 0 to %d", value, oldestAge)
		}
	}
	if value := word("fold"); value != "" {
		fold, err := strconv.ParseInt(wholeNumber(value), 10, 32)
		if r.fold = int(fold); err != nil || fold < 1 {
			return fmt.Errorf("the fold %.40q is not a whole number from 1 up", value)
		}
	}
	switch value := word("healthy"); strings.ToLower(wholeNumber(value)) {
	case "":
	case "true", "t", "yes", "y", "1":
		r.healthy = new(true)
	case "false", "f", "no", "n", "0":
		r.healthy = new(false)
	default:
		return fmt.Errorf("healthy is %.40q; write yes or no", value)
	}
	return nil
}

// apply replaces what the row has a value for, except the patient. A nil row has none.
func (r *labelRow) apply(info *Info) {
	if r == nil {
		return
	}
	if r.diagnosis != "" && !strings.EqualFold(r.diagnosis, info.Diagnosis) {
		// What the database drew from its own diagnosis no longer holds.
		info.Labels, info.Healthy = []string{r.diagnosis}, nil
	}
	if r.labels != nil {
		info.Labels = slices.Clone(r.labels)
	}
	info.Diagnosis = cmp.Or(r.diagnosis, info.Diagnosis, strings.Join(r.labels, ", "))
	info.Sex, info.Fold = cmp.Or(r.sex, info.Sex), cmp.Or(r.fold, info.Fold)
	if r.age != nil {
		info.Age = new(*r.age)
	}
	if r.healthy != nil {
		info.Healthy = new(*r.healthy)
	}
}
