package labels

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/text/charset"
	"github.com/ecgpipe/ecgpipe/internal/text/sheet"
)

// valueTitles gives the titles under which each column is known, the preferred first.
var valueTitles = map[string][]string{
	"patient":   {"patient", "patient_id", "patientid", "subject", "subject_id", "subjectid"},
	"diagnosis": {"diagnosis"},
	"labels":    {"labels", "label", "class"},
	"age":       {"age", "age_years"},
	"sex":       {"sex", "gender"},
	"fold":      {"fold"},
	"healthy":   {"healthy"},
}

// File is a user's table, before it meets the records.
type File struct {
	name    string
	key     string // the title that the user chose, if any
	legacy  bool   // not Unicode, so the code page is a guess
	table   *sheet.Table
	columns map[string]int // by the names in valueTitles; -1 if absent
	lines   []line
	respelt string // a warning, if a class has several spellings
}

type line struct {
	number    int
	cells     []string
	diagnosis string
	labels    []string // nil if unknown; empty if there are known to be none
}

// Read reads a table. The key is the title of the column that names records or patients, or "".
func Read(name, key string) (*File, error) {
	content, err := os.Open(name)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("%s: %w", name, pathErr.Err)
	}
	defer func() { _ = content.Close() }()
	raw, err := sheet.ReadAll(content)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return Parse(name, raw, key)
}

// Parse is Read for a file's content.
func Parse(name string, raw []byte, key string) (*File, error) {
	f := &File{name: name, key: key, legacy: charset.IsLegacy(raw), columns: map[string]int{}}
	if err := f.parse(charset.Decode(raw)); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return f, nil
}

func (f *File) parse(content string) (err error) {
	if strings.HasPrefix(content, "PK\x03\x04") || strings.HasPrefix(content, "ÐÏ\x11") {
		return errors.New("this is a workbook; save the sheet as CSV")
	}
	if f.table, err = f.findTitles(content); err != nil {
		return err
	}
	for name, titles := range valueTitles {
		f.columns[name] = firstColumn(f.table.Keys, titles)
	}
	for i, key := range f.table.Keys {
		if (f.holdsValue(i) || f.isKey(key)) && slices.Contains(f.table.Keys[i+1:], key) {
			return fmt.Errorf("line %d: there are two columns %s", f.table.Above, key)
		}
	}
	for {
		cells, number, err := f.table.Next()
		if errors.Is(err, io.EOF) {
			return f.readFindings()
		}
		if err != nil {
			return fmt.Errorf("line %d: %w", number, err)
		}
		f.lines = append(f.lines, line{number: number, cells: slices.Clone(cells)})
	}
}

// findTitles prefers a row with two known titles, since a caption may hold one by chance.
func (f *File) findTitles(content string) (*sheet.Table, error) {
	several := func(keys []string) bool {
		return len(slices.DeleteFunc(slices.Clone(keys), func(key string) bool { return key == "" })) > 1
	}
	hasKey := func(keys []string) bool { return several(keys) && slices.ContainsFunc(keys, f.isKey) }
	hasKeyAndValue := func(keys []string) bool {
		for _, titles := range valueTitles {
			if at := firstColumn(keys, titles); at >= 0 && hasKey(slices.Concat(keys[:at], []string{"."}, keys[at+1:])) {
				return true
			}
		}
		return false
	}
	for _, isTitles := range []func([]string) bool{hasKeyAndValue, hasKey} {
		if table, err := sheet.Find(content, isTitles); err == nil {
			return table, nil
		}
	}
	problem := "it needs a column record, ecg_id, study_id or patient, and one more"
	if f.key != "" {
		problem = fmt.Sprintf("it needs the key column %.80q, and one more", f.key)
	}
	table, err := sheet.Find(content, several)
	if err != nil {
		return nil, fmt.Errorf("%w: %s", err, problem)
	}
	return nil, &KeyError{fmt.Sprintf("%s; line %d has %.200s", problem, table.Above, strings.Join(table.Titles, ", "))}
}

// firstColumn returns the place of the first of the titles that is among the keys, or -1.
func firstColumn(keys, titles []string) int {
	for _, title := range titles {
		if at := slices.Index(keys, title); at >= 0 {
			return at
		}
	}
	return -1
}

func (f *File) holdsValue(column int) bool {
	for _, at := range f.columns {
		if at == column {
			return true
		}
	}
	return false
}
