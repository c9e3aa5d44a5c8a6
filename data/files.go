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

	"github.com/ecgpipe/ecgpipe/internal/input/charset"
	"github.com/ecgpipe/ecgpipe/wfdb"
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
// header, a signal file, a zip, RECORDS, a database's table or the labels, under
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
		_, files := e.files()
		return slices.ContainsFunc(files, func(f inputFile) bool { return isTarget(f.onDisk()) })
	})
}

// files returns all that loading the record may read, and the record as its header gives it, or nil.
func (e Entry) files() (*wfdb.Record, []inputFile) {
	s := e.source
	header, names := s.filesBehind(e.header)
	var record *wfdb.Record
	if header != nil {
		record = &wfdb.Record{Header: *header}
		for _, segment := range header.Segments {
			if segment.Name == "~" {
				continue
			}
			for _, name := range s.spellings(beside(e.header, segment.Name+headerExt)) {
				if isHeader(name) {
					_, more := s.filesBehind(name)
					names = append(names, more...)
				}
			}
		}
	}
	files := e.tableFiles(record)
	for _, name := range names {
		files = append(files, inputFile{s.files, name})
	}
	return record, files
}

// filesBehind returns a header with the names of itself and its signal files.
func (s *source) filesBehind(name string) (*wfdb.Header, []string) {
	names := []string{name}
	header, err := readHeader(s.files, name)
	if err != nil {
		return nil, names
	}
	for i, signal := range header.Signals {
		if signal.File == "~" || i > 0 && signal.File == header.Signals[i-1].File {
			continue
		}
		if file := beside(name, signal.File); s.has(file) {
			names = append(names, file)
		} else {
			// A renamed record's samples may have been renamed with it.
			names = slices.Concat(names, s.spellings(file), s.namesakes(path.Split(name)))
		}
	}
	return header, names
}

func readHeader(files fs.FS, name string) (*wfdb.Header, error) {
	content, err := openFile(files, name)
	if err != nil {
		return nil, err
	}
	defer func() { _ = content.Close() }()
	return wfdb.ParseHeader(content)
}

// beside returns the path of a file that a header names.
func beside(header, name string) string {
	return path.Join(path.Dir(header), strings.ReplaceAll(name, `\`, "/"))
}

func (s *source) has(name string) bool {
	_, err := fs.Stat(s.files, name)
	return err == nil
}

// spellings returns the name if there is such a file, and else every file that it could be meant for.
func (s *source) spellings(name string) []string {
	if s.has(name) || name == "." || path.Dir(name) == name {
		return []string{name}
	}
	var found []string
	for _, dir := range s.spellings(path.Dir(name)) {
		found = append(found, s.namesakes(dir, path.Base(name))...)
	}
	return found
}

// respellings returns the files whose paths differ from this one only as foldName allows.
func (s *source) respellings(name string) (found []string) {
	for _, other := range s.spellings(name) {
		if foldName(other) == foldName(name) && s.has(other) {
			found = append(found, other)
		}
	}
	return found
}

// foldName ignores letter case and how accents are encoded, as many file systems do.
func foldName(name string) string { return strings.ToLower(norm.NFC.String(charset.Line(name))) }

// namesakes returns a folder's files whose names are like this one, whatever their extension.
func (s *source) namesakes(dir, name string) []string {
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
