package output

import "github.com/ecgpipe/ecgpipe/internal/store"

// What became of a record.
const (
	OK      = store.OK
	Skipped = store.Skipped
	Failed  = store.Failed
)

// NoMethod is the method of a tensor before denoising.
const NoMethod = store.NoMethod

// Record is a row of the records table. What is unknown is empty or nil.
type Record struct {
	Record, Patient     string // a record with no known patient is its own
	Status, Reason      string // only a record that is OK has tensors
	Database, Diagnosis string
	Labels              []string
	Age                 *float64 // in years
	Sex                 string
	Rate, Seconds       *float64 // as used
	Flags               []string
	Comments            string // the header's, a line each
	Fold                *int32 // the database's official fold, or the user's
	Healthy             *bool

	PatientKnown *bool
	Extra        []Field // the further columns of the user's labels
	SignalDigest string  // of the samples that were used
	SignalKey    string  // equal for copies of one recording
	DuplicateOf  string  // the first by name of the records with this key, if there are several

	// Measures holds the other columns that are not null, by name: a float64, string, bool or []string each.
	Measures map[string]any
}

// Field is a cell of the user's labels. An empty value is unknown.
type Field = struct{ Name, Value string }

// Tensor is a row of a layout's table. What does not apply is nil.
type Tensor struct {
	Record, Patient    string
	SNR                *float64 // of the signal, in dB; nil if no noise was added
	Method             string
	Values             []float64 // row-major
	TensorSNR          *float64  // against the as-recorded tensor
	Rank               *int32
	StableRank, Lambda *float64
	Sweeps             *int32
	Converged          *bool
	Oracle             *bool // tuned against the as-recorded tensor, so not fit to be a feature
	InTraining         *bool // the method's model has seen this patient
}

// AsRecorded reports whether the tensor is that of the recording itself, before any denoising.
func (t *Tensor) AsRecorded() bool { return t.SNR == nil && t.Method == NoMethod }

// Row is a row of a table such as "beats". It holds the values that are not null, by
// column: a float64, int64, string or bool each. Every row has "record" and "patient".
type Row = map[string]any
