// Package store reads and writes a run's output folder:
//
//	manifest.json       what the run is
//	records/part-*      a row an input record
//	whole/part-*        a row a record, SNR and method
//	windows/part-*      the same
//	.shards/            what each shard has to do and has stored, locks, and files under way
//
// A part is one file of the same name in each table. Its records file is put in
// place last, so a part counts once that file exists, and never before.
package store

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// FormatVersion is the version of the folder format that this program writes.
const FormatVersion = 2

// The names of the layouts, the formats and the method before denoising.
const (
	Whole    = "whole"
	Windows  = "windows"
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
	FormatVersion   int               `json:"format_version"`
	Program         string            `json:"program"`
	ProgramVersion  string            `json:"program_version"`  // that began the run
	ProgramVersions []string          `json:"program_versions"` // all that have written to it
	Inputs          []string          `json:"inputs"`           // absolute paths
	Settings        Settings          `json:"settings"`
	Layouts         map[string]Layout `json:"layouts"`
}

// Settings holds all that decides a run's values and files. Each JSON name is its flag's.
type Settings struct {
	Demo     bool      `json:"demo"`
	SNRs     []float64 `json:"snr"`
	Methods  []string  `json:"methods"`
	Layouts  []string  `json:"layout"`
	Epsilons []float64 `json:"epsilons"`
	Leads    []string  `json:"leads"`
	Start    float64   `json:"start"`
	Seconds  float64   `json:"seconds"`
	Windows  int       `json:"windows"`
	Short    string    `json:"short"`
	Seed     uint64    `json:"seed"`
	Format   string    `json:"format"`
	Tune     bool      `json:"tune"`
	Rate     float64   `json:"rate"` // 0: as recorded
	Filter   string    `json:"filter"`
	Noise    string    `json:"noise"`
	Shards   int       `json:"shards"`

	// Version 1 lacks these, so their zero values mean what it did.
	AsRecorded bool    `json:"snr_none,omitempty"`  // beside the SNRs, the methods also run with no added noise
	AllLeads   bool    `json:"leads_all,omitempty"` // Leads were taken from the records
	Gain       float64 `json:"gain,omitempty"`      // units a mV; 0: as the headers say
	LabelsKey  string  `json:"labels_key,omitempty"`

	// Files are known by a digest of their content as well as by their path.
	NoiseDigest       string `json:"noise_digest"`
	Labels            string `json:"labels"`
	LabelsDigest      string `json:"labels_digest"`
	Calibration       string `json:"calibration"`
	CalibrationDigest string `json:"calibration_digest"`
}

// Levels returns the SNRs at which the methods run; nil stands for no added noise.
func (s Settings) Levels() (levels []*float64) {
	if s.AsRecorded || len(s.SNRs) == 0 {
		levels = append(levels, nil)
	}
	for i := range s.SNRs {
		levels = append(levels, &s.SNRs[i])
	}
	return levels
}

// Level returns an SNR's place among the levels, or -1.
func (s Settings) Level(snr *float64) int {
	return slices.IndexFunc(s.Levels(), func(level *float64) bool {
		return level == snr || level != nil && snr != nil && *level == *snr
	})
}

// RowsPerRecord returns the number of rows that a record has in each layout.
func (s Settings) RowsPerRecord() int { return 1 + len(s.SNRs) + len(s.Levels())*len(s.Methods) }

// Layout is the shape of a table's tensors.
type Layout struct {
	Shape []int  `json:"shape"`
	Axes  []Axis `json:"axes"`
}

// Axis names one mode of a tensor and each of its positions.
type Axis struct {
	Name   string   `json:"name"`
	Labels []string `json:"labels"`
}

// Size returns the number of values in a tensor.
func (l Layout) Size() int {
	size := 1
	for _, n := range l.Shape {
		size *= n
	}
	return size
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
	err = json.Unmarshal(content, &m)
	switch {
	case m.Program != programName:
		return m, fmt.Errorf("%s: %w: its %s is damaged or another program's", dir, ErrNoRun, manifestName)
	case m.FormatVersion > FormatVersion:
		return m, fmt.Errorf("%s has format version %d, and this ecgpipe reads up to %d; upgrade it", path, m.FormatVersion, FormatVersion)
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

func (m Manifest) tables() []string { return append([]string{recordsTable}, m.Settings.Layouts...) }

func (m Manifest) consistent() bool {
	s := m.Settings
	for _, name := range s.Layouts {
		layout, order := m.Layouts[name], map[string]int{Whole: 3, Windows: 4}[name]
		fits := func(n int, axis Axis) bool { return n > 0 && n == len(axis.Labels) }
		if order == 0 || len(layout.Shape) != order || !slices.EqualFunc(layout.Shape, layout.Axes, fits) {
			return false
		}
	}
	return m.FormatVersion >= 1 && len(s.Layouts) > 0 && s.Shards >= 1 && (s.Format == Parquet || s.Format == Arrow)
}

// differences lists, for people, how the run wanted differs from m.
func (m Manifest) differences(wanted Manifest) []string {
	var lines []string
	if !slices.Equal(m.Inputs, wanted.Inputs) {
		lines = append(lines, fmt.Sprintf("inputs: %q there, %q now", m.Inputs, wanted.Inputs))
	}
	had, want := m.Settings.fields(), wanted.Settings.fields()
	names := maps.Clone(had)
	maps.Copy(names, want)
	for _, name := range slices.Sorted(maps.Keys(names)) {
		there, now := cmp.Or(string(had[name]), "unset"), cmp.Or(string(want[name]), "unset")
		digest, isFile := want[name+"_digest"]
		switch {
		case isFile && len(digest) > len(`""`) && string(digest) == string(had[name+"_digest"]):
			// The same file, wherever it lies now.
		case there != now && !isDigest(name):
			lines = append(lines, fmt.Sprintf("%s: %s there, %s now", flagName(name), there, now))
		case isFile && string(digest) != string(had[name+"_digest"]):
			lines = append(lines, fmt.Sprintf("%s: the content of %s has changed", flagName(name), now))
		}
	}
	return lines
}

func isDigest(field string) bool {
	matched, _ := filepath.Match("*_digest", field)
	return matched
}

func flagName(field string) string {
	special := map[string]string{"shards": "number of shards", "snr_none": "--snr none", "leads_all": "--leads all"}
	return cmp.Or(special[field], "--"+strings.ReplaceAll(field, "_", "-"))
}

func (s Settings) fields() (fields map[string]json.RawMessage) {
	encoded, _ := json.Marshal(s) // plain finite values cannot fail
	_ = json.Unmarshal(encoded, &fields)
	return fields
}

func writeJSON(value any) func(io.Writer) error {
	return func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(value)
	}
}
