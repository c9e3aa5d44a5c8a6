package store

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ecgpipe/ecgpipe/tensorize"
)

const whole = "whole"

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// sampleResults is what the folders in testdata hold. It uses every column.
func sampleResults() []*Result {
	return []*Result{
		{
			Row: RecordRow{Record: "p1/a", Patient: "p1", Status: OK, Database: "synthetic", Diagnosis: "Größe",
				Labels: []string{"x", "y"},
				Age:    new(61.0), Sex: "female", Rate: new(500.0), Seconds: new(10.0), Flags: []string{}, Comments: "one\ntwo",
				Fold: new(int32(3)), Healthy: new(false), Measures: map[string]any{"start_s": 0.0}},
			Tensors: map[string][]TensorRow{whole: {
				{Record: "p1/a", Patient: "p1", Method: NoMethod, Values: []float64{0.1, 2}},
				{Record: "p1/a", Patient: "p1", SNR: new(-5.0), Method: NoMethod, Values: []float64{0.3, 4}, TensorSNR: new(-0.5)},
				{Record: "p1/a", Patient: "p1", SNR: new(-5.0), Method: "xrank", Values: []float64{0, 1e-300}, TensorSNR: new(1.5),
					Rank:       new(int32(2)),
					StableRank: new(0.25), Lambda: new(10.0), Sweeps: new(int32(7)), Converged: new(true), Oracle: new(false),
					InTraining: new(true)},
			}},
		},
		{Row: RecordRow{Record: "b", Patient: "b", Status: Failed, Reason: "b.dat is absent",
			Measures: map[string]any{"start_s": 0.0}}},
	}
}

func sampleOptions(format string) WriterOptions {
	axes := []tensorize.Axis{
		{Name: "epsilon", Labels: []string{"0.01"}}, {Name: "feature", Labels: []string{"segments"}},
		{Name: "lead", Labels: []string{"I", "II"}},
	}
	return WriterOptions{
		Claim: Claim{Manifest: Manifest{ProgramVersion: "0.1.0", Inputs: []string{"/data"},
			Layouts: map[string]tensorize.Layout{whole: {Shape: []int{1, 1, 2}, Axes: axes}}, Rows: map[string]int{whole: 3},
			Measures: []Measure{{StartMeasure, Number}},
			Settings: fmt.Appendf(nil, `{"layout": ["whole"], "format": %q, "shards": 1, "start": 0}`, format)},
			Records: []string{"b", "p1/a"}}, Checkpoint: time.Hour, Warn: func(error) {},
	}
}

func writeSample(t *testing.T, dir, format string) {
	writer, err := NewWriter(t.Context(), dir, sampleOptions(format))
	check(t, err)
	defer writer.Close()
	for _, result := range sampleResults() {
		check(t, writer.Add(result))
	}
	_, err = writer.Finish(t.Context())
	check(t, err)
}

func readAll(dir string) (results []*Result, err error) {
	run, err := Open(dir)
	if err != nil {
		return nil, err
	}
	byRecord := map[string]*Result{}
	err = run.Records(func(row RecordRow) error {
		byRecord[row.Record] = &Result{Row: row}
		results = append(results, byRecord[row.Record])
		return nil
	})
	if err != nil {
		return nil, err
	}
	return results, run.Tensors(whole, func(string) bool { return true }, func(rows []TensorRow) error {
		byRecord[rows[0].Record].Tensors = map[string][]TensorRow{whole: rows}
		return nil
	})
}

func wantSample(t *testing.T, dir string) {
	t.Helper()
	results, err := readAll(dir)
	check(t, err)
	if !reflect.DeepEqual(results, sampleResults()) {
		t.Errorf("%s holds other values than were written", dir)
	}
	run, err := Open(dir)
	check(t, err)
	if status, err := run.Status(); err != nil || status.Counts != (Counts{Done: 1, Failed: 1, Finished: true}) {
		t.Errorf("%s: %+v, %v", dir, status, err)
	}
}

func TestRowsComeBackAsWritten(t *testing.T) {
	for _, format := range []string{Parquet, Arrow} {
		dir := t.TempDir()
		writeSample(t, dir, format)
		wantSample(t, dir)
	}
}

