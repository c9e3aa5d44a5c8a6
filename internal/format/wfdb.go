package format

import (
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

const headerExt = ".hea"

// WFDB is PhysioNet's format: a header, which names signal files or the headers of segments.
var WFDB = &Format{
	Name: "WFDB", Extensions: []string{headerExt}, Open: openWFDB, Peek: peekWFDB, AsWFDB: asWFDB, SaysAll: true,
	Header: &Header{
		SignalExtensions: []string{".dat", ".mat", ".xyz"},
		Contents:         contentsOfWFDB,
		WholeOf:          func(name string) string { return segmentSuffix.ReplaceAllString(name, "") },
	},
}

var (
	// ordinaryStart is a record line without a count of segments.
	ordinaryStart = regexp.MustCompile(`^[^\s/]+\s+\d+(\s|$)`)
	segmentSuffix = regexp.MustCompile(`(?i)_(\d+|layout)$`)
)

func openWFDB(file File) (*Record, error) {
	_, opened, err := asWFDB(file)
	if err == nil {
		opened.checkRate(file.Given.Rate)
	}
	return opened, err
}

func asWFDB(file File) (*wfdb.Record, *Record, error) {
	record, err := wfdb.Open(file.FS, file.Path)
	if record == nil {
		return nil, nil, err
	}
	return record, &Record{Source: ecg.FromWFDB(record), Alias: savedName(&record.Header)}, err
}

func contentsOfWFDB(file File) (c Contents) {
	header, err := readHeader(file)
	if err != nil {
		header, c.MayLackSegments = salvageSegments(file)
	}
	for _, signal := range header.Signals {
		c.SignalFiles = append(c.SignalFiles, beside(file.Path, signal.File))
	}
	for _, segment := range header.Segments {
		if segment.Name != "~" {
			c.Segments = append(c.Segments, beside(file.Path, segment.Name)+headerExt)
		}
	}
	return c
}

// salvageSegments finds the segments of a broken header, which would otherwise
// pass for so many patients. Opening the record will say what is broken.
func salvageSegments(file File) (header *wfdb.Header, mayLackSome bool) {
	content, _ := file.Text()
	lines := slices.DeleteFunc(strings.Split(content, "\n"), func(line string) bool {
		line = strings.TrimSpace(line)
		return line == "" || line[0] == '#'
	})
	header = new(wfdb.Header)
	for _, line := range lines {
		if fields := strings.Fields(line); len(fields) <= 2 {
			header.Segments = append(header.Segments, wfdb.Segment{Name: fields[0]})
		}
	}
	return header, len(lines) == 0 || !ordinaryStart.MatchString(lines[0])
}

func savedName(header *wfdb.Header) string {
	if len(header.Signals) == 0 || len(header.Segments) > 0 {
		return ""
	}
	name := path.Base(header.Signals[0].File)
	return strings.TrimSuffix(name, path.Ext(name))
}

func peekWFDB(file File, speller Speller) (*Record, []string) {
	header, err := readHeader(file)
	if err != nil {
		return nil, nil
	}
	further := signalFiles(file, header, speller)
	for _, segment := range header.Segments {
		if segment.Name == "~" {
			continue
		}
		for _, name := range speller.Spellings(beside(file.Path, segment.Name+headerExt)) {
			if !strings.EqualFold(path.Ext(name), headerExt) {
				continue
			}
			further = append(further, name)
			part := File{FS: file.FS, Path: name}
			if header, err := readHeader(part); err == nil {
				further = append(further, signalFiles(part, header, speller)...)
			}
		}
	}
	return &Record{Source: ecg.Source{Rate: header.Rate, Comments: header.Comments}, Alias: savedName(header)}, further
}

func signalFiles(file File, header *wfdb.Header, speller Speller) (names []string) {
	for i, signal := range header.Signals {
		if signal.File == "~" || i > 0 && signal.File == header.Signals[i-1].File {
			continue
		}
		name := beside(file.Path, signal.File)
		if _, err := fs.Stat(file.FS, name); err == nil {
			names = append(names, name)
		} else {
			// A renamed record's samples may have been renamed with it.
			names = slices.Concat(names, speller.Spellings(name), speller.Namesakes(path.Split(file.Path)))
		}
	}
	return names
}

// readHeader parses a WFDB header, and opens none of the files that it names.
func readHeader(file File) (*wfdb.Header, error) {
	content, err := file.Open()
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
