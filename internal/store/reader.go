package store

import (
	"fmt"
	"slices"
	"strings"
)

// Run reads the parts that a folder held when it was opened. The run may still be going on.
type Run struct {
	Dir      string
	Manifest Manifest
	parts    []partID
	finished []*share // by shard; nil if it has not
}

// Open opens a run's folder. For any other path, the error matches ErrNoRun.
func Open(dir string) (*Run, error) {
	manifest, err := readManifest(dir)
	if err != nil {
		return nil, err
	}
	run := &Run{Dir: dir, Manifest: manifest}
	// Read before the parts, so that a shard never counts as finished without its last one.
	for index := range manifest.Settings.Shards {
		finished, err := readState[share](donePath(dir, index))
		if err != nil {
			return nil, err
		}
		run.finished = append(run.finished, finished)
	}
	run.parts, err = listParts(dir, recordsTable)
	run.parts = slices.DeleteFunc(run.parts, func(part partID) bool { return part.shard >= manifest.Settings.Shards })
	return run, err
}

// Records calls visit with each row of the records table, in the order stored.
// That order depends on shards and interruptions; sort where it matters.
func (r *Run) Records(visit func(RecordRow) error) error {
	for _, part := range r.parts {
		if err := readRows(part.path(r.Dir, recordsTable), recordColumns, visit); err != nil {
			return err
		}
	}
	return nil
}

// Tensors streams a layout's table: it calls visit with all rows of one record
// at a time, the clean row first. The rows are the caller's to keep.
func (r *Run) Tensors(layout string, visit func([]TensorRow) error) error {
	return r.TensorsOf(layout, func(string) bool { return true }, visit)
}

// TensorsOf is Tensors for the wanted records. It opens only the parts that hold one.
func (r *Run) TensorsOf(layout string, wanted func(record string) bool, visit func([]TensorRow) error) error {
	if !slices.Contains(r.Manifest.Settings.Layouts, layout) {
		return fmt.Errorf("%s has no layout %q; it has %s", r.Dir, layout, strings.Join(r.Manifest.Settings.Layouts, ", "))
	}
	for _, part := range r.parts {
		awaited := map[string]bool{}
		err := readRows(part.path(r.Dir, recordsTable), recordColumns, func(row RecordRow) error {
			if row.Status == OK && wanted(row.Record) {
				awaited[row.Record] = true
			}
			return nil
		})
		if err == nil && len(awaited) > 0 {
			err = r.readTensorPart(part.path(r.Dir, layout), r.Manifest.Layouts[layout].Size(), awaited, visit)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *Run) readTensorPart(path string, size int, awaited map[string]bool, visit func([]TensorRow) error) error {
	var group []TensorRow
	handOver := func() error {
		rows := group
		if group = nil; len(rows) == 0 {
			return nil
		}
		if !rows[0].IsClean() || len(rows) != r.Manifest.Settings.RowsPerRecord() {
			return damaged(path, "rows of "+rows[0].Record+" are missing")
		}
		delete(awaited, rows[0].Record)
		return visit(rows)
	}
	err := readRows(path, tensorColumns, func(row TensorRow) error {
		if len(row.Tensor) != size {
			return damaged(path, fmt.Sprintf("a tensor has %d values, not %d", len(row.Tensor), size))
		}
		if len(group) > 0 && group[0].Record != row.Record {
			if err := handOver(); err != nil {
				return err
			}
		}
		if awaited[row.Record] {
			group = append(group, row)
		}
		return nil
	})
	if err == nil {
		err = handOver()
	}
	if err == nil && len(awaited) > 0 {
		return damaged(path, fmt.Sprintf("it lacks %d records", len(awaited)))
	}
	return err
}

// RowsPerRecord returns the number of rows that a record has in each layout.
func (s Settings) RowsPerRecord() int {
	if len(s.SNRs) == 0 {
		return 1 + len(s.Methods)
	}
	return 1 + len(s.SNRs)*(1+len(s.Methods))
}
