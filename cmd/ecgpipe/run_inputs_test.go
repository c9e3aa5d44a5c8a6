package main

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
	"github.com/ecgpipe/ecgpipe/internal/synth"
	"github.com/ecgpipe/ecgpipe/output"
)

func editHeader(t *testing.T, dir, record string, oldNew ...string) {
	t.Helper()
	writeFile(t, strings.NewReplacer(oldNew...).Replace(readFile(t, dir, record+".hea")), dir, record+".hea")
}

func TestCopiesAreFlaggedWhateverTheShardsAndOrder(t *testing.T) {
	input, out, sharded := smallCohort(t, 5), t.TempDir(), t.TempDir()
	ecgpipe(t, 0, quickRun(input, out)...)
	for _, name := range []string{"copy", "z/again"} {
		noError(t, synth.WriteRecord(input, name, 3, 250, 4))
	}
	result := ecgpipe(t, 0, quickRun(input, out)...)
	wantText(t, result.stdout, "duplicate: 3 records with the same samples as another, such as copy and r003")
	wantText(t, result.stderr, "warning: r003 is a duplicate of copy")
	for name, row := range readRunFolder(t, out).records {
		copied := name == "copy" || name == "r003" || name == "z/again"
		if slices.Contains(row.Flags, "duplicate") != copied || (row.DuplicateOf == "copy") != copied {
			t.Errorf("%+v", row)
		}
	}
	for _, index := range []int{2, 0, 3, 1} {
		ecgpipe(t, 0, quickRun(input, sharded, "--shard", fmt.Sprintf("%d/4", index))...)
	}
	wantSameRun(t, sharded, out)

	moveRecord(t, input, t.TempDir(), "copy")
	noError(t, os.RemoveAll(filepath.Join(input, "z")))
	ecgpipe(t, 0, quickRun(input, out)...)
	wantLikeFresh(t, input, out)
}

func TestUnknownPatientsAreMentioned(t *testing.T) {
	input := smallCohort(t, 2)
	wantText(t, ecgpipe(t, 0, quickRun(input, t.TempDir())...).stderr, "2 of 2 records is unknown", "folds are by record")
	labels := writeFile(t, "record,patient\nr000,a\nr001,b\n", t.TempDir(), "x.csv")
	if said := ecgpipe(t, 0, quickRun(input, t.TempDir(), "--labels", labels)...).stderr; strings.Contains(said,
		"by record") {
		t.Error(said)
	}
}

func TestTrainingRecordsAreKnownByAnyPath(t *testing.T) {
	top, model := t.TempDir(), filepath.Join(t.TempDir(), "model.json")
	ecgpipe(t, 0, calibrateArgs(writeCohort(t, filepath.Join(top, "site"), 2, 250, 4), "-o", model)...)
	noError(t, synth.WriteRecord(top, "renamed", 1, 250, 4))
	noError(t, synth.WriteRecord(top, "elsewhere/r000", 9, 250, 4))
	want := func(seen map[string]bool) {
		t.Helper()
		out := t.TempDir()
		ecgpipe(t, 0, quickRun(top, out, "--methods", "none", "--calibration", model, "--epsilons", "0.01,0.2")...)
		for record, rows := range readRunFolder(t, out).tensors[layout.Whole] {
			if want, asked := seen[record]; asked && *rows[2].InTraining != want {
				t.Errorf("%s: in_training is %v", record, !want)
			}
		}
	}
	want(map[string]bool{"site/r000": true, "site/r001": true, "renamed": true, "elsewhere/r000": false})
	// The first release's models know their records by name alone.
	writeFile(t, strings.Replace(readFile(t, model), `"recordings"`, `"unknown"`, 1), model)
	want(map[string]bool{"site/r000": true, "site/r001": true})
}

func TestBadSignalsGetALineOfAdviceAndGainMendsTheScale(t *testing.T) {
	input, right, out, mended := smallCohort(t, 2), t.TempDir(), t.TempDir(), t.TempDir()
	ecgpipe(t, 0, quickRun(input, right)...)
	editHeader(t, input, "r000", "2000/mV", "2/mV")
	ecgpipe(t, 0, quickRun(input, mended, "--gain", "2000")...)
	wantSameRun(t, mended, right)

	editHeader(t, input, "r001", " 250 1000\n", " 250 2500\n")
	noError(t, os.Truncate(filepath.Join(input, "r001.dat"), 2500*12*2))
	wantText(t, ecgpipe(t, 0, quickRun(input, out)...).stdout, "scale: 1 record", "--gain", "dropout: 1 record",
		"--seconds")
}

