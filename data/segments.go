package data

import (
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/format"
	"github.com/ecgpipe/ecgpipe/internal/text/charset"
)

// noteSegments reads a header that may be that of a multi-segment record.
func (l *listing) noteSegments(name string) {
	contents := format.ByName(name).Header.Contents(l.file(name))
	for _, file := range contents.SignalFiles {
		if mayHoldRecords(file) {
			l.signalFiles[foldName(file)] = true
		}
	}
	for _, segment := range contents.Segments {
		spellings := []string{segment}
		if !l.has(segment) {
			spellings = append(spellings, l.respellings(segment)...)
		}
		for _, spelling := range spellings {
			if stem(spelling) != stem(name) {
				l.segments[charset.Line(stem(spelling))] = true
			}
		}
	}
	if contents.MayLackSegments {
		l.broken[charset.Line(stem(name))] = true
	}
}

// dropSegments removes the entries that are parts of other records. Where a
// header is broken, those named like its segments, as in m_0001, count too.
func (l *listing) dropSegments() {
	if len(l.segments)+len(l.broken) == 0 {
		return
	}
	var guessed tally
	l.entries = slices.DeleteFunc(l.entries, func(e Entry) bool {
		if e.format.Header == nil {
			return false
		}
		if l.segments[e.ID] {
			return true
		}
		whole := e.format.Header.WholeOf(e.ID)
		if whole == e.ID || !l.broken[whole] {
			return false
		}
		guessed.add(e.ID)
		return true
	})
	if guessed.count > 0 {
		l.finder.warnf("%s: headers named like the segments of a broken one are taken as parts of it (%v)",
			l.shown(""), guessed)
	}
}
