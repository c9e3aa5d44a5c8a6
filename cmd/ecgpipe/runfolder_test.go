package main

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/synth"
	"github.com/ecgpipe/ecgpipe/output"
)

func noError(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func readFile(t testing.TB, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	noError(t, err)
	return string(content)
}

// writeFile returns the path that it wrote.
func writeFile(t testing.TB, content string, path ...string) string {
	t.Helper()
	noError(t, os.WriteFile(filepath.Join(path...), []byte(content), 0o666))
	return filepath.Join(path...)
}

// writeCohort writes synthetic records r000, r001 and so on to dir, and returns dir.
func writeCohort(t testing.TB, dir string, records int, rate, seconds float64) string {
	t.Helper()
	noError(t, os.MkdirAll(dir, 0o777))
	for i := range records {
		noError(t, synth.WriteRecord(dir, fmt.Sprintf("r%03d", i), uint64(i), rate, seconds))
	}
	return dir
}

func smallCohort(t testing.TB, records int) string {
	return writeCohort(t, t.TempDir(), records, 250, 4)
}

// runFolder is all that a run holds, by record.
type runFolder struct {
	status  output.Status
	records map[string]output.Record
	tensors map[string]map[string][]output.Tensor // by layout first
}

// readRunFolder fails if a record is there twice.
func readRunFolder(t testing.TB, dir string) runFolder {
	t.Helper()
	run, err := output.Open(dir)
	noError(t, err)
	folder := runFolder{records: map[string]output.Record{}, tensors: map[string]map[string][]output.Tensor{}}
	folder.status, err = run.Status()
	noError(t, err)
	for row, err := range run.Records() {
		noError(t, err)
		if _, seen := folder.records[row.Record]; seen {
			t.Fatalf("%s is there twice", row.Record)
		}
		folder.records[row.Record] = row
	}
	for name := range run.Layouts {
		folder.tensors[name] = map[string][]output.Tensor{}
		for rows, err := range run.Tensors(name) {
			noError(t, err)
			folder.tensors[name][rows[0].Record] = rows
		}
	}
	return folder
}

// wantSameRun requires two finished runs with the same values, to the last bit, and no stray file.
func wantSameRun(t testing.TB, gotDir, wantDir string) {
	t.Helper()
	got, want := readRunFolder(t, gotDir), readRunFolder(t, wantDir)
	if !got.status.Finished || got.status.Done == 0 || got.status.Counts != want.status.Counts {
		t.Errorf("status is %+v, want %+v", got.status.Counts, want.status.Counts)
	}
	if !reflect.DeepEqual(got.records, want.records) {
		t.Error("the records tables differ")
	}
	if !reflect.DeepEqual(got.tensors, want.tensors) {
		t.Error("the tensors differ")
	}
	files, err := filepath.Glob(filepath.Join(gotDir, "[rw]*", "*"))
	noError(t, err)
	for _, file := range files {
		if _, err := os.Stat(filepath.Join(gotDir, "records", filepath.Base(file))); err != nil ||
			filepath.Base(file)[0] == '.' {
			t.Errorf("%s is left over", file)
		}
	}
}

func savedParts(dir, pattern string) int {
	names, _ := os.ReadDir(filepath.Join(dir, "records"))
	n := 0
	for _, name := range names {
		if matched, _ := filepath.Match(pattern, name.Name()); matched {
			n++
		}
	}
	return n
}
