package store

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/zeebo/xxh3"
)

// TableRow is a row of a table in which a record has any number of rows. It has a value for
// each of the table's columns, nil for null. The first is the record's name.
type TableRow []any

func (r *TableRow) size() int { return rowOverhead }

func (r TableRow) record() string {
	name, _ := r[0].(string)
	return name
}

// rowTables returns the names of the tables that hold a TableRow. Every part has a file in each,
// rows or not, so that they open wherever the records do.
func (m Manifest) rowTables() []string { return slices.Sorted(maps.Keys(m.Tables)) }

func (m *Manifest) tableColumns(table string) (all columns[TableRow]) {
	described := m.Tables[table]
	for at, c := range described {
		all = append(all, binding[TableRow]{
			name: c.Name, dataType: measureTypes[c.Type], required: true,
			put: func(b array.Builder, row *TableRow) { appendValue(b, (*row)[at]) },
			get: func(values arrow.Array, i int, row *TableRow) {
				if *row == nil {
					*row = make(TableRow, len(described))
				}
				(*row)[at] = valueAt(values, i)
			},
		})
	}
	return all
}

// Table streams one of the manifest's Tables: it calls visit with all rows of one wanted record at a time, and
// not for a record that has none. A row has its values by column, without the null ones.
func (r *Run) Table(
	name string, wanted func(record string) bool, visit func(record string, rows []map[string]any) error,
) error {
	described := r.Manifest.Tables[name]
	if described == nil {
		has := ""
		if len(r.Manifest.Tables) > 0 {
			has = "; it has " + strings.Join(r.Manifest.rowTables(), ", ")
		}
		return fmt.Errorf("%s has no table %q, which a run writes only with --tables%s", r.Dir, name, has)
	}
	return r.eachFile(name, wanted, func(part partID, awaited map[string]bool) error {
		return r.Manifest.readTable(r.Dir, name, part, awaited, func(rows []TableRow) error {
			named := make([]map[string]any, len(rows))
			for i, row := range rows {
				named[i] = make(map[string]any, len(row))
				for at, value := range row {
					if value != nil {
						named[i][described[at].Name] = value
					}
				}
			}
			return visit(rows[0].record(), named)
		})
	})
}

// readTable calls visit with all rows of one awaited record at a time.
func (m *Manifest) readTable(
	dir, table string, part partID, awaited map[string]bool, visit func([]TableRow) error,
) error {
	path := part.path(dir, table)
	group := grouper[TableRow]{awaited: awaited, visit: visit}
	err := readRows(path, m.tableColumns(table).inAnyFile, func(row TableRow) error {
		if row == nil || row.record() == "" {
			return &DamageError{path, "a row names no record"}
		}
		return group.add(row.record(), row)
	})
	if err != nil {
		return err
	}
	return group.handOver()
}

// tidyTable leaves a file with the rows of the good records alone.
func (w *Writer) tidyTable(part partID, table string, good map[string]bool) (fileSum, error) {
	err := rewriteFile(w.dir, table, part, w.manifest.tableColumns(table), nil, func(out *tableEncoder[TableRow]) error {
		return w.manifest.readTable(w.dir, table, part, good, func(rows []TableRow) error {
			return out.addAll(rows, (*TableRow).size)
		})
	})
	if err != nil {
		return fileSum{}, err
	}
	return sumFile(part.path(w.dir, table))
}

// DigestTables is the same for a record's rows, by table, before and after they are stored. With no rows it is 0.
func DigestTables(tables map[string][]TableRow) (sum uint64) {
	for table, rows := range tables {
		if len(rows) == 0 {
			continue
		}
		hash := xxh3.New()
		_, _ = io.WriteString(hash, table)
		for _, row := range rows {
			for _, value := range row {
				if text, isText := value.(string); isText {
					value = StoredText(text)
				} else if value == nil {
					value = "" // as which it is also written
				}
				_, _ = fmt.Fprintf(hash, "%#v,", value)
			}
		}
		sum += hash.Sum64()
	}
	return sum
}

// TableDigests returns, by record, what DigestTables gives for its stored rows.
func (p PartReader) TableDigests() (map[string]uint64, error) {
	digests := map[string]uint64{}
	for _, table := range p.manifest.rowTables() {
		err := p.manifest.readTable(p.dir, table, p.part, successes(p.rows), func(rows []TableRow) error {
			digests[rows[0].record()] += DigestTables(map[string][]TableRow{table: rows})
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	return digests, nil
}
