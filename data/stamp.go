package data

import (
	"archive/zip"
	"encoding/json"
	"fmt"
	"hash/fnv"
	"io"
	"io/fs"
)

// Stamp returns a hash that changes whenever the result of [Entry.Load] may
// have. It covers the record's Info, and the sizes and times of its headers,
// signal files and database tables, or in a zip their CRCs. It reads no samples.
func (e Entry) Stamp() uint64 {
	if e.source.generate != nil {
		return 1
	}
	hash := fnv.New64a()
	record, files := e.files()
	for _, file := range files {
		file.stamp(hash)
	}
	// Info also depends on the labels, and on which other records there are.
	info, err := e.describe(record)
	_ = json.NewEncoder(hash).Encode(info) // plain finite values cannot fail
	fmt.Fprint(hash, err != nil, e.absent)
	return hash.Sum64()
}

func (f inputFile) stamp(hash io.Writer) {
	info, err := fs.Stat(f.files, f.name)
	if err != nil {
		fmt.Fprintln(hash, cause(err))
	} else if member, ok := info.Sys().(*zip.FileHeader); ok {
		fmt.Fprintln(hash, info.Size(), member.CRC32, member.Method, member.Flags&1)
	} else {
		fmt.Fprintln(hash, info.Size(), info.ModTime().UnixNano(), changeTime(f.onDisk()))
	}
}
