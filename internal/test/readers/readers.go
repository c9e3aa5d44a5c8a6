// Package readers lets tests open our files with readers that are not ours: pandas, pyarrow, polars,
// DuckDB and wfdb-python, each with its default options. ECGPIPE_PYTHON names a Python that has
// them, as .ci/readers makes one. Without it the tests skip. A reader's error fails the test.
package readers

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// The readers of tables.
const (
	Pandas  = "pandas"
	PyArrow = "pyarrow"
	Polars  = "polars"
	DuckDB  = "duckdb"
)

// Table is what one reader finds in a table.
type Table struct {
	Reader  string
	Columns []string
	Types   map[string]string // by column, in the reader's words
	// A cell is nil, a bool, a float64, a string or a []any of these. Dates and times are ISO 8601 text.
	// pandas does not tell NaN from null: it gives nil for both in a cell, and NaN for both in a list.
	Rows []map[string]any
}

// Open reads a .csv, .parquet or .arrow file, or a folder of parts, with one reader.
func Open(tb testing.TB, reader, path string) Table {
	tb.Helper()
	table := readTable(tb, reader, absolute(tb, path))
	table.Reader = reader
	return table
}

// Tables reads a table with every reader that knows its format. DuckDB alone does not know Arrow.
func Tables(tb testing.TB, path string) []Table {
	tb.Helper()
	tables := []Table{Open(tb, Pandas, path), Open(tb, PyArrow, path), Open(tb, Polars, path)}
	if parts, _ := os.ReadDir(path); len(parts) > 0 && strings.HasSuffix(parts[0].Name(), ".arrow") ||
		strings.HasSuffix(path, ".arrow") {
		return tables
	}
	return append(tables, Open(tb, DuckDB, path))
}

// Metadata returns what pyarrow finds in the schema of a Parquet or Arrow table.
func Metadata(tb testing.TB, path string) (metadata map[string]string) {
	tb.Helper()
	call(tb, "metadata", absolute(tb, path), &metadata)
	return metadata
}

// Query returns the rows of a query to DuckDB.
func Query(tb testing.TB, sql string) []map[string]any {
	tb.Helper()
	return readTable(tb, "query", sql).Rows
}

func readTable(tb testing.TB, function, argument string) (table Table) {
	tb.Helper()
	call(tb, function, argument, &table)
	for _, row := range table.Rows {
		for column, cell := range row {
			row[column] = withAllFloats(cell)
		}
	}
	return table
}

// Record is what wfdb-python's rdrecord finds.
type Record struct {
	Name       string
	Rate       float64
	Frames     int
	Date, Time string // as 1990-10-01 and 09:54:32 or 09:54:32.500000; empty if absent
	Comments   []string
	// The rest is by signal.
	Signals, Units, Formats []string
	Gains                   []float64
	Baselines               []int
	Digital                 [][]int
	Physical                [][]float64 // NaN where missing
}

// WFDB reads a record, named with or without .hea.
func WFDB(tb testing.TB, path string) Record {
	tb.Helper()
	var found struct {
		Record
		Physical [][]any
	}
	call(tb, "record", absolute(tb, strings.TrimSuffix(path, ".hea")), &found)
	for _, signal := range found.Physical {
		samples := make([]float64, len(signal))
		for i, sample := range signal {
			samples[i] = withAllFloats(sample).(float64)
		}
		found.Record.Physical = append(found.Record.Physical, samples)
	}
	return found.Record
}

// AnnotationFile is what wfdb-python's rdann finds. The lists have an entry an annotation.
type AnnotationFile struct {
	Rate                                 float64 // 0 if neither the file nor a header beside it has one
	Samples, Subtypes, Channels, Numbers []int
	Symbols, Notes                       []string
}

// Annotations reads a WFDB annotation file, such as 100.atr.
func Annotations(tb testing.TB, path string) (file AnnotationFile) {
	tb.Helper()
	call(tb, "annotations", absolute(tb, path), &file)
	return file
}

func absolute(tb testing.TB, path string) string {
	tb.Helper()
	path, err := filepath.Abs(path)
	if err != nil {
		tb.Fatal(err)
	}
	return path
}
