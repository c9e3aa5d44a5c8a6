// Package output reads the folder that a run wrote, in plain Go types.
//
// A folder has a table of records, a row for each record of the inputs, and a table of
// tensors for each layout. It may also have tables of beats and episodes. All are streamed,
// so a folder may be larger than the memory:
//
//	folder, err := output.Open("out")
//	…
//	for tensors, err := range folder.Tensors("whole") {
//		…
//		fmt.Println(tensors[0].Record, tensors[0].Values)
//	}
//
// Folders of every earlier format version open too.
package output

import (
	"encoding/json"
	"errors"
	"iter"
	"maps"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

// ErrNoRun matches the error of [Open] for a path that holds no run.
var ErrNoRun = store.ErrNoRun

// DamageError reports a file of a run that is lost or cannot be read. It has the fields Path and Cause.
type DamageError = store.DamageError

// Folder reads the parts that a run's folder held when it was opened. The run may still be going on.
type Folder struct {
	Dir             string
	FormatVersion   int
	ProgramVersions []string // all that have written to it, the first first
	Inputs          []string // absolute paths
	Layouts         map[string]tensorize.Layout
	Settings        json.RawMessage // pipeline.SettingsOf decodes them

	run *store.Run
}

// Open opens a run's folder. It holds no file open, so it needs no closing.
func Open(dir string) (*Folder, error) {
	run, err := store.Open(dir)
	if err != nil {
		return nil, err
	}
	m := run.Manifest
	return &Folder{dir, m.FormatVersion, m.ProgramVersions, m.Inputs, m.Layouts, m.Settings, run}, nil
}

// AssumeMeasures gives, by name, the value that a measure has in parts that were written before its column.
func (f *Folder) AssumeMeasures(older map[string]any) { f.run.Manifest.Older = older }

// Records yields the rows of the records table. Their order depends on shards and
// interruptions; sort where it matters. An error ends the sequence.
func (f *Folder) Records() iter.Seq2[Record, error] {
	return sequence(func(yield func(Record) error) error {
		return f.run.Records(func(row store.RecordRow) error { return yield(Record(row)) })
	})
}

// Tensors yields all of one record's tensors at a time, the as-recorded one first, and they
// are the caller's to keep. If records are named, it reads only the parts that hold one of them.
func (f *Folder) Tensors(layout string, records ...string) iter.Seq2[[]Tensor, error] {
	return sequence(func(yield func([]Tensor) error) error {
		return f.run.Tensors(layout, among(records), func(rows []store.TensorRow) error {
			tensors := make([]Tensor, len(rows))
			for i, row := range rows {
				tensors[i] = Tensor(row)
			}
			return yield(tensors)
		})
	})
}

// Tables returns the names of the tables that [Folder.Table] reads, sorted.
func (f *Folder) Tables() []string { return slices.Sorted(maps.Keys(f.run.Manifest.Tables)) }

// Table yields all of one record's rows at a time from a table such as "beats", and they are the caller's
// to keep. It passes over a record that has none. If records are named, it reads only those.
func (f *Folder) Table(name string, records ...string) iter.Seq2[[]Row, error] {
	return sequence(func(yield func([]Row) error) error {
		return f.run.Table(name, among(records), func(_ string, rows []Row) error { return yield(rows) })
	})
}

// among wants the named records, or all if none is named.
func among(records []string) func(string) bool {
	records = slices.Sorted(slices.Values(records))
	return func(record string) bool {
		_, named := slices.BinarySearch(records, record)
		return named || len(records) == 0
	}
}

var errStopped = errors.New("stopped")

func sequence[T any](each func(yield func(T) error) error) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		err := each(func(item T) error {
			if !yield(item, nil) {
				return errStopped
			}
			return nil
		})
		if err != nil && !errors.Is(err, errStopped) {
			var none T
			yield(none, err)
		}
	}
}
