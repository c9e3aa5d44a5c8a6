package data

import (
	"regexp"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/format"
	"github.com/ecgpipe/ecgpipe/internal/text/charset"
)

// noteSegments reads a header that may be that of a multi-segment record.
func (l *listing) noteSegments(name string) {
	header, err := format.ReadHeader(format.File{FS: l.files, Path: name})
	if err != nil {
		l.salvageSegments(name)
		return
	}
	for _, signal := range header.Signals {
		if mayHoldRecords(signal.File) {
			l.signalFiles[foldName(format.Beside(name, signal.File))] = true
		}
	}
	for _, segment := range header.Segments {
		l.noteSegment(name, segment.Name)
	}
}

func (l *listing) noteSegment(header, segment string) {
	names := []string{format.Beside(header, segment) + format.HeaderExt}
	if segment != "~" && !l.has(names[0]) {
		names = append(names, l.respellings(names[0])...)
	}
	for _, name := range names {
		if stem(name) != stem(header) {
			l.segments[charset.Line(stem(name))] = true
		}
	}
}

var (
	// ordinaryStart is a record line without a count of segments.
	ordinaryStart = regexp.MustCompile(`^[^\s/]+\s+\d+(\s|$)`)
	segmentSuffix = regexp.MustCompile(`(?i)_(\d+|layout)$`)
)

// salvageSegments finds the segments of a broken header, which would otherwise
// pass for so many patients. Opening the record will say what is broken.
func (l *listing) salvageSegments(name string) {
	content, _ := readText(l.files, name)
	lines := slices.DeleteFunc(strings.Split(content, "\n"), func(line string) bool {
		line = strings.TrimSpace(line)
		return line == "" || line[0] == '#'
	})
	for _, line := range lines {
		if fields := strings.Fields(line); len(fields) <= 2 {
			l.noteSegment(name, fields[0])
		}
	}
	if len(lines) == 0 || !ordinaryStart.MatchString(lines[0]) {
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
		if e.format != format.WFDB {
			return false
		}
		if l.segments[e.ID] {
			return true
		}
		whole := segmentSuffix.ReplaceAllString(e.ID, "")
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
