package main

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/output"
)

// releasedRuns are the flags of the folders in testdata, by format version. Its first release wrote
// them, and their exports, from the first two of three synthetic records.
var releasedRuns = map[string][]string{
	"v1/all": {"--snr", "10", "--leads", "I,II,V1,V5", "--epsilons", "0.01,0.1575,0.305", "--windows", "2"},
	"v1/calibrated": {"--snr", "10", "--leads", "I,II", "--epsilons", "0.01", "--windows", "2", "--methods", "none",
		"--calibration", "../../restore/testdata/model-v1.json", "--format", "arrow"},
	"v2/beats": {"--snr", "10", "--leads", "I,II", "--epsilons", "0.01", "--methods", "robust",
		"--layout", "whole,waves,rhythm", "--noise", "mix", "--noise-at", "electrodes"},
	"v2/all": {"--snr", "10", "--leads", "I,II,V1", "--epsilons", "0.01,0.1575", "--windows", "2", "--format", "arrow"},
}

func editManifest(t *testing.T, dir string, edit func(manifest map[string]any)) {
	t.Helper()
	var manifest map[string]any
	noError(t, json.Unmarshal([]byte(readFile(t, dir, "manifest.json")), &manifest))
	edit(manifest)
	content, err := json.Marshal(manifest)
	noError(t, err)
	writeFile(t, string(content), dir, "manifest.json")
}

// releasedRun returns copies of a stored run and of its inputs, and the command that resumes it.
func releasedRun(t *testing.T, name string) (input, out string, command []string) {
	input, out = t.TempDir(), t.TempDir()
	noError(t, os.CopyFS(input, os.DirFS("testdata/v1/cohort")))
	noError(t, os.CopyFS(out, os.DirFS("testdata/"+name)))
	editManifest(t, out, func(manifest map[string]any) { manifest["inputs"] = []string{input} })
	return input, out, append([]string{"run", input, "-o", out}, releasedRuns[name]...)
}

// correctedSinceRelease are the layouts and methods whose released values a later analysis has corrected.
var correctedSinceRelease = []string{layout.Beat, layout.Waves, layout.Rhythm, "robust"}

// wantCloseTensors allows for another processor's rounding, and passes over some layouts and methods.
func wantCloseTensors(t *testing.T, got, want runFolder, except ...string) {
	t.Helper()
	for layout, records := range want.tensors {
		for record, rows := range records {
			for _, row := range rows {
				if slices.Contains(except, layout) || slices.Contains(except, row.Method) {
					continue
				}
				at := slices.IndexFunc(got.tensors[layout][record], func(r output.Tensor) bool {
					return r.Method == row.Method && (r.SNR == nil) == (row.SNR == nil)
				})
				near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-8 || math.IsNaN(a) && math.IsNaN(b) }
				if at < 0 || !slices.EqualFunc(got.tensors[layout][record][at].Values, row.Values, near) {
					t.Errorf("%s, %s: %s gives other values", record, layout, row.Method)
				}
			}
		}
	}
}

func TestReleasedFoldersExportTheSameAndResume(t *testing.T) {
	for name := range releasedRuns {
		_, out, command := releasedRun(t, name)
		before, file := readRunFolder(t, out), filepath.Join(t.TempDir(), "x.csv")
		ecgpipe(t, 0, "export", out, "-o", file, "--method", "all", "--snr", "all")
		if readFile(t, file) != readFile(t, "testdata", name+".csv") {
			t.Errorf("%s: the export differs from that release's", name)
		}
		resumed := ecgpipe(t, 0, command...)
		if wantText(t, resumed.stdout, "3 records done"); strings.HasPrefix(name, "v1/") {
			wantText(t, resumed.stdout, "2 records had been done before", "1 record added")
		} else {
			wantText(t, resumed.stderr, "robust, so every record is done again")
		}
		after := readRunFolder(t, out)
		wantCloseTensors(t, after, before, correctedSinceRelease...)
		manifest, err := store.ReadManifest(out)
		noError(t, err)
		ecgpipe(t, 0, append(command, "--overwrite")...)
		wantCloseTensors(t, readRunFolder(t, out), after)
		if after.records["r000"].SignalKey == "" ||
			len(after.tensors[layout.Whole]["r002"]) != len(before.tensors[layout.Whole]["r000"]) ||
			manifest.FormatVersion != store.FormatVersion ||
			strings.HasPrefix(name, "v1/") && len(manifest.ProgramVersions) != 2 {
			t.Errorf("%s: %+v\n%+v", name, after.records["r000"], manifest)
		}
	}
}

