package data

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/ecgpipe/ecgpipe/internal/format"
	"github.com/ecgpipe/ecgpipe/internal/text/charset"
)

// source is one input: a folder, a zip, or the folder of a single record.
type source struct {
	catalog *Catalog
	root    string // absolute, with forward slashes; links are not resolved
	files   fs.FS
	folders sync.Map        // the listings behind Namesakes
	indexed map[string]bool // the folders that have a RECORDS file; the top is "."
	cache   format.Cache

	lastTables atomic.Pointer[foundTables]
	// generate stands in for files in the demo cohort.
	generate func(header string) fs.FS
}

func (s *source) filesOf(header string) fs.FS {
	if s.generate != nil {
		return s.generate(header)
	}
	return s.files
}

// fullPath returns a file's path with all the folders above it, for their names.
func (s *source) fullPath(name string) string {
	if zipped, ok := s.files.(*archive); ok {
		name = zipped.top + name
	}
	return path.Join(s.root, name)
}

// shown names a file in a message.
func (s *source) shown(name string) string { return filepath.FromSlash(s.fullPath(name)) }

// entry returns the record in a file, or one of several.
func (s *source) entry(f *format.Format, file, part string) Entry {
	e := Entry{format: f, file: file, part: part, source: s}
	e.ID = charset.Line(e.within(stem(file)))
	return e
}

// within returns the record's name, given its file's.
func (e Entry) within(file string) string {
	if e.part == "" {
		return file
	}
	return file + "/" + e.part
}

func (s *source) file(name string) format.File {
	return format.File{FS: s.filesOf(name), Path: name, Given: s.catalog.given, Cache: &s.cache}
}

func (e Entry) place() format.File {
	file := e.source.file(e.file)
	file.Part = e.part
	return file
}

// folder is os.DirFS, except that it also opens names that are not UTF-8.
type folder string

func (f folder) join(name string) (string, error) {
	local := filepath.FromSlash(name)
	if !filepath.IsLocal(local) {
		return "", &fs.PathError{Op: "open", Path: name, Err: fs.ErrInvalid}
	}
	return filepath.Join(string(f), local), nil
}

func (f folder) Open(name string) (fs.File, error) {
	place, err := f.join(name)
	if err != nil {
		return nil, err
	}
	file, err := os.Open(place)
	if err != nil {
		return nil, err
	}
	return file, nil
}

func (f folder) Stat(name string) (fs.FileInfo, error) {
	place, err := f.join(name)
	if err != nil {
		return nil, err
	}
	return os.Stat(place)
}

func mayHoldRecords(name string) bool { return format.ByName(name) != nil }

// isJunk tells hidden files and what operating systems leave among the data.
func isJunk(name string) bool {
	switch name {
	case "__MACOSX", "@eaDir", "$RECYCLE.BIN", "System Volume Information", "lost+found":
		return true
	}
	return strings.HasPrefix(name, ".")
}

// below joins a name to a folder's path, which is "" at the top.
func below(dir, name string) string {
	if dir == "" {
		return name
	}
	return dir + "/" + name
}

// realDir returns the folder that the header lies in once links are resolved,
// which is where the database is if the input is a selection made of links.
func (e Entry) realDir() string {
	full := e.source.fullPath(e.file)
	if _, onDisk := e.source.files.(folder); onDisk {
		if real, err := filepath.EvalSymlinks(filepath.FromSlash(full)); err == nil {
			full = filepath.ToSlash(real)
		}
	}
	return path.Dir(full)
}