// The folders in testdata stand for those that users have stored. Never write them anew.
func TestVersion1FoldersOpenAndResume(t *testing.T) {
	for _, format := range []string{Parquet, Arrow} {
		dir := t.TempDir()
		check(t, os.CopyFS(dir, os.DirFS(filepath.Join("testdata", "v1-"+format))))
		wantSample(t, dir)

		writer, err := NewWriter(t.Context(), dir, sampleOptions(format))
		check(t, err)
		earlier := ""
		_, err = writer.Resume(func(found Stored, _ PartReader) (Stored, error) {
			earlier += found.Rows[0].Record
			return Stored{Rows: found.Rows[:1]}, nil
		})
		check(t, err)
		check(t, writer.Add(sampleResults()[1]))
		_, err = writer.Finish(t.Context())
		check(t, err)
		for _, part := range []partID{{0, 0, format}, {0, 1, format}} {
			if !hasColumns(part.path(dir, recordsTable), writer.manifest.recordColumns()) {
				t.Errorf("%s lacks today's columns", part.name())
			}
		}
		writer.Close()
		if earlier != "p1/a" {
			t.Errorf("kept %q", earlier)
		}
		wantSample(t, dir)
	}
}

func TestAColumnAddedToTheTensorsReachesOldParts(t *testing.T) {
	dir, today := t.TempDir(), tensorColumns
	writeSample(t, dir, Parquet)
	t.Cleanup(func() { tensorColumns = today })
	tensorColumns = append(slices.Clone(today), textColumn("later", func(*TensorRow) *string { return new("") }).added())
	wantSample(t, dir)
	writer, err := NewWriter(t.Context(), dir, sampleOptions(Parquet))
	check(t, err)
	defer writer.Close()
	_, err = writer.Resume(func(found Stored, _ PartReader) (Stored,
		error) {
		return found, nil
	})
	check(t, err)
	_, err = writer.Finish(t.Context())
	check(t, err)
	if wantSample(t, dir); !hasColumns(partID{format: Parquet}.path(dir, whole), tensorColumns) {
		t.Error("the part lacks the column")
	}
}

func TestTruncatedPartsAreNamed(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, format := range []string{Parquet, Arrow} {
		for _, table := range []string{recordsTable, whole} {
			dir := t.TempDir()
			writeSample(t, dir, format)
			path := partID{format: format}.path(dir, table)
			content, err := os.ReadFile(path)
			check(t, err)
			for trial := range 20 {
				check(t, os.WriteFile(path, content[:min(trial, 1)*random.IntN(len(content))], 0o666))
				if _, err := readAll(dir); err == nil || !strings.Contains(err.Error(), path+" is damaged") {
					t.Fatalf("%s: %v", path, err)
				}
			}
		}
	}
}

func TestOnlySoundManifestsOfKnownVersionsOpen(t *testing.T) {
	dir := t.TempDir()
	if _, err := Open(dir); !errors.Is(err, ErrNoRun) {
		t.Error(err)
	}
	for content, want := range map[string]string{
		`{"program": "ecgpipe", "format_version": 99, "settings": 0}`: "upgrade",
		`{"program": "ecgpipe", "format_version": 1}`:                 "damaged",
		`{"name": "a web app"}`:                                       "another program's",
	} {
		check(t, os.WriteFile(filepath.Join(dir, manifestName), []byte(content), 0o666))
		if _, err := Open(dir); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", content, err)
		}
	}
}

func TestStoredTextIsUTF8(t *testing.T) {
	if got := StoredText("é\xe1x"); got != `é\xe1x` {
		t.Error(got)
	}
}

func TestAChangedByteInParquetGivesRowsOrDamage(t *testing.T) {
	dir := t.TempDir()
	writeSample(t, dir, Parquet)
	path := partID{format: Parquet}.path(dir, recordsTable)
	content, err := os.ReadFile(path)
	check(t, err)
	random, damaged := rand.New(rand.NewPCG(1, 1)), 0
	for range 400 {
		changed, rows := slices.Clone(content), 0
		changed[random.IntN(len(changed))] ^= 1 << random.IntN(8)
		check(t, os.WriteFile(path, changed, 0o666))
		err := new(Manifest).readRecords(dir, partID{format: Parquet}, func(RecordRow) error { rows++; return nil })
		if _, isDamage := errors.AsType[*DamageError](err); isDamage {
			damaged++
		} else if err != nil || rows != len(sampleResults()) {
			t.Fatalf("%d rows, %v", rows, err)
		}
	}
	if damaged == 0 {
		t.Error("no change was noticed")
	}
}
