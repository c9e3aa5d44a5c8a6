package calibration

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/features"
	"github.com/ecgpipe/ecgpipe/internal/restore/leadwiener"
	"github.com/ecgpipe/ecgpipe/internal/restore/ridge"
)

const (
	formatName = "ecgpipe-calibration"
	// formatVersion covers the meaning of the weights too. Any change to the
	// filter or the inputs makes old models wrong, and needs a new version.
	formatVersion = 1

	mostFileBytes = 1 << 30
)

// Model is the content of a model file.
type Model struct {
	Format        string `json:"format"`
	FormatVersion int    `json:"format_version"`

	// A run must agree with these.
	Rate     float64   `json:"rate"`
	Leads    []string  `json:"leads"`
	Epsilons []float64 `json:"epsilons"`
	Filter   string    `json:"filter"`
	Windows  int       `json:"windows"`

	// These say how it was trained.
	Noise       string              `json:"noise"`
	NoiseDigest string              `json:"noise_digest,omitempty"`
	Seconds     float64             `json:"seconds"` // the records' mean
	Seed        uint64              `json:"seed"`
	Records     int                 `json:"records"`
	Patients    map[string][]string `json:"patients"`             // by database, sorted, as PatientID gives them
	Recordings  []string            `json:"recordings,omitempty"` // their keys, sorted; early models lack them

	Band       int       `json:"band"` // the one whose level picks the knots
	WholeMap   ridge.Map `json:"whole_map"`
	WindowsMap ridge.Map `json:"windows_map"`
}

// PatientID drops the database's name, which a run puts before a patient's id
// only where that would clash with a record's.
func PatientID(database, patient string) string { return strings.TrimPrefix(patient, database+":") }

// TrainedOn reports whether a patient was in the training set.
func (m *Model) TrainedOn(database, patient string) bool {
	_, found := slices.BinarySearch(m.Patients[database], PatientID(database, patient))
	return found
}

// Saw reports whether a record or its patient was in the training set, under any name.
func (m *Model) Saw(database, patient, record, key string) bool {
	if _, found := slices.BinarySearch(m.Recordings, key); found || m.TrainedOn(database, patient) {
		return true
	}
	if m.Recordings != nil && key != "" {
		return false
	}
	// A record with no known patient was listed by its path, which may have begun at another folder.
	return slices.ContainsFunc(m.Patients[database], func(listed string) bool {
		return strings.HasSuffix("/"+listed, "/"+record) || strings.HasSuffix(record, "/"+listed)
	})
}

// Write writes the model as JSON, a field a line.
func (m *Model) Write(out io.Writer) error {
	stamped := *m
	stamped.Format, stamped.FormatVersion = formatName, formatVersion
	compact, err := json.Marshal(stamped)
	if err != nil {
		return err
	}
	// Indenting all of it would give each of some 100,000 weights a line.
	fields := json.NewDecoder(bytes.NewReader(compact))
	var lines []string
	for _, err = fields.Token(); err == nil && fields.More(); {
		var name json.Token
		var value json.RawMessage
		if name, err = fields.Token(); err == nil {
			err = fields.Decode(&value)
		}
		lines = append(lines, fmt.Sprintf("  %q: %s", name, value))
	}
	if err == nil {
		_, err = fmt.Fprintf(out, "{\n%s\n}\n", strings.Join(lines, ",\n"))
	}
	return err
}

// Digest identifies the model's content, however its file is laid out.
func (m *Model) Digest() (string, error) {
	hash := sha256.New()
	err := m.Write(hash)
	return hex.EncodeToString(hash.Sum(nil)), err
}

// Load reads and checks a model file.
func Load(path string) (*Model, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() || info.Size() > mostFileBytes {
		return nil, fmt.Errorf("%s is not a model file from 'ecgpipe calibrate'", path)
	}
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	m, err := parse(content)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return m, nil
}

func parse(content []byte) (*Model, error) {
	// A field of the wrong type does not stop the others being read, so the
	// version of a later format is still found.
	m := &Model{Band: -1}
	err := json.Unmarshal(content, m)
	switch {
	case errors.As(err, new(*json.SyntaxError)):
		return nil, fmt.Errorf("not a model file from 'ecgpipe calibrate', or an incomplete one: %w", err)
	case m.Format != formatName:
		return nil, errors.New("not a model file from 'ecgpipe calibrate'")
	case m.FormatVersion != formatVersion:
		return nil, fmt.Errorf("the model has format version %d, and this program reads version %d; fit it again with "+
			"'ecgpipe calibrate'", m.FormatVersion, formatVersion)
	case err == nil:
		err = m.validate()
	}
	if err != nil {
		return nil, fmt.Errorf("the model is damaged: %w", err)
	}
	for _, patients := range m.Patients {
		slices.Sort(patients)
	}
	slices.Sort(m.Recordings)
	return m, nil
}

func (m *Model) validate() error {
	for _, field := range []struct {
		name  string
		valid bool
	}{
		{"rate", m.Rate > 0},
		{"leads", len(m.Leads) > 0},
		{"epsilons", len(m.Epsilons) > 0 && slices.Min(m.Epsilons) > 0},
		{"filter", m.Filter != ""},
		{"windows", m.Windows > 0},
		{"patients", len(m.Patients) > 0},
		{"band", m.Band >= 0 && m.Band < leadwiener.Bands},
	} {
		if !field.valid {
			return fmt.Errorf("%q is missing or out of range", field.name)
		}
	}
	size := len(m.Epsilons) * features.Count
	if err := m.WholeMap.Validate(wholeSets*size+extraInputs, size); err != nil {
		return fmt.Errorf(`"whole_map": %w`, err)
	}
	if err := m.WindowsMap.Validate(windowsSets*size+extraInputs, size); err != nil {
		return fmt.Errorf(`"windows_map": %w`, err)
	}
	return nil
}
