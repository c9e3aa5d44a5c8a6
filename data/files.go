package data

import (
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"sync"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/ecgpipe/ecgpipe/internal/format"
	"github.com/ecgpipe/ecgpipe/internal/text/charset"
)

// inputFile is a file that a record draws on. It need not exist.
type inputFile struct {
	files fs.FS
	name  string
}

// onDisk returns the file's path, or "" for a member of a zip.
func (f inputFile) onDisk() (place string) {
	if dir, ok := f.files.(folder); ok {
		place, _ = dir.join(f.name)
	}
	return place
}

// Reads reports whether the file at path is one of the catalog's inputs: a
// record's file, a zip, RECORDS, a database's table or the labels, under
// any name that leads to it. If the file exists, this may read every header.
func (c *Catalog) Reads(path string) bool {
	target, err := os.Stat(path)
	if err != nil || target.IsDir() {
		return false
	}
	isTarget := func(name string) bool {
		info, err := os.Stat(name)
		return err == nil && os.SameFile(info, target)
	}
	return slices.ContainsFunc(c.listed, isTarget) || slices.ContainsFunc(c.entries, func(e Entry) bool {
		record, files := e.files()
		if place := e.clues(record).tables(); place != nil {
			files = append(files, place.all...)
		}
		return slices.ContainsFunc(files, func(f inputFile) bool { return isTarget(f.onDisk()) })
	})
}

// files returns the record's own files, with as much of the record as tells its database, or nil.
func (e Entry) files() (record *format.Record, files []inputFile) {
	var further []string
	if e.format.Peek != nil {
		record, further = e.format.Peek(e.place(), e.source)
	} else {
		record, _ = e.open() // loading it reports what is broken
	}
	for _, name := range append(further, e.file) {
		files = append(files, inputFile{e.source.files, name})
	}
	return record, files
}

func (s *source) has(name string) bool {
	_, err := fs.Stat(s.files, name)
	return err == nil
}

// Spellings returns the name if there is such a file, and else every file that it could be meant for.
func (s *source) Spellings(name string) []string {
	if s.has(name) || name == "." || path.Dir(name) == name {
		return []string{name}
	}
	var found []string
	for _, dir := range s.Spellings(path.Dir(name)) {
		found = append(found, s.Namesakes(dir, path.Base(name))...)
	}
	return found
}

// respellings returns the files whose paths differ from this one only as foldName allows.
func (s *source) respellings(name string) (found []string) {
	for _, other := range s.Spellings(name) {
		if foldName(other) == foldName(name) && s.has(other) {
			found = append(found, other)
		}
	}
	return found
}

// foldName ignores letter case and how accents are encoded, as many file systems do.
func foldName(name string) string { return strings.ToLower(norm.NFC.String(charset.Line(name))) }

// Namesakes returns a folder's files whose names are like this one, whatever their extension.
func (s *source) Namesakes(dir, name string) []string {
	dir = path.Clean(dir)
	cached, _ := s.folders.LoadOrStore(dir, sync.OnceValue(func() map[string][]string {
		byStem := map[string][]string{}
		children, _ := fs.ReadDir(s.files, dir) // what cannot be listed cannot be found by the reader either
		for _, child := range children {
			key := skeleton(stem(child.Name()))
			byStem[key] = append(byStem[key], path.Join(dir, child.Name()))
		}
		return byStem
	}))
	byStem := cached.(func() map[string][]string)()
	return slices.Concat(byStem[skeleton(stem(name))], byStem[skeleton(name)])
}

// skeleton is what no change of letter case or encoding does to a name: its plain letters and digits.
func skeleton(name string) string {
	return strings.Map(func(r rune) rune {
		if r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFC.String(name))
}
