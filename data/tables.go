package data

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/ecgpipe/ecgpipe/internal/format"
	"github.com/ecgpipe/ecgpipe/internal/text/sheet"
)

// tableKind is the tables that a database keeps above its records.
type tableKind struct {
	names  []string // the first tells that they are there
	levels int      // how many folders to look in, from the record's own upwards
}

// tablePlace is a folder with a database's tables, which are read at first need.
type tablePlace struct {
	files   fs.FS
	dir     string
	all     []inputFile
	stamps  func() []string
	rows    func() (map[int]ptbxlRow, error)
	reports func() (map[int64]machineReport, error)
}

// findTables looks in the record's folder and those above it, also above the
// input. It returns nil if there are no tables.
func (e Entry) findTables(kind *tableKind) *tablePlace {
	if place := e.source.tablesAbove(kind, path.Dir(e.source.fullPath(e.file))); place != nil {
		return place
	}
	return e.source.tablesAbove(kind, e.realDir())
}

func (s *source) tablesAbove(kind *tableKind, dir string) *tablePlace {
	// Neighbouring records ask the same, each several times.
	if last := s.lastTables.Load(); last != nil && last.kind == kind && last.dir == dir {
		return last.place
	}
	place := s.seekTables(kind, dir)
	s.lastTables.Store(&foundTables{kind, dir, place})
	return place
}

// foundTables is an answer of tablesAbove.
type foundTables struct {
	kind  *tableKind
	dir   string
	place *tablePlace
}

func (s *source) seekTables(kind *tableKind, dir string) *tablePlace {
	type key struct {
		kind *tableKind
		dir  string
	}
	for level := range kind.levels {
		cached, ok := s.catalog.tables.Load(key{kind, dir})
		if !ok {
			place := s.tablesIn(kind, dir)
			// MIMIC has a folder for each record and patient, too many to remember.
			if cached = place; place != nil || level >= 2 {
				cached, _ = s.catalog.tables.LoadOrStore(key{kind, dir}, place)
			}
		}
		if place := cached.(*tablePlace); place != nil {
			return place
		}
		dir = path.Dir(dir)
	}
	return nil
}

func (s *source) tablesIn(kind *tableKind, dir string) *tablePlace {
	p := &tablePlace{files: folder(filepath.FromSlash(dir))}
	if inner, inside := strings.CutPrefix(dir+"/", s.fullPath("")+"/"); inside {
		p.files, p.dir = s.files, inner
	}
	if !p.has(kind.names[0]) {
		return nil
	}
	for _, name := range kind.names {
		p.all = append(p.all, inputFile{p.files, p.dir + name})
	}
	// The tables are read once, so they are stamped once.
	p.stamps = sync.OnceValue(func() (stamps []string) {
		for _, table := range p.all {
			stamps = append(stamps, table.stamp())
		}
		return stamps
	})
	p.rows, p.reports = sync.OnceValues(p.readPTBXL), sync.OnceValues(p.readReports)
	return p
}

func (p *tablePlace) has(name string) bool {
	_, err := fs.Stat(p.files, p.dir+name)
	return err == nil
}

// tables returns those of the record's database, or nil.
func (c *clues) tables() *tablePlace {
	if _, isPTBXL := c.ecgID(); isPTBXL {
		return c.findTables(ptbxlTables)
	}
	if _, isMIMIC := c.mimicPatient(); isMIMIC {
		return c.findTables(mimicTables)
	}
	return nil
}

// eachRow passes on the first cell of each row, and those of the named columns.
// A cell that is kept holds its whole row in memory, unless it is cloned.
func (p *tablePlace) eachRow(name string, required, optional []string, visit func(string, []string) error) error {
	content, err := format.File{FS: p.files, Path: p.dir + name}.Open()
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	defer func() { _ = content.Close() }()
	t, err := sheet.Stream(content, func(keys []string) bool {
		return !slices.ContainsFunc(required, func(title string) bool { return !slices.Contains(keys, title) })
	})
	if errors.Is(err, sheet.ErrNoTitles) {
		return fmt.Errorf("%s: no row names the columns %s", name, strings.Join(required, " and "))
	} else if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	var columns []int
	for _, title := range slices.Concat(required, optional) {
		columns = append(columns, slices.Index(t.Keys, title))
	}
	cells, last := make([]string, len(columns)), slices.Max(columns)
	for {
		row, line, err := t.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil && len(row) <= last {
			err = errors.New("the row is cut short; the download looks incomplete")
		}
		if err == nil {
			for i, column := range columns {
				cells[i] = sheet.Cell(row, column)
			}
			err = visit(row[0], cells)
		}
		if err != nil {
			return fmt.Errorf("%s: line %d: %w", name, line, err)
		}
	}
}
