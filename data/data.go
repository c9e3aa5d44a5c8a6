// Package data finds ECG records and knows whose they are.
//
// [Find] takes downloads as people have them: folders however nested, zips,
// single records, or several of these. It lists names and reads no samples, so
// it is quick even for 800,000 records. [Entry.Load] then reads one record and
// its [Info]: the patient, age, sex and labels.
//
// PTB, PTB-XL, MIMIC-IV-ECG, the CinC Challenges, LUDB, INCART, MIT-BIH and CPSC 2021 are
// recognised by their headers and file names. Any other WFDB record is read too,
// as are EDF, text and NumPy files, and a table of one's own can add labels to it. [Demo] is a synthetic cohort
// that needs no download.
package data

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/format"
	"github.com/ecgpipe/ecgpipe/internal/input/labels"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

// ErrSkipped matches the errors of [Entry.Load] that mean "nothing is wrong, but
// the record is of no use", such as [ecg.ErrTooShort].
var ErrSkipped = errors.New("skipped")

// ErrNoRecords matches the error of [Find] when the inputs can be read, but hold no record.
var ErrNoRecords = errors.New("no records")

type skipped struct{ error }

func (s skipped) Unwrap() []error { return []error{s.error, ErrSkipped} }

// Catalog is a list of records.
type Catalog struct {
	entries  []Entry
	spans    []Entry // nil until Split
	open     openRecordings
	warnings []string
	gaps     []string
	listed   []string      // the files on disk that Find read, besides headers
	labels   *labels.Table // nil without a labels file
	given    format.Given
	closers  []io.Closer
	tables   sync.Map // of the databases, by kind and folder

	copiesOnce, collectionsOnce sync.Once
	copies                      map[int]string
	collectionNames             map[string]string
}

// Entries returns the records, sorted by ID, or their spans after [Catalog.Split]. The slice is the catalog's own.
func (c *Catalog) Entries() []Entry {
	if c.spans != nil {
		return c.spans
	}
	return c.entries
}

// Warnings returns what was odd about the inputs, such as a folder that could not be read.
func (c *Catalog) Warnings() []string { return c.warnings }

// Gaps returns the absolute paths, sorted, of the inputs that hold no record and
// of the folders and links that could not be read. A record that was once found
// there may still exist, as on a disk that is not mounted.
func (c *Catalog) Gaps() []string { return c.gaps }

// Close releases the zips. Their entries cannot be read afterwards.
func (c *Catalog) Close() error {
	var err error
	for _, closer := range c.closers {
		err = errors.Join(err, closer.Close())
	}
	c.closers = nil
	return err
}

// Entry is one record of a catalog. Its methods are safe for concurrent use.
type Entry struct {
	// ID is the record's path below its input, with forward slashes and no
	// extension. Where inputs have the same path, it starts with as much of the
	// input's own path as tells them apart.
	ID string

	format *format.Format
	file   string // path in the source
	part   string // names the record in a file of several
	source *source
	absent bool // only RECORDS knows of it

	spanOf *recording // unless nil, it stands in for all the above but the ID
}

func compareIDs(a, b Entry) int { return strings.Compare(a.ID, b.ID) }

// hasID searches entries that are sorted by ID.
func hasID(entries []Entry, id string) bool {
	_, found := slices.BinarySearchFunc(entries, Entry{ID: id}, compareIDs)
	return found
}

// Info is what is known about a record beyond its samples. What is unknown is
// the zero value.
type Info struct {
	// Patient is never empty: a record with no known patient is its own.
	Patient   string
	Database  string // ptbdb, ptbxl, mimic-iv-ecg, challenge, ludb, incartdb, mitdb, cpsc2021 or synthetic
	Diagnosis string
	Sex       string // male or female; a labels file may give others
	Labels    []string
	Comments  []string // of the header
	Age       *float64 // in years; 90 where a database says only "over 89"
	Fold      int      // the database's official fold, from 1
	Healthy   *bool

	// PatientKnown is false where the record merely stands as its own patient.
	PatientKnown bool
	// Extra holds the further columns of the labels file, in its order.
	Extra []Field
	// RecordedAt is when the recording began, by its own clock: "1990-10-01" or "2180-07-23T09:54:32".
	RecordedAt string
}

// Field is a cell of the labels file under its column's title. An empty value is unknown.
type Field struct{ Name, Value string }

// Source opens the record, whatever its format, and reads no samples. Even with
// an error, Info holds what the record's path and the tables tell. For a span, it opens
// the whole recording; see [Entry.Start].
func (e Entry) Source() (ecg.Source, Info, error) {
	if e.spanOf != nil {
		o := e.spanOf.opened()
		return o.source, o.info, o.err
	}
	record, err := e.open()
	info, infoErr := e.describe(record)
	if err = cmp.Or(err, infoErr); err != nil {
		return ecg.Source{}, info, err
	}
	return record.Source, info, nil
}

// Open is [Entry.Source] for what only a WFDB record has. For any other format,
// its error matches [errors.ErrUnsupported].
func (e Entry) Open() (*wfdb.Record, Info, error) {
	if e.spanOf != nil {
		return e.spanOf.Open()
	}
	if e.format.AsWFDB == nil {
		_, info, _ := e.Source()
		return nil, info, fmt.Errorf("%w: %s is no WFDB record", errors.ErrUnsupported, path.Base(e.file))
	}
	record, described, err := e.format.AsWFDB(e.place())
	info, infoErr := e.describe(described)
	if err = cmp.Or(e.explain(err), infoErr); err != nil {
		return nil, info, err
	}
	record.Warnings = described.Warnings
	return record, info, nil
}

func (e Entry) open() (*format.Record, error) {
	record, err := e.format.Open(e.place())
	if err != nil {
		return nil, e.explain(err)
	}
	if record.Name == "" {
		record.Name = e.within(stem(path.Base(e.file)))
	}
	return record, nil
}

func (e Entry) explain(err error) error {
	if e.absent && errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("listed in RECORDS, but %w; the download looks incomplete", err)
	}
	return err
}

// Load reads the record's leads. A record that is too short gives an error
// that matches [ErrSkipped]; any other error means that it is broken.
// A span's own start replaces that of opts.
func (e Entry) Load(opts ecg.Options) (*ecg.Recording, Info, error) {
	source, info, err := e.Source()
	if err != nil {
		return nil, info, err
	}
	if start, isSpan := e.Start(); isSpan {
		opts.Start = start
	}
	recording, err := ecg.LoadSource(source, opts)
	if errors.Is(err, ecg.ErrTooShort) {
		err = skipped{err}
	}
	return recording, info, err
}
