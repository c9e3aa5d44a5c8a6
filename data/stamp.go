package data

import (
	"archive/zip"
	"fmt"
	"hash/fnv"
	"io/fs"

	"github.com/ecgpipe/ecgpipe/internal/format"
)

// Stamp returns a hash that changes whenever the result of [Entry.Load] may
// have. It covers the sizes and times of the record's files and database tables,
// or in a zip their CRCs, its patient, and its row of the labels. It reads no samples.
func (e Entry) Stamp() uint64 {
	if e.spanOf != nil {
		return e.spanOf.opened().stamp
	}
	if e.source.generate != nil {
		return 1
	}
	hash := fnv.New64a()
	record, files := e.files()
	for _, file := range files {
		fmt.Fprintln(hash, file.stamp())
	}
	c := e.clues(record)
	if place := c.tables(); place != nil {
		fmt.Fprintln(hash, place.stamps())
	}
	// These depend on the path, and on which other records there are. The files settle the rest of Info.
	info := c.identify()
	fmt.Fprintf(hash, "%q %q %t %t", info.Database, info.Patient, info.PatientKnown, e.absent)
	if !e.format.SaysAll {
		fmt.Fprintln(hash, e.source.catalog.given)
	}
	if table := e.source.catalog.labels; table != nil {
		table.Stamp(hash, e.ID)
	}
	return hash.Sum64()
}

func (f inputFile) stamp() string {
	if stamp, ok := stampOnDisk(f.onDisk()); ok {
		return stamp
	}
	info, err := fs.Stat(f.files, f.name)
	if err != nil {
		return format.Cause(err).Error()
	}
	if member, ok := info.Sys().(*zip.FileHeader); ok {
		return fmt.Sprint(info.Size(), member.CRC32, member.Method, member.Flags&1)
	}
	return fmt.Sprint(info.Size(), info.ModTime().UnixNano())
}
