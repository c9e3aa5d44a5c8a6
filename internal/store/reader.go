package store

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

// Run reads the parts that a folder held when it was opened. The run may still be going on.
type Run struct {
	Dir      string
	Manifest Manifest
	parts    []partID
	ledgers  []ledger // by shard
	finished []*share // by shard; nil if it has not
}

// Open opens a run's folder. For any other path, the error matches ErrNoRun.
func Open(dir string) (*Run, error) {
	manifest, err := ReadManifest(dir)
	if err != nil {
		return nil, err
	}
	run, shards := &Run{Dir: dir, Manifest: manifest}, manifest.outline().Shards
	// Read before the parts, so that a shard never counts as finished without its last one.
	for index := range shards {
		run.finished, run.ledgers = append(run.finished, readDone(dir, index)), append(run.ledgers, readLedger(dir, index))
	}
	finished := func(shard int) bool { return shard < shards && run.finished[shard] != nil }
	run.parts, err = knownParts(dir, &manifest, run.ledgers, finished)
	run.parts = slices.DeleteFunc(run.parts, func(part partID) bool { return part.shard >= shards })
	return run, err
}

// LeaveOut makes the run pass over the parts of damaged files.
func (r *Run) LeaveOut(damaged []*DamageError) {
	r.parts = slices.DeleteFunc(r.parts, func(part partID) bool {
		return slices.ContainsFunc(damaged, func(d *DamageError) bool { return filepath.Base(d.Path) == part.name() })
	})
}

// Stamp returns the sum of the stamps of a shard's records.
func (r *Run) Stamp(shard int) (sum uint64) {
	for _, entry := range r.ledgers[shard] {
		sum += entry.Stamp
	}
	return sum
}

// Records calls visit with each row of the records table, in the order stored.
// That order depends on shards and interruptions; sort where it matters.
func (r *Run) Records(visit func(RecordRow) error) error {
	for _, part := range r.parts {
		if err := r.Manifest.readRecords(r.Dir, part, visit); err != nil {
			return err
		}
	}
	return nil
}

// Tensors streams a layout's table: it calls visit with all rows of one wanted record at
// a time, the clean row first. It opens only the parts that hold one.
func (r *Run) Tensors(layout string, wanted func(record string) bool, visit func([]TensorRow) error) error {
	if layouts := r.Manifest.outline().Layouts; !slices.Contains(layouts, layout) {
		return fmt.Errorf("%s has no layout %q; it has %s", r.Dir, layout, strings.Join(layouts, ", "))
	}
	return r.eachFile(layout, wanted, func(part partID, awaited map[string]bool) error {
		return readTensors(part.path(r.Dir, layout), &r.Manifest, layout, awaited, visit)
	})
}

// eachFile calls read for each part that holds wanted records, once its file in a table has the right checksum.
func (r *Run) eachFile(table string, wanted func(string) bool, read func(partID, map[string]bool) error) error {
	for _, part := range r.parts {
		awaited := map[string]bool{}
		err := r.Manifest.readRecords(r.Dir, part, func(row RecordRow) error {
			if row.Status == OK && wanted(row.Record) {
				awaited[row.Record] = true
			}
			return nil
		})
		if sum, listed := r.ledgers[part.shard][part.name()].Files[table]; listed && err == nil && len(awaited) > 0 {
			_, err = sum.verify(part.path(r.Dir, table))
		}
		if err == nil && len(awaited) > 0 {
			err = read(part, awaited)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

var errEnough = errors.New("enough")

// Sample returns a few records with all their tensors, from the first part that has any to give.
func (r *Run) Sample(count int, wanted func(RecordRow) bool) (sample []*Result) {
	for _, part := range r.parts {
		rows, err := readPart(r.Dir, &r.Manifest, part)
		found := map[string]*Result{}
		for _, row := range rows {
			if row.Status == OK && len(sample)+len(found) < count && wanted(row) {
				found[row.Record] = &Result{Row: row, Tensors: map[string][]TensorRow{}}
			}
		}
		for _, layout := range r.Manifest.outline().Layouts {
			if left := len(found); left > 0 && (err == nil || errors.Is(err, errEnough)) {
				err = readTensors(part.path(r.Dir, layout), &r.Manifest, layout, successes(rows), func(rows []TensorRow) error {
					if result := found[rows[0].Record]; result != nil {
						if result.Tensors[layout], left = rows, left-1; left == 0 {
							return errEnough
						}
					}
					return nil
				})
			}
		}
		for _, row := range rows {
			if found[row.Record] != nil && errors.Is(err, errEnough) {
				sample = append(sample, found[row.Record])
			}
		}
		if len(sample) > 0 {
			break
		}
	}
	return sample
}

// readTensors visits the awaited records of a file, and takes them off that list.
func readTensors(
	path string, m *Manifest, layout string, awaited map[string]bool, visit func([]TensorRow) error,
) error {
	size := m.Layouts[layout].Size()
	group := grouper[TensorRow]{awaited: awaited, visit: func(rows []TensorRow) error {
		if !rows[0].IsClean() || len(rows) != m.Rows[layout] {
			return &DamageError{path, "rows of " + rows[0].Record + " are missing"}
		}
		delete(awaited, rows[0].Record)
		return visit(rows)
	}}
	err := readRows(path, tensorColumns.inAnyFile, func(row TensorRow) error {
		if len(row.Values) != size {
			return &DamageError{path, fmt.Sprintf("a tensor has %d values, not %d", len(row.Values), size)}
		}
		return group.add(row.Record, row)
	})
	if err == nil {
		err = group.handOver()
	}
	if err == nil && len(awaited) > 0 {
		return &DamageError{path, fmt.Sprintf("it lacks %d records", len(awaited))}
	}
	return err
}
