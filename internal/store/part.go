package store

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
)

// partID names a part. Each shard numbers its own, so no two write one file.
type partID struct {
	shard, number int
	format        string
}

var partPattern = regexp.MustCompile(`^part-s(\d{5})-(\d{6,9})\.(parquet|arrow)$`)

func (p partID) name() string { return fmt.Sprintf("part-s%05d-%06d.%s", p.shard, p.number, p.format) }

func (p partID) path(dir, table string) string { return filepath.Join(dir, table, p.name()) }

func compareParts(a, b partID) int { return cmp.Or(a.shard-b.shard, a.number-b.number) }

func parsePartName(name string) (partID, bool) {
	match := partPattern.FindStringSubmatch(name)
	if match == nil {
		return partID{}, false
	}
	shard, _ := strconv.Atoi(match[1]) // the pattern admits only digits
	number, _ := strconv.Atoi(match[2])
	return partID{shard, number, match[3]}, true
}

// listNames returns a folder's names, sorted. An absent folder has none.
func listNames(dir string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name()
	}
	return names, err
}

func listParts(dir, table string) ([]partID, error) {
	names, err := listNames(filepath.Join(dir, table))
	var parts []partID
	for _, name := range names {
		if part, ok := parsePartName(name); ok {
			parts = append(parts, part)
		}
	}
	return parts, err
}

// partEncoder encodes results into one stream a table, a layout's opened at its first row.
type partEncoder struct {
	manifest *Manifest
	open     func(table string) (io.Writer, error)
	records  *tableEncoder[RecordRow]
	tensors  map[string]*tableEncoder[TensorRow]
	tables   map[string]*tableEncoder[TableRow]
	size     int
}

func newPartEncoder(m *Manifest, open func(table string) (io.Writer, error)) (*partEncoder, error) {
	out, err := open(recordsTable)
	if err != nil {
		return nil, err
	}
	p := &partEncoder{
		manifest: m, open: open,
		tensors: map[string]*tableEncoder[TensorRow]{}, tables: map[string]*tableEncoder[TableRow]{},
	}
	format := m.outline().Format
	for _, table := range m.rowTables() {
		out, err := open(table)
		if err != nil {
			return nil, err
		}
		if p.tables[table], err = newTableEncoder(out, format, m.tableColumns(table), nil); err != nil {
			return nil, err
		}
	}
	p.records, err = newTableEncoder(out, format, m.recordColumns(), nil)
	return p, err
}

func (p *partEncoder) add(result *Result) error {
	for layout, rows := range result.Tensors {
		if p.tensors[layout] == nil {
			out, err := p.open(layout)
			if err != nil {
				return err
			}
			p.tensors[layout], err = newTableEncoder(out, p.manifest.outline().Format, tensorColumns,
				metadataOf(p.manifest.Layouts[layout]))
			if err != nil {
				return err
			}
		}
		if err := addPacked(p.tensors[layout], rows, result.Packed[layout]); err != nil {
			return err
		}
		p.size += len(rows) * rows[0].size()
	}
	for table, rows := range result.Tables {
		if err := p.tables[table].addAll(rows, (*TableRow).size); err != nil {
			return err
		}
		p.size += len(rows) * rowOverhead
	}
	p.size += result.Row.size()
	return p.records.addAll([]RecordRow{result.Row}, (*RecordRow).size)
}

func (p *partEncoder) close() error {
	for _, table := range p.tables {
		if err := table.close(); err != nil {
			return err
		}
	}
	for _, table := range p.tensors {
		if err := table.close(); err != nil {
			return err
		}
	}
	return p.records.close()
}

// EncodedSize returns the bytes that the results would take on disk.
func EncodedSize(m Manifest, results []*Result) (int64, error) {
	sink := &countingWriter{out: io.Discard}
	part, err := newPartEncoder(&m, func(string) (io.Writer, error) { return sink, nil })
	if err != nil {
		return 0, err
	}
	for _, result := range results {
		if err := part.add(result); err != nil {
			return 0, err
		}
	}
	err = part.close()
	return sink.written, err
}
