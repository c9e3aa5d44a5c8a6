package column

import "github.com/ecgpipe/ecgpipe/internal/store"

// The names of the columns that place a record in time.
const (
	Start      = store.StartMeasure
	RecordedAt = "recorded_at"
)

var start = Column{Name: Start, Type: Number, NoSamples: true,
	Get: func(r *Record) any { return r.Start }}

var recordedAt = Column{Name: RecordedAt, Type: Text, NoSamples: true,
	Get: func(r *Record) any { return word(r.Info.RecordedAt) }}