// v2/spans has two shards, labels with further columns, a filter, resampling and a record that failed.
func TestReleasedSpansAndOtherLayoutsExportTheSame(t *testing.T) {
	for stored, args := range map[string][]string{
		"all-windows.csv": {"testdata/v2/all", "--layout", "windows", "--method", "all", "--snr", "all"},
		"spans-beat.csv":  {"testdata/v2/spans", "--layout", "beat", "--method", "robust", "--snr", "none"},
		"spans.csv": {
			"testdata/v2/spans", "--method", "all", "--snr", "all", "--columns", "quality,heart_rate_bpm,recorded_at",
		},
	} {
		file := filepath.Join(t.TempDir(), "x.csv")
		ecgpipe(t, 0, append([]string{"export", "-o", file}, args...)...)
		if readFile(t, file) != readFile(t, "testdata/v2", stored) {
			t.Errorf("%s: the export differs from that release's", stored)
		}
	}
	folder := readRunFolder(t, "testdata/v2/spans")
	if status, span := folder.status, folder.records["r001@2"]; !status.Finished || status.Done != 4 ||
		status.Failed != 2 || len(status.Shards) != 2 || span.Patient != "p2" || *span.Rate != 125 {
		t.Errorf("%+v\n%+v", status, span)
	}
}

// v3/tables has beats and episodes from annotation files. tables-rows.json is what DuckDB finds in them.
func TestAFolderWithTablesOpensAndExportsTheSame(t *testing.T) {
	const dir = "testdata/v3/tables"
	file := filepath.Join(t.TempDir(), "x.csv")
	ecgpipe(t, 0, "export", dir, "-o", file, "--method", "all", "--snr", "all")
	if readFile(t, file) != readFile(t, dir+".csv") {
		t.Error("the export differs from that release's")
	}
	var got, want map[string][]output.Row
	content, err := json.Marshal(map[string][]output.Row{
		"beats": tableRows(t, dir, "beats"), "episodes": tableRows(t, dir, "episodes"),
	})
	noError(t, err)
	noError(t, json.Unmarshal(content, &got))
	noError(t, json.Unmarshal([]byte(readFile(t, dir+"-rows.json")), &want))
	if !reflect.DeepEqual(got, want) || !readRunFolder(t, dir).status.Finished {
		t.Errorf("the tables hold %s", content)
	}
}

func TestTodaysValuesAreTheReleasedOnes(t *testing.T) {
	for name := range releasedRuns {
		_, out, command := releasedRun(t, name)
		released := readRunFolder(t, out)
		ecgpipe(t, 0, append(command, "--overwrite")...)
		wantCloseTensors(t, readRunFolder(t, out), released, correctedSinceRelease...)
	}
}

func TestAReleasedFolderFollowsItsInputs(t *testing.T) {
	input, _, command := releasedRun(t, "v1/all")
	writeFile(t, strings.ReplaceAll(readFile(t, input, "r001.hea"), "2000/mV", "1000/mV"), input, "r001.hea")
	wantText(t, ecgpipe(t, 0, command...).stdout, "1 record changed", "1 record had been done before")

	_, out, command := releasedRun(t, "v1/all")
	part := filepath.Join(out, "records", "part-s00000-000000.parquet")
	noError(t, os.Remove(part))
	wantText(t, ecgpipe(t, 0, "status", out).stdout, part)
	wantText(t, ecgpipe(t, 0, command...).stderr, part)
}

func TestAProgramThatGivesOtherValuesMayNotResume(t *testing.T) {
	input, out := smallCohort(t, 3), t.TempDir()
	ecgpipe(t, 0, quickRun(input, out)...)
	// To this program, the stored values are then another program's.
	editManifest(t, out, func(manifest map[string]any) {
		manifest["settings"].(map[string]any)["seed"], manifest["program_version"] = 2, "0.0.9"
	})
	writeCohort(t, input, 4, 250, 4)
	wantText(t, ecgpipe(t, exitCouldNotRun, quickRun(input, out, "--seed", "2")...).stderr, "0.0.9", "other values",
		"xrank")
	if status := readRunFolder(t, out).status; !status.Finished || status.Done != 3 {
		t.Errorf("%+v", status)
	}
}
