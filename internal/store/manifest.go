// Package store reads and writes a run's output folder:
//
//	manifest.json       what the run is
//	records/part-*      a row an input record
//	whole/part-*        a row a record, SNR and method
//	windows/part-*      the same, and so on for each layout
//	beats/part-*        any number of rows a record, and so on for each of the manifest's Tables
//	.shards/            what each shard has to do and has stored, locks, and files under way
//
// A part is one file of the same name in each table. Its records file is put in
// place last, so a part counts once that file exists, and never before.
package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/sys/shard"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

// FormatVersion is the version of the folder format that this program writes.
const FormatVersion = 3

// The names of the formats, and of the method before denoising.
const (
	Parquet  = "parquet"
	Arrow    = "arrow"
	NoMethod = "none"
)

const (
	programName  = "ecgpipe"
	manifestName = "manifest.json"
	recordsTable = "records"
)

// ErrNoRun reports a folder that holds no run of ours.
var ErrNoRun = errors.New("not the output of an ecgpipe run")

// Manifest describes a run. Only its versions change once it is written.
type Manifest struct {
	FormatVersion   int                         `json:"format_version"`
	AnalysisVersion int                         `json:"analysis_version"` // rises when values are corrected; absent is 1
	Program         string                      `json:"program"`
	ProgramVersion  string                      `json:"program_version"`  // that began the run
	ProgramVersions []string                    `json:"program_versions"` // all that have written to it
	Inputs          []string                    `json:"inputs"`           // absolute paths
	Settings        json.RawMessage             `json:"settings"`         // the pipeline's
	Layouts         map[string]tensorize.Layout `json:"layouts"`
	Rows            map[string]int              `json:"rows_per_record"`  // by layout
	Tables          map[string][]Measure        `json:"tables,omitempty"` // the columns of each table of TableRow

	// The program hands these to the store, and the manifest's file does not hold them.
	Measures []Measure      `json:"-"` // the further columns of the records that it writes
	Older    map[string]any `json:"-"` // by name, the value of a measure in parts that lack its column
}

// outline is what the settings say of the folder's files.
type outline struct {
	Layouts []string `json:"layout"`
	Format  string   `json:"format"`
	Shards  int      `json:"shards"`
	Every   float64  `json:"every"`
	Seconds float64  `json:"seconds"`
}

func (m Manifest) outline() (o outline) {
	_ = json.Unmarshal(m.Settings, &o) // what is missing makes the manifest inconsistent
	return o
}

// upgrade fills in what version 1 left to be worked out.
func (m *Manifest) upgrade() {
	var s struct{ SNR, Methods []any }
	_ = json.Unmarshal(m.Settings, &s) // wrong counts show when rows are read
	m.ProgramVersions, m.Rows = []string{m.ProgramVersion}, map[string]int{}
	for name := range m.Layouts {
		m.Rows[name] = 1 + len(s.SNR) + max(1, len(s.SNR))*len(s.Methods)
	}
}

// ReadManifest reads a run's manifest. For a path with no run, the error matches ErrNoRun.
func ReadManifest(dir string) (Manifest, error) {
	path := filepath.Join(dir, manifestName)
	content, err := os.ReadFile(path)
	if err != nil {
		if info, statErr := os.Stat(dir); errors.Is(err, fs.ErrNotExist) || (statErr == nil && !info.IsDir()) {
			return Manifest{}, fmt.Errorf("%s: %w: %s: %w", dir, ErrNoRun, manifestName, fs.ErrNotExist)
		}
		return Manifest{}, err
	}
	var m Manifest
	if err = json.Unmarshal(content, &m); m.FormatVersion == 1 {
		m.upgrade()
	}
	m.AnalysisVersion = max(1, m.AnalysisVersion)
	switch {
	case m.Program != programName:
		return m, fmt.Errorf("%s: %w: its %s is damaged or another program's", dir, ErrNoRun, manifestName)
	case m.FormatVersion > FormatVersion:
		return m, fmt.Errorf("%s has format version %d, and this ecgpipe reads up to %d; upgrade it", path, m.FormatVersion,
			FormatVersion)
	case err != nil:
		return m, fmt.Errorf("%s is damaged: %w", path, err)
	case !m.consistent():
		return m, fmt.Errorf("%s is damaged: its settings and layouts do not agree", path)
	}
	return m, nil
}

// stamped returns the manifest as this program writes it.
func (m Manifest) stamped() Manifest {
	m.FormatVersion, m.Program = FormatVersion, programName
	if m.ProgramVersions == nil {
		m.ProgramVersions = []string{m.ProgramVersion}
	}
	return m
}

func (m Manifest) tables() []string {
	return slices.Concat([]string{recordsTable}, m.outline().Layouts, m.rowTables())
}

func (m Manifest) consistent() bool {
	o := m.outline()
	for _, name := range o.Layouts {
		layout := m.Layouts[name]
		fits := func(n int, axis tensorize.Axis) bool { return n > 0 && n == len(axis.Labels) }
		if m.Rows[name] < 1 || len(layout.Shape) == 0 || !slices.EqualFunc(layout.Shape, layout.Axes, fits) {
			return false
		}
	}
	for _, name := range m.tables() {
		described, hasRows := m.Tables[name]
		if filepath.Base(name) != name || !filepath.IsLocal(name) || hasRows && len(described) == 0 {
			return false
		}
	}
	sharded := o.Shards >= 1 && o.Shards <= shard.MaxCount
	return m.FormatVersion >= 1 && len(o.Layouts) > 0 && sharded && (o.Format == Parquet || o.Format == Arrow)
}

func writeJSON(value any) func(io.Writer) error {
	return func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(value)
	}
}
