package data

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/format"
	"github.com/ecgpipe/ecgpipe/internal/input/labels"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

// Options adds to what the inputs say themselves.
type Options struct {
	// Labels is a CSV file with a column that names records or patients, such
	// as "record", "ecg_id" or "patient". Its "patient", "diagnosis", "labels",
	// "age", "sex", "fold" and "healthy" replace the database's values, and any
	// other columns become [Info.Extra].
	Labels string
	// LabelsKey is the title of the column that ties the rows to records or
	// patients. It is needed only where the titles leave that in doubt.
	LabelsKey string

	// These supply what an EDF, text or NumPy file does not say. Where a file
	// says otherwise, its word stands, and the record has a warning.
	InputRate  float64 // in Hz
	InputUnit  string  // mV, uV or V
	InputLeads string  // in the file's order, parted by commas
}

// Find lists the records of the inputs: folders, zips, and single records with
// or without their extension. Symbolic links are followed, and a record that is reached
// twice is taken once. The result does not depend on the order of the inputs.
//
// The only headers that Find opens are those with no signal file of their own
// name, to tell multi-segment records from their segments. It looks at the top of
// EDF, text and NumPy files, to tell recordings from labels and the like; a file
// that is an input itself is always a record. Finding no record at all is [ErrNoRecords].
func Find(ctx context.Context, inputs []string, opts Options) (*Catalog, error) {
	f := &finder{ctx: ctx, catalog: &Catalog{}, taken: map[string]bool{}, named: map[string]bool{}}
	if err := f.find(inputs, opts); err != nil {
		_ = f.catalog.Close()
		return nil, err
	}
	return f.catalog, nil
}

type finder struct {
	ctx      context.Context
	catalog  *Catalog
	listings []*listing
	labels   fs.FileInfo     // the labels file, which is no recording
	named    map[string]bool // the real paths of the files that are inputs themselves
	// taken holds the real paths of whole trees, zips and single files.
	taken                  map[string]bool
	folderLinks, fileLinks []link
	unsaid                 int // warnings beyond those kept
}

func (f *finder) warnf(message string, args ...any) {
	const enough = 40
	if len(f.catalog.warnings) < enough {
		f.catalog.warnings = append(f.catalog.warnings, fmt.Sprintf(message, args...))
	} else {
		f.unsaid++
	}
}

// gap notes a folder or link that may hide records.
func (l *listing) gap(name string) { l.catalog.gaps = append(l.catalog.gaps, l.shown(name)) }

func (f *finder) find(names []string, opts Options) error {
	inputs, err := resolveInputs(names)
	if err != nil {
		return err
	}
	if f.catalog.given, err = opts.given(); err != nil {
		return err
	}
	var table *labels.File
	if opts.Labels != "" {
		f.catalog.listed = append(f.catalog.listed, opts.Labels)
		if table, err = labels.Read(opts.Labels, opts.LabelsKey); err != nil {
			return err
		}
		f.labels, _ = os.Stat(opts.Labels) // it was just read
	}
	for _, in := range inputs {
		if in.kind == fileInput && !format.IsHeader(in.path) {
			f.named[in.real] = true
		}
	}
	if err := f.list(inputs); err != nil {
		return err
	}
	c := f.catalog
	for _, l := range f.listings {
		if entries := l.finish(); c.entries == nil {
			c.entries = entries
		} else {
			c.entries = append(c.entries, entries...)
		}
	}
	if err := f.ctx.Err(); err != nil {
		return err
	}
	if f.unsaid > 0 {
		c.warnings = append(c.warnings, "and "+text.Count(f.unsaid, "more warning"))
	}
	if len(c.entries) == 0 {
		lines := append([]string{"looked for a " + format.Names() + " at every depth"}, c.warnings...)
		return fmt.Errorf("%w in %s: %s", ErrNoRecords, strings.Join(names, ", "), strings.Join(lines, "\n"))
	}
	for _, l := range f.listings {
		if len(l.entries) == 0 && len(l.linked) == 0 {
			c.warnings = append(c.warnings, l.shown("")+" adds no records")
			c.gaps = append(c.gaps, filepath.FromSlash(l.root))
		}
	}
	slices.Sort(c.gaps)
	c.gaps = slices.Compact(c.gaps)
	if len(f.listings) > 1 {
		slices.SortFunc(c.entries, compareIDs)
	}
	c.separateIDs()
	c.warnOfAbsentTables()
	if table != nil {
		return c.join(table)
	}
	return nil
}

