// Package store reads and writes a run's output folder:
//
//	manifest.json       what the run is
//	records/part-*      a row an input record
//	whole/part-*        a row a record, SNR and method
//	windows/part-*      the same
//	.shards/            what each shard has to do, whether it has, and locks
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
	"maps"
	"os"
	"path/filepath"
	"slices"
)

// FormatVersion is the version of the folder format that this program writes.
const FormatVersion = 1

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

// Manifest describes a run. It never changes once written.
type Manifest struct {
	FormatVersion  int               `json:"format_version"`
	Program        string            `json:"program"`
	ProgramVersion string            `json:"program_version"`
	Inputs         []string          `json:"inputs"` // absolute paths
	Settings       Settings          `json:"settings"`
	Layouts        map[string]Layout `json:"layouts"`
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

	// Files are known by a digest of their content as well as by their path.
	NoiseDigest       string `json:"noise_digest"`
	Labels            string `json:"labels"`
	LabelsDigest      string `json:"labels_digest"`
	Calibration       string `json:"calibration"`
	CalibrationDigest string `json:"calibration_digest"`
}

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

func readManifest(dir string) (Manifest, error) {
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
	for _, name := range slices.Sorted(maps.Keys(want)) {
		there, now := string(had[name]), string(want[name])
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
	if field == "shards" {
		return "number of shards"
	}
	return "--" + field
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
