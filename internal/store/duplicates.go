package store

import (
	"hash/maphash"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/text"
)

const flagDuplicate = "duplicate"

// Duplicates counts the records of a run that share their recording with another.
type Duplicates struct {
	Records     int
	Copy, First string // an example
}

// SetDuplicateOf names the first of the record's copies, or none, and sets the flag to match.
func (r *RecordRow) SetDuplicateOf(first string) {
	r.DuplicateOf = first
	r.Flags = slices.DeleteFunc(r.Flags, func(flag string) bool { return flag == flagDuplicate })
	if first != "" {
		r.Flags = append(r.Flags, flagDuplicate)
	}
}

// markDuplicates flags every copy of a recording. Only a whole run can tell, so the last shard to finish does it.
func markDuplicates(dir string, m *Manifest, parts []partID) (found Duplicates, err error) {
	each := func(parts []partID, visit func(RecordRow)) error {
		for _, part := range parts {
			err := m.readRecords(dir, part, func(row RecordRow) error { visit(row); return nil })
			if err != nil {
				return err
			}
		}
		return nil
	}
	// Hashes find the few candidates, so that the names of a large cohort need not be held.
	seed, marked := maphash.MakeSeed(), false
	var hashes []uint64
	err = each(parts, func(row RecordRow) {
		if marked = marked || row.DuplicateOf != ""; row.SignalKey != "" {
			hashes = append(hashes, maphash.String(seed, row.SignalKey))
		}
	})
	slices.Sort(hashes)
	repeated := map[uint64]bool{}
	for i := 1; i < len(hashes); i++ {
		if hashes[i] == hashes[i-1] {
			repeated[hashes[i]] = true
		}
	}
	if err != nil || len(repeated) == 0 && !marked {
		return found, err
	}
	copies := map[string][]string{}
	err = each(parts, func(row RecordRow) {
		if row.SignalKey != "" && repeated[maphash.String(seed, row.SignalKey)] {
			copies[row.SignalKey] = append(copies[row.SignalKey], row.Record)
		}
	})
	first := map[string]string{}
	for key, names := range copies {
		if slices.Sort(names); len(names) > 1 && !m.outline().shareStretch(names) {
			first[key], found.Records = names[0], found.Records+len(names)
			if found.First == "" || names[0] < found.First {
				found.First, found.Copy = names[0], names[1]
			}
		}
	}
	for i := 0; i < len(parts) && err == nil; i++ {
		var rows []RecordRow
		changed := false
		err = each(parts[i:i+1], func(row RecordRow) {
			changed = changed || row.DuplicateOf != first[row.SignalKey]
			row.SetDuplicateOf(first[row.SignalKey])
			rows = append(rows, row)
		})
		if err == nil && changed {
			err = m.writeRecords(dir, parts[i], rows)
		}
	}
	return found, err
}

// shareStretch reports whether records are spans of one recording that all overlap. Those that
// start while it is flat take their key from the moment at which it moves, and are no copies.
func (o outline) shareStretch(names []string) bool {
	first, last := slices.MinFunc(names, text.CompareSpanNames), slices.MaxFunc(names, text.CompareSpanNames)
	return o.Every > 0 && text.SpansOverlap(first, last, o.Seconds)
}
