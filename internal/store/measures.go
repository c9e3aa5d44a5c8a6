package store

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"unique"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
)

// Measure describes a column whose values are in RecordRow.Measures, or in a TableRow.
type Measure struct {
	Name string `json:"name"`
	Type Type   `json:"type"`
}

// Type is what a measure holds.
type Type int

// The types, whose values are float64, string, bool, []string and int64.
const (
	Number Type = iota
	Text
	Truth
	TextList
	Integer
)

var (
	measureTypes = []arrow.DataType{
		Number: doubleType, Text: textType, Truth: boolType, TextList: textListType, Integer: longType,
	}
	typeNames = []string{Number: "double", Text: "string", Truth: "bool", TextList: "list<string>", Integer: "int64"}
)

// MarshalText gives the type's name in a manifest.
func (t Type) MarshalText() ([]byte, error) { return []byte(typeNames[t]), nil }

// UnmarshalText reads the type's name in a manifest.
func (t *Type) UnmarshalText(name []byte) error {
	at := slices.Index(typeNames, string(name))
	if at < 0 {
		return fmt.Errorf("%q is no type of a column", name)
	}
	*t = Type(at)
	return nil
}

// StartMeasure is the start of a record's span. Folders from before it have one start for all, in their settings.
const StartMeasure = "start_s"

// recordColumns returns the columns to write: those that say what a record is, then those that measure it.
func (m *Manifest) recordColumns() columns[RecordRow] {
	all := slices.Clone(identityColumns)
	for _, measure := range m.Measures {
		all = append(all, measureColumn(measure))
	}
	return all
}

// readRecords calls visit with each row of a part's records. A column that is neither one of
// identityColumns nor described in m is read as a measure too, if it has the type of one.
func (m *Manifest) readRecords(dir string, part partID, visit func(RecordRow) error) error {
	return readRows(part.path(dir, recordsTable), m.columnsToRead, visit)
}

func (m *Manifest) columnsToRead(file *arrow.Schema) columns[RecordRow] {
	all := m.recordColumns()
	for _, field := range file.Fields() {
		kind := slices.IndexFunc(measureTypes, func(t arrow.DataType) bool { return sameType(t, field.Type) })
		if kind >= 0 && !slices.ContainsFunc(all, func(c binding[RecordRow]) bool { return c.name == field.Name }) {
			all = append(all, measureColumn(Measure{field.Name, Type(kind)}))
		}
	}
	var settings struct{ Start any }
	_ = json.Unmarshal(m.Settings, &settings) // damage shows when the folder is opened
	older := map[string]any{StartMeasure: settings.Start}
	maps.Copy(older, m.Older)
	for name, value := range older {
		if value != nil && !file.HasField(name) {
			all = append(all, binding[RecordRow]{name: name, older: func(row *RecordRow) { row.setMeasure(name, value) }})
		}
	}
	return all
}

func (r *RecordRow) setMeasure(name string, value any) {
	if r.Measures == nil {
		r.Measures = map[string]any{}
	}
	r.Measures[name] = value
}

func measureColumn(c Measure) binding[RecordRow] {
	return binding[RecordRow]{
		name:     c.Name,
		dataType: measureTypes[c.Type],
		put:      func(b array.Builder, row *RecordRow) { appendValue(b, row.Measures[c.Name]) },
		get:      func(values arrow.Array, i int, row *RecordRow) { row.setMeasure(c.Name, valueAt(values, i)) },
	}
}

// valueAt copies a value out of a column that has one of measureTypes.
func valueAt(values arrow.Array, i int) any {
	switch values := values.(type) {
	case *array.Float64:
		return values.Value(i)
	case *array.Int64:
		return values.Value(i)
	case *array.String:
		return unique.Make(values.Value(i)).Value()
	case *array.Boolean:
		return values.Value(i)
	}
	return textsAt(values.(*array.List), i)
}
