package store

import (
	"encoding/json"

	"github.com/ecgpipe/ecgpipe/tensorize"

	"github.com/apache/arrow/go/v15/arrow"
)

// What became of a record.
const (
	OK      = "ok"
	Skipped = "skipped"
	Failed  = "failed"
)

// RecordRow is a row of the records table. Empty text and nil are stored as null.
type RecordRow struct {
	Record, Patient     string
	Status, Reason      string
	Database, Diagnosis string
	Labels              []string
	Age                 *float64
	Sex                 string
	Rate, Seconds       *float64
	Flags               []string
	Comments            string // the header's, a line each
	Fold                *int32 // the database's official fold
	Healthy             *bool

	// Folders of version 1 lack the rest.
	PatientKnown *bool
	Extra        []Field // the further columns of the user's labels
	SignalDigest string  // of the samples that were used
	SignalKey    string  // equal for copies of one recording
	DuplicateOf  string  // the first by name of the records with this key, if there are several

	Measures map[string]any // the further columns that are not null
}

// Field is a cell of the user's labels. An empty value is unknown.
type Field = struct{ Name, Value string }

// TensorRow is a row of a layout's table. Nil is stored as null.
type TensorRow struct {
	Record, Patient    string
	SNR                *float64 // nil as recorded
	Method             string
	Values             []float64
	TensorSNR          *float64
	Rank               *int32
	StableRank, Lambda *float64
	Sweeps             *int32
	Converged, Oracle  *bool
	InTraining         *bool // of calibrated rows: the model has seen this patient
}

// IsClean reports whether the row is the as-recorded tensor, before any denoising.
func (r *TensorRow) IsClean() bool { return r.SNR == nil && r.Method == NoMethod }

// Result is all that a run stores of one record.
type Result struct {
	Row     RecordRow
	Tensors map[string][]TensorRow // by layout, the clean row first
	Tables  map[string][]TableRow  // by table; only a record that is OK has any
	Packed  Packed                 // optional
	Stamp   uint64                 // changes with the record's files, and so tells a rerun what it need not read
}

var identityColumns = columns[RecordRow]{
	textColumn("record", func(r *RecordRow) *string { return &r.Record }),
	textColumn("patient", func(r *RecordRow) *string { return &r.Patient }),
	textColumn("status", func(r *RecordRow) *string { return &r.Status }),
	textColumn("reason", func(r *RecordRow) *string { return &r.Reason }),
	textColumn("database", func(r *RecordRow) *string { return &r.Database }),
	textColumn("diagnosis", func(r *RecordRow) *string { return &r.Diagnosis }),
	textListColumn("labels", func(r *RecordRow) *[]string { return &r.Labels }),
	optionalColumn("age", doubleType, func(r *RecordRow) **float64 { return &r.Age }),
	textColumn("sex", func(r *RecordRow) *string { return &r.Sex }),
	optionalColumn("rate_hz", doubleType, func(r *RecordRow) **float64 { return &r.Rate }),
	optionalColumn("seconds", doubleType, func(r *RecordRow) **float64 { return &r.Seconds }),
	textListColumn("flags", func(r *RecordRow) *[]string { return &r.Flags }),
	textColumn("comments", func(r *RecordRow) *string { return &r.Comments }),
	optionalColumn("fold", intType, func(r *RecordRow) **int32 { return &r.Fold }),
	optionalColumn("healthy", boolType, func(r *RecordRow) **bool { return &r.Healthy }),
	optionalColumn("patient_known", boolType, func(r *RecordRow) **bool { return &r.PatientKnown }).added(),
	fieldsColumn("extra", func(r *RecordRow) *[]Field { return &r.Extra }).added(),
	textColumn("signal_digest", func(r *RecordRow) *string { return &r.SignalDigest }).added(),
	textColumn("signal_key", func(r *RecordRow) *string { return &r.SignalKey }).added(),
	textColumn("duplicate_of", func(r *RecordRow) *string { return &r.DuplicateOf }).added(),
}

var tensorColumns = columns[TensorRow]{
	textColumn("record", func(r *TensorRow) *string { return &r.Record }),
	textColumn("patient", func(r *TensorRow) *string { return &r.Patient }),
	optionalColumn("snr_db", doubleType, func(r *TensorRow) **float64 { return &r.SNR }),
	textColumn("method", func(r *TensorRow) *string { return &r.Method }),
	doubleListColumn("tensor", func(r *TensorRow) *[]float64 { return &r.Values }),
	optionalColumn("tensor_snr_db", doubleType, func(r *TensorRow) **float64 { return &r.TensorSNR }),
	optionalColumn("rank", intType, func(r *TensorRow) **int32 { return &r.Rank }),
	optionalColumn("stable_rank", doubleType, func(r *TensorRow) **float64 { return &r.StableRank }),
	optionalColumn("lambda", doubleType, func(r *TensorRow) **float64 { return &r.Lambda }),
	optionalColumn("sweeps", intType, func(r *TensorRow) **int32 { return &r.Sweeps }),
	optionalColumn("converged", boolType, func(r *TensorRow) **bool { return &r.Converged }),
	optionalColumn("oracle", boolType, func(r *TensorRow) **bool { return &r.Oracle }),
	optionalColumn("in_training", boolType, func(r *TensorRow) **bool { return &r.InTraining }),
}

// metadataOf lets a file of tensors be understood without the manifest.
func metadataOf(l tensorize.Layout) *arrow.Metadata {
	shape, _ := json.Marshal(l.Shape) // plain values cannot fail
	axes, _ := json.Marshal(l.Axes)
	metadata := arrow.NewMetadata([]string{"ecgpipe.shape", "ecgpipe.axes"}, []string{string(shape), string(axes)})
	return &metadata
}
