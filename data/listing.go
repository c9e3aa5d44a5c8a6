package data

import (
	"fmt"
	"io/fs"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/format"
	"github.com/ecgpipe/ecgpipe/internal/input/labels"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

// listing collects the records of one source.
type listing struct {
	*source
	finder   *finder
	real     string
	entries  []Entry
	linked   []string        // links to what is taken under another name
	segments map[string]bool // IDs that are parts of other records
	broken   map[string]bool // IDs whose headers cannot be read, and may have had segments

	strays      []stray
	signalFiles map[string]bool // that headers name, and that would pass for records
	formats     map[*format.Format]bool

	orphans, zips, absentFolders, foreign tally
	unread                                map[string]tally // by extension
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
	s := &source{catalog: f.catalog, root: filepath.ToSlash(root), files: files, indexed: map[string]bool{}}
	l := &listing{source: s, finder: f, segments: map[string]bool{}, broken: map[string]bool{}}
	l.signalFiles, l.unread = map[string]bool{}, map[string]tally{}
	f.listings = append(f.listings, l)
	return l
}

type file struct {
	name     string
	deferred bool // a link, which becomes a record only if nothing else leads to its target
}

func stem(name string) string { return strings.TrimSuffix(name, path.Ext(name)) }

// addFolder takes in the files of one folder.
func (l *listing) addFolder(dir string, files []file) {
	for _, f := range files {
		if !f.deferred && mayHoldRecords(f.name) {
			l.add(below(dir, f.name))
		}
	}
	l.surveyFolder(dir, files)
}

// surveyFolder notes what a download's names tell: its index, its zips, segments and lone signal files.
func (l *listing) surveyFolder(dir string, files []file) {
	claimed := make(map[string]bool, len(files)/2) // by a header, for each stem of a signal file
	for _, f := range files {
		switch {
		case format.IsSignalFile(f.name):
			claimed[foldName(stem(f.name))] = false
		case f.name == "RECORDS":
			l.indexed[path.Clean(dir)] = true
		case strings.EqualFold(path.Ext(f.name), ".zip"):
			l.zips.add(below(dir, f.name))
		}
	}
	l.noteUnread(dir, files)
	var bare []string // headers with no signal file of their name
	paired := 0
	for _, f := range files {
		if !format.IsHeader(f.name) {
			continue
		}
		if _, ok := claimed[foldName(stem(f.name))]; ok {
			claimed[foldName(stem(f.name))] = true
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
		if bare == nil && paired < len(claimed) && format.IsSignalFile(f.name) && !claimed[foldName(stem(f.name))] {
			l.orphans.add(below(dir, f.name))
		}
	}
}

// finish returns the source's records, sorted by ID.
func (l *listing) finish() []Entry {
	l.settleStrays()
	l.separateFormats()
	var absent []Entry
	for _, dir := range slices.Sorted(maps.Keys(l.indexed)) {
		absent = append(absent, l.absentees(dir)...)
	}
	if absent != nil {
		slices.SortFunc(absent, compareIDs)
		l.entries = append(l.entries, slices.Compact(absent)...)
		slices.SortFunc(l.entries, compareIDs)
	}
	l.dropSegments()
	l.settlePTBXL()
	l.warn(l.orphans, "there is no header for %v; the download may be incomplete")
	l.warnOfUnread()
	l.warn(l.zips, "zips inside an input are not opened (%v); name them as inputs to read them")
	l.warn(l.absentFolders, "RECORDS lists folders that are absent (%v); the download looks incomplete")
	l.warn(l.foreign, "RECORDS lists what is no "+format.Usual().Name+" record of this input (%v)")
	return l.entries
}

func (l *listing) warn(t tally, message string) {
	if t.count > 0 {
		l.finder.warnf("%s: "+message, l.shown(""), t)
	}
}

// absentees returns the records that a folder's RECORDS file lists in vain.
func (l *listing) absentees(dir string) []Entry {
	index := path.Join(dir, "RECORDS")
	if place := (inputFile{l.files, index}).onDisk(); place != "" {
		l.catalog.listed = append(l.catalog.listed, place)
	}
	content, err := l.file(index).Text()
	if err != nil {
		l.finder.warnf("%s cannot be read (%v), so absent records go unnoticed", l.shown(index), err)
		return nil
	}
	var absent []Entry
	usual := format.Usual()
	for line := range strings.Lines(labels.MendPTBXLIndex(content)) {
		line = strings.ReplaceAll(strings.TrimSpace(line), `\`, "/")
		if line == "" || line[0] == '#' {
			continue
		}
		name := path.Join(dir, line)
		if usual.Matches(name) {
			name = stem(name)
		}
		named, header := format.ByName(name), name+usual.Extensions[0]
		switch {
		case hasID(l.entries, name):
		case path.IsAbs(line) || !fs.ValidPath(name) || named != nil && named.Listed && !l.hasFormatOf(name):
			l.foreign.add(line)
		case strings.HasSuffix(line, "/"):
			if !l.has(name) {
				l.absentFolders.add(name)
			}
		case !l.has(header) && !l.has(name) && l.respellings(header) == nil:
			e := l.entry(usual, header, "")
			if l.hasFormatOf(name) {
				e = l.entry(named, name, "")
			}
			e.absent = true
			absent = append(absent, e)
		}
	}
	return absent
}
