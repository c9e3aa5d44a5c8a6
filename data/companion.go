package data

import (
	"fmt"
	"hash/fnv"
	"io/fs"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/format"
)

// Whole returns the recording that a span is cut from. Any other entry is its own.
func (e Entry) Whole() Entry {
	if e.spanOf != nil {
		return e.spanOf.Entry
	}
	return e
}

// Companion is a file that lies beside a record and has its name, as 100.atr does. It need not exist.
type Companion struct {
	Path string // for messages; it leads through the zip if the file is in one
	file inputFile
}

// Companion returns the record's file with an extension, such as "atr". The extension
// replaces the record's own or, if only that file exists, follows it, as in r01.edf.qrs.
func (e Entry) Companion(extension string) Companion {
	e, extension = e.Whole(), "."+strings.TrimPrefix(extension, ".")
	name := e.within(stem(e.file)) + extension
	for _, candidate := range []string{name, e.within(e.file) + extension} {
		if e.source.generate != nil {
			break
		} else if found := e.source.respellings(candidate); len(found) == 1 {
			name = found[0]
			break
		}
	}
	return Companion{e.source.shown(name), inputFile{e.source.filesOf(e.file), name}}
}

// Open opens the file. Its error gives the cause without the path.
func (c Companion) Open() (fs.File, error) {
	// Opening a named pipe would wait for ever.
	if info, err := fs.Stat(c.file.files, c.file.name); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%w: it is no ordinary file", fs.ErrInvalid)
	}
	file, err := c.file.files.Open(c.file.name)
	if err != nil {
		return nil, format.Cause(err)
	}
	return file, nil
}

// Stamp returns a hash that changes whenever the file may have, as [Entry.Stamp] does for the record.
func (c Companion) Stamp() uint64 {
	hash := fnv.New64a()
	fmt.Fprintln(hash, c.file.stamp())
	return hash.Sum64()
}
