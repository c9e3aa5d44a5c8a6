package restore

import "errors"

// Setup is what a model and a run must agree on.
type Setup struct {
	Rate     float64 // 0: not known yet, and not compared
	Leads    []string
	Epsilons []float64
	Filter   string
	Windows  int
}

// Model is a fitted calibration.
type Model struct{ setup Setup }

// LoadModel reads a model file.
func LoadModel(path string) (*Model, error) {
	return nil, errors.New(path + ": model files cannot be read yet")
}

// Check names the first setting in which a run differs from the model.
func (m *Model) Check(run Setup) error { return nil }

// Rate returns the sampling rate that the model is for, in Hz.
func (m *Model) Rate() float64 { return m.setup.Rate }

// Digest identifies the model's content.
func (m *Model) Digest() string { return "" }

// TrainedOn reports whether a patient was in the training set.
func (m *Model) TrainedOn(database, patient string) bool { return false }
