package export

import (
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/test/readers"
)

func TestOutsideReadersSeeEveryValueOfEveryFormat(t *testing.T) {
	// What decides each column's type comes only after the rows that polars looks at.
	var records []store.RecordRow
	var tensors [][]float64
	run := storedRun(t, sampledRows+2, func(i int, row *store.RecordRow, tensor []float64) {
		row.Age, row.Fold, row.Diagnosis, row.Flags = new(60.0), new(int32(1+i%3)), `Bloc "é", 2`, []string{}
		if i == 1 { // no spelling makes polars take a CSV column for booleans if its first rows are all empty
			row.Healthy = new(false)
		}
		if tensor[0], tensor[1], tensor[2] = 0, math.NaN(), 1; i == sampledRows {
			row.Age, row.Rate, row.Healthy, row.Sex = new(60.5), new(500.0), new(true), "female"
			row.Labels, row.Flags, row.Diagnosis = []string{"a", "b"}, []string{"short"}, ""
			tensor[0], tensor[1], tensor[2] = 0.5, 3, math.NaN()
		}
		records, tensors = append(records, *row), append(tensors, slices.Clone(tensor))
	})
	columns := readers.Open(t, readers.PyArrow, exported(t, run, "x.arrow", Options{})).Columns
	names := columns[len(columns)-len(tensors[0]):]
	wantEqual(t, names[namedEntry], namedColumn)
	for name, opts := range map[string]Options{
		"named.csv": {}, "named.parquet": {}, "named.arrow": {},
		"single.parquet": {Float32: true}, "single.arrow": {Float32: true},
		"list.parquet": {TensorColumn: true}, "list.arrow": {TensorColumn: true, Float32: true},
	} {
		var want []map[string]any
		for i, record := range records {
			row := labelCells(record, strings.HasSuffix(name, ".csv"))
			maps.Copy(row, featureCells(names, tensors[i], opts))
			want = append(want, row)
		}
		readers.Check(t, exported(t, run, name, opts), want)
	}
	readers.CheckCSV(t, exported(t, run, "single.csv", Options{Float32: true, Targets: []string{"labels"}}))
}

func labelCells(r store.RecordRow, joinLists bool) map[string]any {
	cells := map[string]any{
		"record": r.Record, "patient": r.Patient, "database": nil, "diagnosis": r.Diagnosis, "labels": r.Labels,
		"healthy": r.Healthy, "age": r.Age, "sex": r.Sex, "rate_hz": r.Rate, "flags": r.Flags, "fold": r.Fold,
		"snr_db": nil, "method": "none", "oracle": false, "in_training": false,
	}
	if joinLists {
		cells["labels"], cells["flags"] = strings.Join(r.Labels, ";"), strings.Join(r.Flags, ";")
	}
	for name, cell := range cells {
		if cell == "" {
			cells[name] = nil
		}
	}
	return cells
}

func featureCells(names []string, tensor []float64, opts Options) map[string]any {
	cells, list := map[string]any{}, slices.Clone(tensor)
	for i, name := range names {
		if opts.Float32 {
			list[i] = float64(float32(list[i]))
		}
		if cells[name] = list[i]; math.IsNaN(list[i]) {
			cells[name] = nil
		}
	}
	if opts.TensorColumn {
		return map[string]any{"tensor": list}
	}
	return cells
}
