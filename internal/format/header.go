package format

import "slices"

// Header describes a format whose files name further files: signal files, which hold
// the samples, and the headers of segments, which are records that another is made of.
type Header struct {
	// SignalExtensions are the usual ones of signal files, in lower case and with the dot.
	SignalExtensions []string
	// Contents reads a header, and opens none of the files that it names.
	Contents func(File) Contents
	// WholeOf returns the record that one of this name would by custom be a segment of, or the name itself.
	WholeOf func(name string) string
}

// Contents are the paths that a header names, or as many as can be made out in a broken one.
type Contents struct {
	SignalFiles, Segments []string
	MayLackSegments       bool // it is broken, and may have had more
}

// HasSignalFile reports whether a name is like those of the format's signal files.
func (f *Format) HasSignalFile(name string) bool {
	return f.Header != nil && hasExtension(name, f.Header.SignalExtensions)
}

// IsSignalFile reports whether a name is like those of any format's signal files.
func IsSignalFile(name string) bool {
	return slices.ContainsFunc(Table, func(f *Format) bool { return f.HasSignalFile(name) })
}

// IsHeader reports whether a name is that of a header.
func IsHeader(name string) bool {
	f := ByName(name)
	return f != nil && f.Header != nil
}

// Usual returns the format that databases come in, which is the first in the table.
// A RECORDS file lists its records without their extension.
func Usual() *Format { return Table[0] }
