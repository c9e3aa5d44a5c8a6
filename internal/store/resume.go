package store

import (
	"errors"
	"maps"
	"reflect"
	"slices"
)

// Stored is the records of a part, as a rerun finds them or leaves them.
type Stored struct {
	Rows  []RecordRow
	Stamp uint64 // the sum of the rows' stamps; 0 if it is not known
}

// Review returns the rows of a part that stay, brought up to date.
type Review func(found Stored, rest PartReader) (Stored, error)

// PartReader reads what a part holds beside its records.
type PartReader struct {
	dir      string
	manifest *Manifest
	part     partID
	rows     []RecordRow
}

// Tensors calls visit with all of one record's tensors at a time.
func (p PartReader) Tensors(layout string, visit func([]TensorRow) error) error {
	return readTensors(p.part.path(p.dir, layout), p.manifest, layout, successes(p.rows), visit)
}

// Resume brings this shard's files to a state in which each row is final. It drops
// what review does not keep, damaged parts, and what an interrupted run left half done.
func (w *Writer) Resume(review Review) (damage []*DamageError, err error) {
	parts, err := knownParts(w.dir, &w.manifest, []ledger{w.ledger}, func(int) bool { return w.wasFinished })
	if err != nil {
		return nil, err
	}
	sound := map[partID]bool{}
	for _, part := range parts {
		if part.shard != w.shard {
			continue
		}
		sound[part], err = w.resumePart(part, review)
		if broken, ok := errors.AsType[*DamageError](err); ok {
			damage = append(damage, broken)
		} else if err != nil {
			return nil, err
		}
		if sound[part] {
			w.next = max(w.next, part.number+1)
		} else {
			delete(w.ledger, part.name())
		}
	}
	if err := w.ledger.save(w.dir, w.shard); err != nil {
		return nil, err
	}
	leftOver := func(part partID, temporary bool) bool { return part.shard == w.shard && (temporary || !sound[part]) }
	for _, folder := range append(w.manifest.tables(), stateDir) {
		if err := removeParts(w.dir, folder, leftOver); err != nil {
			return nil, err
		}
	}
	return damage, nil
}

// resumePart reports whether any of a part stays.
func (w *Writer) resumePart(part partID, review Review) (stays bool, err error) {
	rows, err := readPart(w.dir, &w.manifest, part)
	if err != nil {
		return false, err
	}
	entry, listed := w.ledger[part.name()]
	for table, sum := range entry.Files {
		if path := part.path(w.dir, table); modified(path) != sum.Modified {
			if entry.Files[table], err = sum.verify(path); err != nil {
				return false, err
			}
		}
	}
	kept, err := review(Stored{slices.Clone(rows), entry.Stamp}, PartReader{w.dir, &w.manifest, part, rows})
	if err != nil || len(kept.Rows) == 0 {
		return false, err
	}
	good := successes(kept.Rows)
	thinned := len(good) < len(successes(rows))
	if thinned && listed {
		// Without an entry, a part that a kill leaves half rewritten is checked row by row.
		delete(w.ledger, part.name())
		if err := w.ledger.save(w.dir, w.shard); err != nil {
			return false, err
		}
	}
	// The records go first: tensors that have no record are passed over, but the reverse is damage.
	if !reflect.DeepEqual(kept.Rows, rows) || !hasColumns(part.path(w.dir, recordsTable), w.manifest.recordColumns()) {
		if err := w.manifest.writeRecords(w.dir, part, kept.Rows); err != nil {
			return false, err
		}
	}
	sums := map[string]fileSum{}
	for _, layout := range w.manifest.outline().Layouts {
		path := part.path(w.dir, layout)
		switch {
		case len(good) == 0:
			err = removeFile(path)
		case listed && !thinned && hasColumns(path, tensorColumns):
			sums[layout] = entry.Files[layout]
		default:
			sums[layout], err = w.tidyTensors(part, layout, good)
		}
		if err != nil {
			return false, err
		}
	}
	for _, table := range w.manifest.rowTables() {
		if sums[table] = entry.Files[table]; !listed || thinned {
			if sums[table], err = w.tidyTable(part, table, good); err != nil {
				return false, err
			}
		}
	}
	w.ledger[part.name()] = ledgerEntry{kept.Stamp, sums}
	return true, nil
}

// tidyTensors leaves a file with the rows of the good records alone, in today's columns.
func (w *Writer) tidyTensors(part partID, layout string, good map[string]bool) (fileSum, error) {
	path, count := part.path(w.dir, layout), 0
	if err := readRows(path, tensorColumns.inAnyFile, func(TensorRow) error { count++; return nil }); err != nil {
		return fileSum{}, err
	}
	if count == len(good)*w.manifest.Rows[layout] && hasColumns(path, tensorColumns) {
		return sumFile(path)
	}
	metadata := metadataOf(w.manifest.Layouts[layout])
	err := rewriteFile(w.dir, layout, part, tensorColumns, metadata, func(out *tableEncoder[TensorRow]) error {
		return readTensors(path, &w.manifest, layout, maps.Clone(good), func(rows []TensorRow) error {
			return out.addAll(rows, (*TensorRow).size)
		})
	})
	if err != nil {
		return fileSum{}, err
	}
	return sumFile(path)
}

func (m *Manifest) writeRecords(dir string, part partID, rows []RecordRow) error {
	return rewriteFile(dir, recordsTable, part, m.recordColumns(), nil, func(out *tableEncoder[RecordRow]) error {
		return out.addAll(rows, (*RecordRow).size)
	})
}

// hasColumns reports whether a file has today's columns. Other tools read a table only if all its parts agree.
func hasColumns[Row any](path string, cs columns[Row]) bool {
	names, err := readColumnNames(path)
	return err == nil && slices.EqualFunc(names, cs, func(name string, c binding[Row]) bool { return name == c.name })
}

// successes returns the records that have tensors.
func successes(rows []RecordRow) map[string]bool {
	good := map[string]bool{}
	for _, row := range rows {
		if row.Status == OK {
			good[row.Record] = true
		}
	}
	return good
}
