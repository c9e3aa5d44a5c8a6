package format

import (
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

// HeaderExt is the extension of a WFDB header.
const HeaderExt = ".hea"

// WFDB is PhysioNet's format: a header, which names signal files or the headers of segments.
var WFDB = &Format{Name: "WFDB", Extensions: []string{HeaderExt}, Open: openWFDB, Peek: peekWFDB}

func openWFDB(file File) (*Record, error) {
	record, err := wfdb.Open(file.FS, file.Path)
	if err != nil {
		return FromWFDB(record), err
	}
	opened := FromWFDB(record)
	opened.checkRate(file.Given.Rate)
	return opened, nil
}

// FromWFDB returns nil for nil.
func FromWFDB(record *wfdb.Record) *Record {
	if record == nil {
		return nil
	}
	return &Record{Source: ecg.FromWFDB(record), Alias: savedName(&record.Header)}
}

func savedName(header *wfdb.Header) string {
	if len(header.Signals) == 0 || len(header.Segments) > 0 {
		return ""
	}
	name := path.Base(header.Signals[0].File)
	return strings.TrimSuffix(name, path.Ext(name))
}

func peekWFDB(file File, speller Speller) (*Record, []string) {
	header, err := ReadHeader(file)
	if err != nil {
		return nil, nil
	}
	further := signalFiles(file, header, speller)
	for _, segment := range header.Segments {
		if segment.Name == "~" {
			continue
		}
		for _, name := range speller.Spellings(Beside(file.Path, segment.Name+HeaderExt)) {
			if !strings.EqualFold(path.Ext(name), HeaderExt) {
				continue
			}
			further = append(further, name)
			part := File{FS: file.FS, Path: name}
			if header, err := ReadHeader(part); err == nil {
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
		name := Beside(file.Path, signal.File)
		if _, err := fs.Stat(file.FS, name); err == nil {
			names = append(names, name)
		} else {
			// A renamed record's samples may have been renamed with it.
			names = slices.Concat(names, speller.Spellings(name), speller.Namesakes(path.Split(file.Path)))
		}
	}
	return names
}

// ReadHeader parses a WFDB header, and opens none of the files that it names.
func ReadHeader(file File) (*wfdb.Header, error) {
	content, err := file.Open()
	if err != nil {
		return nil, err
	}
	defer func() { _ = content.Close() }()
	return wfdb.ParseHeader(content)
}

// Beside returns the path of a file that a header names.
func Beside(header, name string) string {
	return path.Join(path.Dir(header), strings.ReplaceAll(name, `\`, "/"))
}
