package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// DamageError reports a file of a run that is lost or cannot be read.
type DamageError struct {
	Path  string `json:"path"`
	Cause string `json:"cause"`
}

func (e *DamageError) Error() string {
	return fmt.Sprintf("%s is damaged (%s); the run's own command makes it anew", e.Path, e.Cause)
}

// Lost reports whether a part has lost its records, which leaves nothing of it to be read.
func (e *DamageError) Lost() bool {
	return e.Cause == missing && filepath.Base(filepath.Dir(e.Path)) == recordsTable
}

const missing = "it is missing"

func openPartFile(path string) (*os.File, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, &DamageError{path, missing}
	}
	return file, err
}

// knownParts returns the parts that are in the records table or should be. A
// part of tensors alone is what a kill leaves, unless its shard has finished.
func knownParts(dir string, m *Manifest, ledgers []ledger, finished func(shard int) bool) ([]partID, error) {
	parts, err := listParts(dir, recordsTable)
	if err != nil {
		return nil, err
	}
	tensors, err := listParts(dir, m.outline().Layouts[0])
	parts = append(parts, slices.DeleteFunc(tensors, func(part partID) bool { return !finished(part.shard) })...)
	for _, l := range ledgers {
		for name := range l {
			if part, ok := parsePartName(name); ok {
				parts = append(parts, part)
			}
		}
	}
	slices.SortFunc(parts, compareParts)
	return slices.Compact(parts), err
}

// readPart returns a part's records, once it has seen that its other files are whole.
func readPart(dir string, m *Manifest, part partID) (rows []RecordRow, err error) {
	err = m.readRecords(dir, part, func(row RecordRow) error {
		rows = append(rows, row)
		return nil
	})
	if err != nil {
		return rows, err
	}
	tables := m.rowTables()
	if hasTensors(rows) {
		tables = append(tables, m.outline().Layouts...)
	}
	for _, table := range tables {
		if _, err := readColumnNames(part.path(dir, table)); err != nil {
			return nil, err
		}
	}
	return rows, nil
}

func hasTensors(rows []RecordRow) bool {
	return slices.ContainsFunc(rows, func(row RecordRow) bool { return row.Status == OK })
}