func TestLeadsByPositionOrAll(t *testing.T) {
	input, named := smallCohort(t, 2), t.TempDir()
	ecgpipe(t, 0, quickRun(input, named, "--leads", "I,II", "--snr", "none")...)
	for _, record := range []string{"r000", "r001"} {
		editHeader(t, input, record, " I\n", " ECG\n", " II\n", " ECG\n")
	}
	byPosition, all := t.TempDir(), t.TempDir()
	ecgpipe(t, 0, quickRun(input, byPosition, "--leads", "#0,#1", "--snr", "none")...)
	if !reflect.DeepEqual(readRunFolder(t, byPosition).tensors, readRunFolder(t, named).tensors) {
		t.Error("the tensors differ")
	}
	ecgpipe(t, 0, quickRun(input, all, "--leads", "all")...)
	wantText(t, ecgpipe(t, 0, quickRun(input, all, "--leads", "all")...).stdout, "2 records had been done")
	folder, err := output.Open(all)
	noError(t, err)
	if leads := folder.Layouts[layout.Whole].Axes[2].Labels; len(leads) != 12 || !slices.Contains(leads, "#1") {
		t.Error(leads)
	}
	wantText(t, ecgpipe(t, 0, "inspect", input, "r000", "--leads", "all").stdout, "#0")
}

func TestMethodsRunOnTheRecordingAndOnNoisyCopies(t *testing.T) {
	input, both, plain, noisy := smallCohort(t, 2), t.TempDir(), t.TempDir(), t.TempDir()
	wantText(t, ecgpipe(t, 0, quickRun(input, both, "--snr", "10,none")...).stdout, "signal SNR      none      10")
	ecgpipe(t, 0, quickRun(input, plain, "--snr", "none")...)
	ecgpipe(t, 0, quickRun(input, noisy)...)
	rows := func(dir string) []output.Tensor { return readRunFolder(t, dir).tensors[layout.Whole]["r001"] }
	if !reflect.DeepEqual(rows(both), append(rows(plain), rows(noisy)[1:]...)) {
		t.Error("the rows are not those of the two runs")
	}
	file := filepath.Join(both, "x.csv")
	wantText(t, ecgpipe(t, 0, "export", both, "-o", file, "--method", "xrank").stdout, "4 rows",
		"no added noise and at 10 dB")
	wantText(t, ecgpipe(t, 0, "export", both, "-o", file, "--method", "xrank", "--snr", "none").stdout, "2 rows")
	wantText(t, ecgpipe(t, 0, "report", both).stdout, "Where no noise was added")
	wantText(t, ecgpipe(t, 0, "inspect", both, "r000", "--html", filepath.Join(both, "p.html")).stdout, "as recorded",
		"10 dB")
	wantText(t, ecgpipe(t, exitCouldNotRun, quickRun(input, noisy, "--snr", "none,10")...).stderr, "--snr none")
}

func TestSummariesOfUnusableAndShortRecords(t *testing.T) {
	input := smallCohort(t, 40)
	wantText(t, ecgpipe(t, exitCouldNotRun, quickRun(input, t.TempDir(), "--short", "skip")...).stderr,
		"every record was skipped")
	said := ecgpipe(t, 0, quickRun(input, t.TempDir())...).stdout
	if wantText(t, said, "40 records are shorter than the span of 90 s"); strings.Contains(said, "Flagged") {
		t.Error(said)
	}
	for _, record := range []string{"r000", "r002", "r030"} {
		noError(t, os.Truncate(filepath.Join(input, record+".dat"), 1000))
	}
	editHeader(t, input, "r007", " V6\n", " X\n")
	wantText(t, ecgpipe(t, 0, quickRun(input, t.TempDir(), "--dry-run")...).stdout,
		"Of 40 records read, 4 would fail", "3 failed, such as r000: r000.dat holds", "1 failed, such as r007: no lead V6")
}
