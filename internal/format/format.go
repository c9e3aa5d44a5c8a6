// Package format lists the kinds of file that hold recordings. A new kind is
// one file here, and one line in [Table].
package format

import (
	"errors"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/text/charset"
	"github.com/ecgpipe/ecgpipe/internal/text/sheet"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

// Table holds every format. A file belongs to the first that finds a record in it.
var Table = []*Format{
	WFDB,
	EDF,
	Text,
	NumPy,
}

// Format is a name, a test and a decoder. Its functions must be safe for concurrent use.
type Format struct {
	Name       string   // for messages
	Extensions []string // in lower case, with the dot
	// Open reads what a record says of itself, and leaves the samples to its Source's Decode.
	Open func(File) (*Record, error)

	// Parts is for formats whose extension does not settle that a file is one
	// record. It returns nothing for a file that is no recording, "" for a single
	// record, and else a name for each. An error makes one record, which Open is to refuse.
	Parts func(File) ([]string, error)
	// Judge is for formats whose files may be something else, or lie among the headers of a database.
	Judge func(File) Verdict
	// Peek is for records that draw on further files, or are slow to open. It
	// returns those files, and a record with its Comments, Rate and Alias, or nil.
	Peek func(File, Speller) (record *Record, further []string)

	// Header is for formats whose files only describe a record, and name the files of its samples.
	Header *Header
	// AsWFDB is for formats that package wfdb reads. It returns the record in both forms.
	AsWFDB func(File) (*wfdb.Record, *Record, error)
	// SaysAll is true where every file gives its rate, units and leads, so that Given changes no value.
	SaysAll bool
	// Listed is true where a database's RECORDS file is known to list such files with their extension.
	Listed bool
}

// Record is an opened record.
type Record struct {
	ecg.Source
	Alias string // the name that it was saved under, which tells the database of a renamed file
}

// File is where a record lies, in a folder or a zip.
type File struct {
	FS   fs.FS
	Path string
	Part string // one of the names that Parts gave

	Given Given
	Cache *Cache
}

// Speller finds the files that a name may be meant for, once copying has respelt them.
type Speller interface {
	// Spellings returns the name itself if there is such a file.
	Spellings(name string) []string
	// Namesakes returns a folder's files of a like name, whatever their extension.
	Namesakes(dir, name string) []string
}

// Open refuses what is no regular file, because opening a pipe waits for ever.
// A compressed member of a zip has no ReadAt, and seeks by decoding from the last place sought before.
func (f File) Open() (fs.File, error) {
	info, err := fs.Stat(f.FS, f.Path)
	if err == nil && !info.Mode().IsRegular() {
		err = errors.New("not a regular file")
	}
	if err != nil {
		return nil, Cause(err)
	}
	content, err := f.FS.Open(f.Path)
	return content, Cause(err)
}

// Text reads the whole of a text file in any encoding.
func (f File) Text() (string, error) {
	content, err := f.Open()
	if err != nil {
		return "", err
	}
	defer func() { _ = content.Close() }()
	raw, err := sheet.ReadAll(content)
	return charset.Decode(raw), err
}

// Cause strips the operation and path from an error of the file system.
func Cause(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

// Matches reports whether a name has one of the format's extensions, in any letter case.
func (f *Format) Matches(name string) bool {
	return slices.ContainsFunc(f.Extensions, func(ext string) bool {
		n := len(name) - len(ext)
		return n > 0 && strings.EqualFold(name[n:], ext)
	})
}

// ByName returns the first format that a file of this name may have, or nil.
func ByName(name string) *Format {
	for _, f := range Table {
		if f.Matches(name) {
			return f
		}
	}
	return nil
}

// unread are the extensions of files that often hold ECGs, in formats that may have no reader.
var unread = strings.Fields(`.xml .dcm .dicom .scp .mat .h5 .hdf5 .hdf .npz .pkl .pickle .pt .gdf .acq .ecg .ishne
	.mwf .mfer .fif .vhdr .xdf .adicht .tdms .wav .xls .xlsx .gz .tar .7z .rar`)

// IsUnread reports whether a file of this name often holds ECGs, in a format that is not in the table.
func IsUnread(name string) bool { return hasExtension(name, unread) && ByName(name) == nil }

func hasExtension(name string, extensions []string) bool {
	return slices.Contains(extensions, strings.ToLower(path.Ext(name)))
}

var whole = []string{""}

// Identify returns a file's format and the parts that are its records, which are none for any other file.
func Identify(file File) (*Format, []string) {
	for _, f := range Table {
		if !f.Matches(file.Path) {
			continue
		}
		if f.Parts == nil {
			return f, whole
		}
		if parts, err := f.Parts(file); err != nil {
			return f, whole
		} else if len(parts) > 0 {
			return f, parts
		}
	}
	return nil, nil
}

// Names describes a record of any format for a message, as in "WFDB or EDF record (*.hea, *.edf)".
func Names() string {
	var names, extensions []string
	for _, f := range Table {
		names, extensions = append(names, f.Name), append(extensions, f.Extensions...)
	}
	last := len(names) - 1
	return strings.Join(names[:last], ", ") + " or " + names[last] + " record (*" + strings.Join(extensions, ", *") + ")"
}
