package store

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/atomicfile"
)

// resume brings this shard's files to a state in which each row is final. It
// drops the rows of listed records that did not succeed, so that they get
// another try, and whatever an interrupted run left half done.
func (w *Writer) resume(listed map[string]bool, earlier func(RecordRow)) error {
	parts, err := listParts(w.dir, recordsTable)
	if err != nil {
		return err
	}
	sound := map[partID]bool{}
	for _, part := range parts {
		if part.shard != w.shard {
			continue
		}
		kept, err := w.resumePart(part, listed)
		if err != nil {
			return err
		}
		for _, row := range kept {
			earlier(row)
			sound[part], w.next = true, max(w.next, part.number+1)
		}
	}
	for _, table := range allTables {
		leftOver := func(part partID, temporary bool) bool { return part.shard == w.shard && (temporary || !sound[part]) }
		if err := removeParts(w.dir, table, leftOver); err != nil {
			return err
		}
	}
	return nil
}

// resumePart returns the rows of a part that stay.
func (w *Writer) resumePart(part partID, listed map[string]bool) ([]RecordRow, error) {
	path := part.path(w.dir, recordsTable)
	var kept []RecordRow
	stored := 0
	err := readRows(path, recordColumns, func(row RecordRow) error {
		stored++
		if row.Status == OK || !listed[row.Record] {
			kept = append(kept, row)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(kept, func(row RecordRow) bool { return row.Status == OK }) {
		if whole, err := hasTensorFiles(w.dir, &w.manifest, part); err != nil || !whole {
			return nil, err
		}
	}
	if len(kept) == stored || len(kept) == 0 {
		return kept, nil
	}
	return kept, atomicfile.Write(path, func(out io.Writer) error {
		encoder, err := newPartEncoder(&w.manifest, func(string) (io.Writer, error) { return out, nil })
		for i := 0; i < len(kept) && err == nil; i++ {
			err = encoder.add(&Result{Row: kept[i]})
		}
		if err != nil {
			return err
		}
		return encoder.close()
	})
}

func hasTensorFiles(dir string, m *Manifest, part partID) (bool, error) {
	for _, layout := range m.Settings.Layouts {
		if _, err := os.Stat(part.path(dir, layout)); errors.Is(err, fs.ErrNotExist) {
			return false, nil
		} else if err != nil {
			return false, err
		}
	}
	return true, nil
}
