package data

import (
	"os"
	"path/filepath"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/format"
)

// stray is a file that waits to be taken or passed over until all that lies around it is known.
type stray struct {
	name    string
	verdict format.Verdict
}

// add takes in the records of a file, if it has any. A file that the user named is always tried.
func (l *listing) add(name string) {
	switch f := format.ByName(name); {
	case f == nil || f.Judge == nil:
		l.take(name)
	case l.finder.ctx.Err() != nil, l.isLabels(name):
	case l.isNamed(name):
		l.take(name)
	default:
		if verdict := f.Judge(l.file(name)); verdict != format.Other {
			l.strays = append(l.strays, stray{name, verdict})
		}
	}
}

func (l *listing) take(name string) {
	f, parts := format.Identify(l.file(name))
	for _, part := range parts {
		l.entries = append(l.entries, l.entry(f, name, part))
	}
}

func (l *listing) isLabels(name string) bool {
	if l.finder.labels == nil {
		return false
	}
	info, err := os.Stat(inputFile{l.files, name}.onDisk())
	return err == nil && os.SameFile(info, l.finder.labels)
}

func (l *listing) isNamed(name string) bool {
	place := inputFile{l.files, name}.onDisk()
	if place == "" || len(l.finder.named) == 0 {
		return false
	}
	real, _ := filepath.EvalSymlinks(place)
	return l.finder.named[real]
}

// settleStrays keeps the records that have headers as they are: it passes over their signal
// files, their copies in other formats, and the tables and arrays that give no rate.
func (l *listing) settleStrays() {
	if l.strays == nil {
		return
	}
	headers := map[string]bool{}
	for _, e := range l.entries {
		if e.format.Header != nil {
			headers[foldName(stem(e.file))] = true
		}
	}
	var copies, unlikely, incomplete tally
	l.strays = slices.DeleteFunc(l.strays, func(s stray) bool {
		switch {
		case l.signalFiles[foldName(s.name)]:
		case headers[foldName(stem(s.name))] || headers[foldName(s.name)]:
			copies.add(s.name)
		case s.verdict == format.Unlikely:
			unlikely.add(s.name)
		default:
			return false
		}
		return true
	})
	isDatabase := len(headers) > 0 && !slices.ContainsFunc(l.strays, func(s stray) bool {
		return s.verdict == format.Recording
	})
	for _, s := range l.strays {
		if isDatabase {
			incomplete.add(s.name)
		} else if l.finder.ctx.Err() == nil {
			l.take(s.name)
		}
	}
	l.strays = nil
	usual := format.Usual().Name
	const remedy = " (%v); name one as an input to read it"
	l.warn(copies, "files with the name of a "+usual+" record are passed over as its copies"+remedy)
	l.warn(unlikely, "files that do not look like an ECG are passed over"+remedy)
	l.warn(incomplete, "beside "+usual+" records, files that are broken or give no rate are passed over"+remedy)
}

// hasFormatOf reports whether a record of the listing has the format that a name suggests.
func (l *listing) hasFormatOf(name string) bool {
	if l.formats == nil {
		l.formats = map[*format.Format]bool{}
		for _, e := range l.entries {
			l.formats[e.format] = true
		}
	}
	return l.formats[format.ByName(name)]
}
