package data

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/charset"
	"github.com/ecgpipe/ecgpipe/internal/placeholder"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

// listing collects the records of one source.
type listing struct {
	*source
	finder   *finder
	real     string
	entries  []Entry
	linked   []string        // links to what is taken under another name
	indexes  []string        // the folders that have a RECORDS file
	segments map[string]bool // IDs that are parts of other records

	orphans, zips, absentFolders, foreign tally
}

// tally counts the cases of one warning and keeps the first by name.
type tally struct {
	count int
	first string
}

func (t *tally) add(name string) {
	if t.count++; t.count == 1 || name < t.first {
		t.first = name
	}
}

func (t tally) String() string {
	if t.count == 1 {
		return t.first
	}
	return fmt.Sprintf("%s and %s more", t.first, text.Thousands(t.count-1))
}

func (f *finder) newListing(root string, files fs.FS) *listing {
	l := &listing{source: &source{catalog: f.catalog, root: filepath.ToSlash(root), files: files}, finder: f}
	f.listings = append(f.listings, l)
	return l
}

func (l *listing) add(header string) { l.entries = append(l.entries, l.entry(header)) }

type file struct {
	name     string
	deferred bool // a link, which becomes a record only if nothing else leads to its target
}

func stem(name string) string { return strings.TrimSuffix(name, path.Ext(name)) }

// addFolder takes in the files of one folder, by their names alone.
func (l *listing) addFolder(dir string, files []file) {
	claimed := make(map[string]bool, len(files)/2) // by a header, for each stem of a signal file
	for _, f := range files {
		switch {
		case isSignalFile(f.name):
			claimed[stem(f.name)] = false
		case f.name == "RECORDS":
			l.indexes = append(l.indexes, dir)
		case strings.EqualFold(path.Ext(f.name), ".zip"):
			l.zips.add(below(dir, f.name))
		}
	}
	var bare []string // headers with no signal file of their name
	paired := 0
	for _, f := range files {
		if !isHeader(f.name) {
			continue
		}
		if !f.deferred {
			l.add(below(dir, f.name))
		}
		if _, ok := claimed[stem(f.name)]; ok {
			claimed[stem(f.name)] = true
			paired++
		} else {
			bare = append(bare, f.name)
		}
	}
	// Where every one of very many headers is bare, they share their samples or
	// lack them, and none has segments to read.
	const many = 1000
	if paired > 0 || len(bare) <= many {
		for _, name := range bare {
			l.noteSegments(below(dir, name))
		}
	}
	for _, f := range files {
		if bare == nil && paired < len(claimed) && isSignalFile(f.name) && !claimed[stem(f.name)] {
			l.orphans.add(below(dir, f.name))
		}
	}
}

// noteSegments reads a header that may be that of a multi-segment record. If it
// is broken, opening the record will say so.
func (l *listing) noteSegments(name string) {
	header, err := readHeader(l.files, name)
	if err != nil {
		return
	}
	for _, segment := range header.Segments {
		if l.segments == nil {
			l.segments = map[string]bool{}
		}
		if id := path.Join(path.Dir(name), segment.Name); id != stem(name) {
			l.segments[charset.Line(id)] = true
		}
	}
}

// finish returns the source's records, sorted by ID.
func (l *listing) finish() []Entry {
	slices.SortFunc(l.entries, compareIDs)
	var absent []Entry
	for _, dir := range l.indexes {
		absent = append(absent, l.absentees(dir)...)
	}
	if absent != nil {
		slices.SortFunc(absent, compareIDs)
		l.entries = append(l.entries, slices.Compact(absent)...)
		slices.SortFunc(l.entries, compareIDs)
	}
	if l.segments != nil {
		l.entries = slices.DeleteFunc(l.entries, func(e Entry) bool { return l.segments[e.ID] })
	}
	l.settlePTBXL()
	warn := func(t tally, format string) {
		if t.count > 0 {
			l.finder.warnf("%s: "+format, l.shown(""), t)
		}
	}
	warn(l.orphans, "there is no header for %v; the download may be incomplete")
	warn(l.zips, "zips inside an input are not opened (%v); name them as inputs to read them")
	warn(l.absentFolders, "RECORDS lists folders that are absent (%v); the download looks incomplete")
	warn(l.foreign, "RECORDS lists what is no WFDB record of this input (%v)")
	return l.entries
}

// absentees returns the records that a folder's RECORDS file lists in vain.
func (l *listing) absentees(dir string) []Entry {
	const maxIndexBytes = 256 << 20
	index := below(dir, "RECORDS")
	if place := (inputFile{l.files, index}).onDisk(); place != "" {
		l.catalog.listed = append(l.catalog.listed, place)
	}
	content, err := readText(l.files, index, maxIndexBytes)
	if err != nil {
		l.finder.warnf("%s cannot be read (%v), so absent records go unnoticed", l.shown(index), err)
		return nil
	}
	var absent []Entry
	for line := range strings.Lines(mendPTBXLIndex(content)) {
		line = strings.ReplaceAll(strings.TrimSpace(line), `\`, "/")
		if line == "" || line[0] == '#' {
			continue
		}
		name := path.Join(dir, line)
		if isHeader(name) {
			name = stem(name)
		}
		switch {
		case hasID(l.entries, name):
		case path.IsAbs(line) || !fs.ValidPath(name) || strings.EqualFold(path.Ext(name), ".edf"):
			l.foreign.add(line)
		case strings.HasSuffix(line, "/"):
			if !l.has(name) {
				l.absentFolders.add(name)
			}
		case !l.has(name+headerExt) && !l.has(name):
			e := l.entry(name + headerExt)
			e.absent = true
			absent = append(absent, e)
		}
	}
	return absent
}

// openFile refuses what is no regular file, because opening a pipe waits for ever.
func openFile(files fs.FS, name string) (fs.File, error) {
	info, err := fs.Stat(files, name)
	if err == nil && !info.Mode().IsRegular() {
		err = errors.New("not a regular file")
	}
	if err != nil {
		return nil, cause(err)
	}
	content, err := files.Open(name)
	return content, cause(err)
}

// readText reads a whole text file in any encoding.
func readText(files fs.FS, name string, limit int64) (string, error) {
	content, err := openFile(files, name)
	if err != nil {
		return "", err
	}
	defer func() { _ = content.Close() }()
	raw, err := readAll(content, limit)
	return charset.Decode(raw), err
}

// readAll refuses a file that is too large, or is a failed download's placeholder.
func readAll(content fs.File, limit int64) ([]byte, error) {
	tooLarge := fmt.Errorf("the file is over the limit of %d MiB", limit>>20)
	if info, err := content.Stat(); err == nil && info.Size() > limit {
		return nil, tooLarge
	}
	raw, err := io.ReadAll(io.LimitReader(content, limit+1))
	if err != nil {
		return nil, cause(err)
	}
	if int64(len(raw)) > limit {
		return nil, tooLarge
	}
	return raw, placeholder.Check(raw)
}
