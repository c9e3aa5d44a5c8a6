package export

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/parquet/file"

	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

func TestTheFirstRowsOfACSVShowEachColumnsType(t *testing.T) {
	run := storedRun(t, sampledRows+2, func(i int, row *store.RecordRow, tensor []float64) {
		row.Age, row.Labels, row.Patient, row.Diagnosis = new(60.0), []string{"1"}, "7", "true"
		if tensor[0], tensor[1], tensor[2] = 0, math.NaN(), 1; i == sampledRows {
			row.Age, row.Rate, row.Labels, row.Diagnosis = new(60.5), new(500.0), []string{"1", "2"}, "maybe"
			tensor[0], tensor[1], tensor[2] = 0.5, 3, math.NaN()
		}
	})
	columns, said := exportedCells(t, run, Options{})
	for title, want := range map[string][2]string{
		"I_eps0.01_segments": {"0.0", "0.5"}, "II_eps0.01_segments": {"NaN", "3"}, "III_eps0.01_segments": {"1", ""},
		"age": {"60.0", "60.5"}, "rate_hz": {"NaN", "500"}, "snr_db": {"", ""},
		"labels": {"'1", "1;2"}, "diagnosis": {"'true", "maybe"}, "patient": {"7", "7"},
	} {
		wantEqual(t, title+columns[title], title+strings.Repeat(want[0]+"|", sampledRows)+want[1]+"|"+want[0])
	}
	wantSaid(t, said, `the text column "labels" starts with 100 rows`)
}

func TestAnUnmeasuredFeatureIsNull(t *testing.T) {
	run := storedRun(t, 3, func(i int, _ *store.RecordRow, tensor []float64) {
		tensor[namedEntry] = []float64{1, math.NaN(), 2}[i]
	})
	for _, opts := range []Options{{}, {Float32: true}} {
		content := func(name string) *bytes.Reader {
			return bytes.NewReader(must(os.ReadFile(exported(t, run, name, opts))))
		}
		batch := must(must(ipc.NewFileReader(content("x.arrow"))).Record(0))
		at := batch.Schema().FieldIndices(namedColumn)[0]
		wantEqual(t, batch.Column(at).String(), "[1 (null) 2]")
		chunk := must(must(file.NewParquetReader(content("x.parquet"))).RowGroup(0).Column(at))
		present, got := make([]int16, 3), ""
		switch chunk := chunk.(type) {
		case *file.Float32ColumnChunkReader:
			got = presentValues(chunk.ReadBatch, present)
		case *file.Float64ColumnChunkReader:
			got = presentValues(chunk.ReadBatch, present)
		}
		wantEqual(t, got+fmt.Sprint(present), "[1 2][1 0 1]")
	}
}

// presentValues prints the values of a Parquet column that are not null, and sets present to 1 for their rows.
func presentValues[T any](read func(int64, []T, []int16, []int16) (int64, int, error), present []int16) string {
	values := make([]T, len(present))
	_, count, err := read(int64(len(values)), values, present, nil)
	return fmt.Sprint(must(values[:count], err))
}

func TestAPlainExportSaysWhatElseTheRunHolds(t *testing.T) {
	cleaned := fakeRun(t, 1, func(s *pipeline.Settings) {
		s.SNRs, s.Methods, s.Layouts = nil, []string{"robust"}, s.Layouts[:1]
	})
	_, said := exportedCells(t, cleaned, Options{})
	wantSaid(t, said, "Not exported: the run also holds cleaned tensors (--method robust).")
	_, said = exportedCells(t, fakeRun(t, 1, nil), Options{})
	wantSaid(t, said, "(--method xrank,calibrated)", "(--snr 10,-5)", "(--layout windows)")
	_, chosen := exportedCells(t, cleaned, Options{Selection: Selection{Methods: []string{"robust"}}})
	_, plain := exportedCells(t, storedRun(t, 1, nil), Options{})
	wantEqual(t, strings.Contains(chosen+plain, "Not exported"), false)
}
