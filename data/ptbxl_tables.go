package data

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

const (
	ptbxlDatabase   = "ptbxl_database.csv"
	ptbxlStatements = "scp_statements.csv"
)

// ptbxlPlace is a folder with PTB-XL's tables, which are read at first need.
type ptbxlPlace struct {
	files fs.FS
	dir   string
	rows  func() (map[int]ptbxlRow, error)
}

type ptbxlRow struct {
	patient, age, sex string
	fold              int
	codes, classes    []string
}

// ptbxlTables looks in the record's folder and those above it, also above the
// input. It returns nil if there are no tables.
func (e Entry) ptbxlTables() *ptbxlPlace {
	if place := e.source.ptbxlAbove(path.Dir(e.source.fullPath(e.header))); place != nil {
		return place
	}
	return e.source.ptbxlAbove(e.realDir())
}

func (s *source) ptbxlAbove(dir string) *ptbxlPlace {
	const levels = 3 // records500/00000 and the top
	for range levels {
		cached, ok := s.catalog.tables.Load(dir)
		if !ok {
			cached, _ = s.catalog.tables.LoadOrStore(dir, s.ptbxlIn(dir))
		}
		if place := cached.(*ptbxlPlace); place != nil {
			return place
		}
		dir = path.Dir(dir)
	}
	return nil
}

func (s *source) ptbxlIn(dir string) *ptbxlPlace {
	p := &ptbxlPlace{files: folder(filepath.FromSlash(dir))}
	if inner, inside := strings.CutPrefix(dir+"/", s.fullPath("")+"/"); inside {
		p.files, p.dir = s.files, inner
	}
	if !p.has(ptbxlDatabase) {
		return nil
	}
	p.rows = sync.OnceValues(p.read)
	return p
}

func (p *ptbxlPlace) has(name string) bool {
	_, err := fs.Stat(p.files, p.dir+name)
	return err == nil
}

// scpCode finds the keys in "{'NORM': 100.0, 'SR': 0.0}".
var scpCode = regexp.MustCompile(`['"]([^'"]+)['"]\s*:`)

func (p *ptbxlPlace) read() (map[int]ptbxlRow, error) {
	classOf := map[string]string{}
	if p.has(ptbxlStatements) {
		err := p.eachRow(ptbxlStatements, []string{"diagnostic_class"}, nil, func(code string, cells []string) error {
			classOf[code] = cells[0]
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	rows := map[int]ptbxlRow{}
	optional := []string{"age", "sex", "strat_fold", "scp_codes"} //nolint:misspell // PTB-XL's spelling
	err := p.eachRow(ptbxlDatabase, []string{"ecg_id", "patient_id"}, optional, func(_ string, cells []string) error {
		id, err := strconv.Atoi(wholeNumber(cells[0]))
		if err != nil {
			return fmt.Errorf("the ecg_id %.40q is not a number", cells[0])
		}
		row := ptbxlRow{patient: wholeNumber(cells[1]), age: cells[2], sex: map[string]string{"0": "male", "1": "female"}[wholeNumber(cells[3])]}
		row.fold, _ = strconv.Atoi(wholeNumber(cells[4]))
		for _, match := range scpCode.FindAllStringSubmatch(cells[5], -1) {
			row.codes, row.classes = addNew(row.codes, match[1]), addNew(row.classes, classOf[match[1]])
		}
		slices.Sort(row.classes)
		rows[id] = row
		return nil
	})
	return rows, err
}

// eachRow passes on the first cell of each row, and those of the named columns.
func (p *ptbxlPlace) eachRow(name string, required, optional []string, visit func(first string, cells []string) error) error {
	content, err := readText(p.files, p.dir+name, maxTableBytes)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	t, err := findTable(content, func(titles []string) bool {
		return !slices.ContainsFunc(required, func(title string) bool { return !slices.Contains(titles, title) })
	})
	if err != nil {
		return fmt.Errorf("%s: no row names the columns %s", name, strings.Join(required, " and "))
	}
	var columns []int
	for _, title := range slices.Concat(required, optional) {
		columns = append(columns, slices.Index(t.titles, title))
	}
	cells := make([]string, len(columns))
	for {
		row, line, err := t.next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil && len(row) <= slices.Max(columns) {
			err = errors.New("the row is cut short; the download looks incomplete")
		}
		if err == nil {
			for i, column := range columns {
				cells[i] = strings.Clone(cell(row, column))
			}
			err = visit(row[0], cells)
		}
		if err != nil {
			return fmt.Errorf("%s: line %d: %w", name, line, err)
		}
	}
}
