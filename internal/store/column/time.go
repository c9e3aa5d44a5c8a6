package column

// The names of the columns that place a record in time.
const (
	Start      = "start_s"
	RecordedAt = "recorded_at"
)

var start = Column{Name: Start, Type: Number, OlderSetting: "start", NoSamples: true,
	Get: func(r *Record) any { return r.Start }}

var recordedAt = Column{Name: RecordedAt, Type: Text, NoSamples: true,
	Get: func(r *Record) any { return word(r.Info.RecordedAt) }}
