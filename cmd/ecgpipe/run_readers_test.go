package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/test/readers"
	"github.com/ecgpipe/ecgpipe/output"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

func orNull(text string) any {
	if text == "" {
		return nil
	}
	return text
}

func recordCells(r output.Record) map[string]any {
	cells := map[string]any{
		"record": r.Record, "patient": r.Patient, "status": r.Status, "reason": orNull(r.Reason),
		"database": orNull(r.Database), "diagnosis": orNull(r.Diagnosis), "labels": r.Labels, "age": r.Age,
		"sex": orNull(r.Sex), "rate_hz": r.Rate, "seconds": r.Seconds, "flags": r.Flags, "comments": orNull(r.Comments),
		"fold": r.Fold, "healthy": r.Healthy, "patient_known": r.PatientKnown, "extra": nil,
		"signal_digest": orNull(r.SignalDigest), "signal_key": orNull(r.SignalKey), "duplicate_of": orNull(r.DuplicateOf),
		"start_s": 0, "recorded_at": nil,
	}
	if len(r.Extra) > 0 {
		cells["extra"] = fmt.Sprintf(`{%q:%q}`, r.Extra[0].Name, r.Extra[0].Value)
	}
	for _, name := range []string{"quality", "estimated_snr_db", "noise_kind", "heart_rate_bpm", "bad_leads"} {
		cells[name] = r.Measures[name]
	}
	return cells
}

func tensorCells(row output.Tensor) map[string]any {
	return map[string]any{
		"record": row.Record, "patient": row.Patient, "snr_db": row.SNR, "method": row.Method, "tensor": row.Values,
		"tensor_snr_db": row.TensorSNR, "rank": row.Rank, "stable_rank": row.StableRank, "lambda": row.Lambda,
		"sweeps": row.Sweeps, "converged": row.Converged, "oracle": row.Oracle, "in_training": row.InTraining,
	}
}

// wantReadable requires the outside readers to find in each subfolder what we find.
func wantReadable(t *testing.T, dir string) (rows map[string][]map[string]any) {
	t.Helper()
	run, err := output.Open(dir)
	noError(t, err)
	rows = map[string][]map[string]any{}
	for record, err := range run.Records() {
		noError(t, err)
		rows["records"] = append(rows["records"], recordCells(record))
	}
	for name, l := range run.Layouts {
		for tensors, err := range run.Tensors(name) {
			noError(t, err)
			for _, row := range tensors {
				rows[name] = append(rows[name], tensorCells(row))
			}
		}
		shape, err := json.Marshal(l.Shape)
		noError(t, err)
		if got := readers.Metadata(t, filepath.Join(dir, name))["ecgpipe.shape"]; got != string(shape) {
			t.Errorf("the shape of %s is %q, want %s", name, got, shape)
		}
	}
	for table, want := range rows {
		readers.Check(t, filepath.Join(dir, table), want)
	}
	return rows
}

func TestOutsideReadersSeeEveryValue(t *testing.T) {
	input := smallCohort(t, 4)
	noError(t, os.Remove(filepath.Join(input, "r003.dat")))
	labels := writeFile(t, "record,patient,diagnosis,healthy,age,fold,site\n"+
		"r000,p,\"Bloc, é\",no,60.5,2,7\nr001,p,,,,2,\n", t.TempDir(), "labels.csv")
	for _, format := range []string{store.Parquet, store.Arrow} {
		out := t.TempDir()
		// A part a record, so that in some parts a column holds only nulls.
		ecgpipe(t, exitSomeFailed, "run", input, "-o", out, "--format", format, "--labels", labels, "--checkpoint", "0s",
			"--snr", "10", "--methods", "cp,xrank,robust", "--leads", "I,II,V1", "--layout",
			strings.Join(pipeline.Layouts(), ","))
		rows := wantReadable(t, out)
		if len(rows) != 1+len(pipeline.Layouts()) || len(rows[layout.Windows]) != 3*5 || savedParts(out, "part-*") < 2 ||
			!slices.ContainsFunc(rows[layout.Rhythm][0]["tensor"].([]float64), math.IsNaN) {
			t.Errorf("%s: the run lacks what is to be tested: %d tables, %d parts", format, len(rows), savedParts(out, "part-*"))
		}
	}
}

func TestOutsideReadersSeePartsOfSeveralBatches(t *testing.T) {
	input := smallCohort(t, 9)
	for _, format := range []string{store.Parquet, store.Arrow} {
		out := t.TempDir()
		ecgpipe(t, 0, "run", input, "-o", out, "--format", format, "--methods", "paper", "--layout", "windows")
		wantReadable(t, out)
		if format != store.Parquet {
			continue
		}
		groups := readers.Query(t, fmt.Sprintf("select num_row_groups as n from parquet_file_metadata('%s/windows/*')", out))
		if len(groups) != 1 || groups[0]["n"] != 2.0 {
			t.Errorf("the row groups are %v", groups)
		}
	}
}
