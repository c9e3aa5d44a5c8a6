package restore

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/restore/calibration"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

// Setup is what a model and a run must agree on.
type Setup struct {
	Rate     float64 // Hz; 0 if not known yet, and then not compared
	Leads    []string
	Epsilons []float64
	Filter   string // as ecg.Filter prints it; empty means none
	Windows  int    // 0 if the windows layout is not wanted, and then not compared
}

// Model is a fitted calibration, from "ecgpipe calibrate". It is safe for concurrent use.
type Model struct {
	content *calibration.Model
	digest  string
}

// LoadModel reads a model file, and refuses one that is damaged or of another version.
func LoadModel(path string) (*Model, error) {
	content, err := calibration.Load(path)
	if err != nil {
		return nil, err
	}
	digest, err := content.Digest()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return &Model{content, digest}, nil
}

// MismatchError lists the settings in which a run differs from a model.
type MismatchError struct{ Differences []Difference }

// Difference is one setting, with the model's value and the run's.
type Difference struct{ Setting, Model, Run string }

func (e *MismatchError) Error() string {
	parts := make([]string, len(e.Differences))
	for i, d := range e.Differences {
		parts[i] = fmt.Sprintf("the model is for %s %s, not %s", d.Setting, d.Model, d.Run)
	}
	return strings.Join(parts, "; ")
}

// Check returns a [*MismatchError] unless a run agrees with the model.
func (m *Model) Check(run Setup) error {
	var differences []Difference
	compare := func(setting, model, run string) {
		if model != run {
			differences = append(differences, Difference{setting, model, run})
		}
	}
	own := m.content
	compare("rate", text.Number(own.Rate), text.Number(cmp.Or(run.Rate, own.Rate)))
	compare("leads", strings.Join(own.Leads, ","), strings.Join(run.Leads, ","))
	compare("epsilons", joinNumbers(own.Epsilons), joinNumbers(run.Epsilons))
	compare("filter", own.Filter, cmp.Or(run.Filter, "none"))
	compare("windows", strconv.Itoa(own.Windows), strconv.Itoa(cmp.Or(run.Windows, own.Windows)))
	if differences != nil {
		return &MismatchError{differences}
	}
	return nil
}

func joinNumbers(numbers []float64) string {
	parts := make([]string, len(numbers))
	for i, v := range numbers {
		parts[i] = text.Number(v)
	}
	return strings.Join(parts, ",")
}

// Rate returns the sampling rate that the model is for, in Hz.
func (m *Model) Rate() float64 { return m.content.Rate }

// Noise returns the kind of noise that the model was trained on, and the only
// kind that it suits. Of a recorded noise it gives "record:" and the record's
// name, without folders.
func (m *Model) Noise() string { return m.content.Noise }

// Digest identifies the model's content.
func (m *Model) Digest() string { return m.digest }

// TrainedOn reports whether a patient was in the training set. Results for such
// a patient flatter the model.
func (m *Model) TrainedOn(database, patient string) bool {
	return m.content.TrainedOn(database, patient)
}

// Saw is TrainedOn for a record that may have been reached by another path, or
// copied: it also goes by the record's ID and by the Key of its recording.
func (m *Model) Saw(database, patient, record, key string) bool {
	return m.content.Saw(database, patient, record, key)
}
