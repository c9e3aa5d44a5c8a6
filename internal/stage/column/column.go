// Package column holds the columns of the records table that measure a recording.
package column

import (
	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/store"
)

// Table lists the columns. They follow those that say what a record is.
var Table = []Column{qualityScore, estimatedSNR, noiseKind, heartRate, start, recordedAt, badLeads}

// Column is one value for each record that has tensors.
type Column struct {
	Name string
	Type store.Type
	// Get returns a value of the type, or nil for null. It must be safe for concurrent use.
	Get func(*Record) any
	// Older is its value in folders from before the column, until they are resumed.
	Older any
	// NoSamples says that Get does without the Recording, so records that have no tensors get a value too.
	NoSamples bool
}

// The types of a column, whose values are float64, string, bool and []string. An empty list is not null.
const (
	Number   = store.Number
	Text     = store.Text
	Truth    = store.Truth
	TextList = store.TextList
)

// Describe returns the columns as the store is to write them.
func Describe() (measures []store.Measure) {
	for _, c := range Table {
		measures = append(measures, store.Measure{Name: c.Name, Type: c.Type})
	}
	return measures
}

// Older returns the columns' values in folders from before them, without the null ones.
func Older() map[string]any {
	values := map[string]any{}
	for _, c := range Table {
		if c.Older != nil {
			values[c.Name] = c.Older
		}
	}
	return values
}

// Record is what a column can look at.
type Record struct {
	*ecg.Recording
	Info  data.Info
	Start float64 // of the span, in seconds
	Heart *heart.Analysis
}

// Measure returns a record's values by column, without the null ones.
func Measure(r *Record) (values map[string]any) {
	for _, c := range Table {
		if r.Recording == nil && !c.NoSamples {
			continue
		}
		if value := c.Get(r); value != nil {
			if values == nil {
				values = map[string]any{}
			}
			values[c.Name] = value
		}
	}
	return values
}