// list takes what the inputs hold themselves before what they link to, so that
// a record gets the same ID however many ways lead to it.
func (f *finder) list(inputs []input) error {
	var singles []input
	for _, in := range inputs {
		var err error
		switch {
		case in.kind == fileInput:
			singles = append(singles, in)
		case in.kind == zipInput && !f.taken[in.real]:
			f.taken[in.real] = true
			err = f.listZip(in)
		case in.kind == folderInput && !f.covers(in.real):
			l := f.newListing(in.path, folder(in.path))
			l.real = in.real
			err = f.walkTree(l, "", in.real)
		}
		if err != nil {
			return err
		}
	}
	if err := f.followFolderLinks(); err != nil {
		return err
	}
	byFolder := map[string]*listing{}
	for _, in := range singles {
		if dir := filepath.Dir(in.path); f.takeFile(in.path, in.real) {
			if byFolder[dir] == nil {
				byFolder[dir] = f.newListing(dir, folder(dir))
			}
			byFolder[dir].add(filepath.Base(in.path))
		}
	}
	return f.followFileLinks()
}

type inputKind int

const (
	folderInput inputKind = iota
	zipInput
	fileInput
)

type input struct {
	kind       inputKind
	path, real string // absolute; real has its links resolved
}

// resolveInputs sorts the inputs so that a folder comes before those inside it.
func resolveInputs(names []string) ([]input, error) {
	if len(names) == 0 {
		return nil, errors.New("no input: name a folder, a zip or a record")
	}
	inputs := make([]input, len(names))
	for i, name := range names {
		kind, place, err := classify(name)
		if err == nil {
			inputs[i].kind = kind
			inputs[i].path, inputs[i].real, err = locate(place)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, format.Cause(err))
		}
	}
	slices.SortFunc(inputs, func(a, b input) int {
		return cmp.Or(strings.Compare(a.real, b.real), strings.Compare(a.path, b.path))
	})
	return inputs, nil
}

// locate returns a path's absolute and real forms.
func locate(place string) (absolute, real string, err error) {
	if absolute, err = filepath.Abs(place); err != nil {
		return "", "", err
	}
	if real, err = filepath.EvalSymlinks(place); err != nil {
		return "", "", err
	}
	if !filepath.IsAbs(real) {
		here, err := os.Getwd()
		if err == nil {
			here, err = filepath.EvalSymlinks(here)
		}
		if err != nil {
			return "", "", err
		}
		real = filepath.Join(here, real)
	}
	// Abs drops ".." by the letter, which leads elsewhere after a link.
	if strings.Contains(place, "..") {
		if resolved, _ := filepath.EvalSymlinks(absolute); resolved != real {
			absolute = real
		}
	}
	return absolute, real, nil
}

func classify(name string) (kind inputKind, place string, err error) {
	if name == "" {
		return 0, "", errors.New("an input's name is empty")
	}
	info, err := os.Stat(name)
	switch {
	case err == nil && info.IsDir():
		return folderInput, name, nil
	case err == nil && mayHoldRecords(name):
		return fileInput, name, nil
	case err == nil && info.Mode().IsRegular() && looksZipped(name):
		return zipInput, name, nil
	}
	for _, f := range format.Table {
		if file := withExtension(name, f.Extensions...); file != "" {
			return fileInput, file, nil
		}
		if f.HasSignalFile(name) {
			if header := withExtension(strings.TrimSuffix(name, filepath.Ext(name)), f.Extensions...); header != "" {
				return fileInput, header, nil
			}
		}
	}
	switch {
	case errors.Is(err, fs.ErrNotExist):
		err = errors.New("no such folder, zip or record")
	case err == nil:
		err = fmt.Errorf("not a folder, a zip or a %s; unpack any other kind of archive first", format.Names())
	}
	return 0, "", err
}

// withExtension returns the file with this stem and, in any usual letter case, one of the extensions, or "".
func withExtension(stem string, extensions ...string) string {
	for _, ext := range extensions {
		for _, spelling := range []string{ext, strings.ToUpper(ext), strings.ToUpper(ext[:2]) + ext[2:]} {
			if _, err := os.Stat(stem + spelling); err == nil {
				return stem + spelling
			}
		}
	}
	return ""
}
