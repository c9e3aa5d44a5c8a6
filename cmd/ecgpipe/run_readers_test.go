package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/signal/layout"
	"github.com/ecgpipe/ecgpipe/internal/test/readers"
)

// asJSON gives values the types that the outside readers' output has.
func asJSON(t *testing.T, rows []map[string]any) (plain []map[string]any) {
	encoded, err := json.Marshal(rows)
	noError(t, err)
	noError(t, json.Unmarshal(encoded, &plain))
	return plain
}

func orNull(text string) any {
	if text == "" {
		return nil
	}
	return text
}

func TestOutsideReadersSeeEveryValue(t *testing.T) {
	// Enough rows for several row groups and batches.
	input, parquet, arrow := smallCohort(t, 24), t.TempDir(), t.TempDir()
	noError(t, os.Remove(filepath.Join(input, "r003.dat")))
	ecgpipe(t, exitSomeFailed, "run", input, "-o", parquet, "--methods", "paper")
	ecgpipe(t, exitSomeFailed, "run", input, "-o", arrow, "--methods", "paper", "--format", "arrow")
	folder, want := readRunFolder(t, arrow), map[string][]map[string]any{}
	for i := range len(folder.records) {
		r := folder.records[fmt.Sprintf("r%03d", i)]
		want["records"] = append(want["records"], map[string]any{
			"record": r.Record, "patient": r.Patient, "status": r.Status, "reason": orNull(r.Reason),
			"database":  orNull(r.Database),
			"diagnosis": orNull(r.Diagnosis), "labels": r.Labels, "age": r.Age, "sex": orNull(r.Sex), "rate_hz": r.Rate,
			"seconds": r.Seconds,
			"flags":   r.Flags, "comments": orNull(r.Comments), "fold": r.Fold, "healthy": r.Healthy,
			"patient_known": r.PatientKnown, "extra": nil, "signal_digest": orNull(r.SignalDigest),
			"signal_key": orNull(r.SignalKey), "duplicate_of": orNull(r.DuplicateOf), "quality": r.Measures["quality"],
			"estimated_snr_db": r.Measures["estimated_snr_db"], "noise_kind": r.Measures["noise_kind"],
			"heart_rate_bpm": r.Measures["heart_rate_bpm"], "start_s": 0, "recorded_at": nil})
		for layout, records := range folder.tensors {
			for _, row := range records[r.Record] {
				want[layout] = append(want[layout], map[string]any{
					"record": row.Record, "patient": row.Patient, "snr_db": row.SNR, "method": row.Method, "tensor": row.Values,
					"tensor_snr_db": row.TensorSNR, "rank": row.Rank, "stable_rank": row.StableRank, "lambda": row.Lambda,
					"sweeps": row.Sweeps, "converged": row.Converged, "oracle": row.Oracle, "in_training": row.InTraining})
			}
		}
	}
	if len(want[layout.Windows]) != 23*57 {
		t.Fatalf("%d rows", len(want[layout.Windows]))
	}
	for table, rows := range want {
		rows = asJSON(t, rows)
		if got := readers.Query(t, fmt.Sprintf("select * from '%s/%s/*.parquet'", parquet, table)); !reflect.DeepEqual(got,
			rows) {
			t.Errorf("DuckDB reads other values in %s", table)
		}
		got := readers.Open(t, readers.PyArrow, filepath.Join(arrow, table, "part-s00000-000000.arrow"))
		if !reflect.DeepEqual(got.Rows, rows) {
			t.Errorf("pyarrow reads other values in %s", table)
		}
		if shape := got.Metadata["ecgpipe.shape"]; shape != map[string]string{layout.Whole: "[5,6,12]",
			layout.Windows: "[5,6,12,3]"}[table] {
			t.Errorf("the shape of %s is %q", table, shape)
		}
	}
	shape := readers.Query(t, fmt.Sprintf("select decode(value) as v from parquet_kv_metadata('%s/whole/*.parquet') "+
		"where key = 'ecgpipe.shape'", parquet))
	if len(shape) != 1 || shape[0]["v"] != "[5,6,12]" {
		t.Errorf("the shape in Parquet is %v", shape)
	}
}
