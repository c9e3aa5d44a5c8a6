// Package table holds the tables in which a record has any number of rows, such as its beats.
package table

import (
	"context"
	"fmt"
	"slices"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/stage/holter"
	"github.com/ecgpipe/ecgpipe/internal/store"
)

// Table lists the tables that a run can write.
var Table = []Member{beats, episodes}

// Member is a table, and a subfolder of a run.
type Member struct {
	Name string
	// Columns returns those that follow record and patient.
	Columns func(Setup) []Column
	// Rows returns a value of its type for each column, or nil for null. It must be safe for concurrent use.
	Rows func(context.Context, *Record) ([]Row, error)
}

// Column is a name and a type, and Row a value for each column.
type (
	Column = store.Measure
	Row    = store.TableRow
)

// The types of a column, whose values are float64, int64, string and bool. Empty text is null.
const (
	Number  = store.Number
	Integer = store.Integer
	Text    = store.Text
	Truth   = store.Truth
)

// Setup is what a run says of its tables.
type Setup struct {
	Names []string
	holter.Options
}

// Record is what a table can look at. All of it is as recorded, with no added noise.
type Record struct {
	Setup
	Entry    data.Entry
	Patient  string
	Span     *ecg.Recording
	From, To float64 // the rows are those from From up to, not including, To; in seconds of the whole recording
}

// Names returns the tables' names.
func Names() (names []string) {
	for _, m := range Table {
		names = append(names, m.Name)
	}
	return names
}

func (s Setup) members() []Member {
	return slices.DeleteFunc(slices.Clone(Table), func(m Member) bool { return !slices.Contains(s.Names, m.Name) })
}

// Describe returns the columns of each table, as the store is to write them.
func (s Setup) Describe() map[string][]Column {
	described := map[string][]Column{}
	for _, m := range s.members() {
		described[m.Name] = append([]Column{{Name: "record", Type: Text}, {Name: "patient", Type: Text}}, m.Columns(s)...)
	}
	return described
}

// Rows returns the record's rows by table, as the store is to write them.
func (r *Record) Rows(ctx context.Context) (map[string][]Row, error) {
	tables, whose := map[string][]Row{}, Row{r.Entry.ID, r.Patient}
	for _, m := range r.members() {
		rows, err := m.Rows(ctx, r)
		if err != nil {
			return nil, err
		}
		width := len(m.Columns(r.Setup))
		for i, row := range rows {
			if len(row) != width {
				return nil, fmt.Errorf("a row of %s has %d values, not %d", m.Name, len(row), width)
			}
			rows[i] = slices.Concat(whose, row)
		}
		tables[m.Name] = rows
	}
	return tables, nil
}
