package main

import (
	"bytes"
	"context"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/synth"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
)

// calibrateCohort writes synthetic records of 6 s, one for each rate.
func calibrateCohort(t *testing.T, prefix string, rates ...float64) string {
	t.Helper()
	dir := t.TempDir()
	for i, rate := range rates {
		if err := synth.WriteRecord(dir, prefix+strconv.Itoa(i), uint64(prefix[0])*100+uint64(i), rate, 6); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func calibrateArgs(args ...string) []string {
	return append([]string{"calibrate", "-q", "--epsilons", "0.01,0.2"}, args...)
}

func calibrateContent(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func TestCalibrateThenRun(t *testing.T) {
	seen, unseen, dir := calibrateCohort(t, "a", 250, 250, 250, 250, 250), calibrateCohort(t, "b", 250, 250), t.TempDir()
	model, again := filepath.Join(dir, "model.json"), filepath.Join(dir, "again.json")
	wantText(t, ecgpipe(t, 0, calibrateArgs(seen, "-o", model, "--workers", "1")...).stdout,
		"5 records of 5 patients at 250 Hz", "5-fold cross-validation by patient", "no denoiser", "calibrated", "cohort mean",
		"Median R², windows")
	ecgpipe(t, 0, calibrateArgs(seen, "-o", again, "--workers", "3")...)
	if !bytes.Equal(calibrateContent(t, model), calibrateContent(t, again)) {
		t.Error("the model depends on the workers")
	}
	run := []string{"run", seen, unseen, "-q", "--snr", "5", "--methods", "calibrated", "--calibration", model, "-o"}
	wantText(t, ecgpipe(t, 0, append(slices.Clone(run), filepath.Join(dir, "out"), "--epsilons", "0.01,0.2")...).stdout,
		"leaves out 5 records")
	wantText(t, ecgpipe(t, 0, append(slices.Clone(run), filepath.Join(dir, "hum"), "--epsilons", "0.01,0.2", "--noise",
		"mains50")...).stderr, "fitted to white noise")
	wantText(t, ecgpipe(t, exitCouldNotRun, "run", calibrateCohort(t, "c", 500), "--epsilons", "0.01,0.2", "--calibration",
		model, "-o", filepath.Join(dir, "fast")).stderr, "250")
	wantText(t, ecgpipe(t, exitCouldNotRun, append(run, filepath.Join(dir, "other"))...).stderr, "--epsilons 0.01,0.2")
}

func TestCalibrateKeepsAPatientInOneFold(t *testing.T) {
	labels := filepath.Join(t.TempDir(), "labels.csv")
	if err := os.WriteFile(labels, []byte("record,patient\na0,p\na1,p\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	got := ecgpipe(t, 0, calibrateArgs(calibrateCohort(t, "a", 250, 250), "-o", labels+".json", "--labels", labels,
		"--noise", "muscle")...)
	wantText(t, got.stdout, "2 records of 1 patient", "no scores")
}

func TestCalibrateReportsBrokenRecords(t *testing.T) {
	cohort, model := calibrateCohort(t, "a", 250, 250, 250), filepath.Join(t.TempDir(), "model.json")
	if err := os.Truncate(filepath.Join(cohort, "a0.dat"), 1000); err != nil {
		t.Fatal(err)
	}
	got := ecgpipe(t, exitSomeFailed, calibrateArgs(cohort, "-o", model)...)
	wantText(t, got.stderr, "a0.dat", "1 record failed")
	wantText(t, got.stdout, "2 records of 2 patients", "1 failed")
	wantText(t, string(calibrateContent(t, model)), `["a1","a2"]`)
}

func TestCalibrateLeavesTheOldModelWhenItCannotFinish(t *testing.T) {
	cohort, dir := calibrateCohort(t, "a", 250, 500), t.TempDir()
	model := filepath.Join(dir, "model.json")
	ecgpipe(t, 0, calibrateArgs(cohort, "-o", model, "--rate", "125")...)
	old := calibrateContent(t, model)
	for want, flags := range map[string][]string{
		"choose one with --rate":  nil,
		"no record could be used": {"--short", "skip"},
		"a rate above 120 Hz":     {"--rate", "100", "--noise", "mains60"},
	} {
		wantText(t, ecgpipe(t, exitCouldNotRun, append(calibrateArgs(cohort, "-o", model), flags...)...).stderr, want)
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if status := execute(cancelled, calibrateArgs("--demo", "-o", model), io.Discard,
		io.Discard); status != exitCouldNotRun {
		t.Errorf("interrupted with status %d", status)
	}
	if files, err := os.ReadDir(dir); err != nil || len(files) != 1 || !bytes.Equal(old, calibrateContent(t, model)) {
		t.Errorf("the folder changed: %v, %v", files, err)
	}
}

func TestCalibrateRefusesWrongUsage(t *testing.T) {
	model := filepath.Join(t.TempDir(), "model.json")
	for want, args := range map[string][]string{
		"INPUT":         {"-o", model},
		"-o MODEL":      {"--demo"},
		"is not a file": {"--demo", "-o", t.TempDir()},
		"mains50":       {"--demo", "-o", model, "--noise", "pink"},
		"at most 16":    {"--demo", "-o", model, "--epsilons", "1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17"},
	} {
		wantText(t, ecgpipe(t, exitUsage, append([]string{"calibrate"}, args...)...).stderr, want)
	}
}

func TestCalibrateComparisonExample(t *testing.T) {
	python, dir := testenv.Python(t, "sklearn"), t.TempDir()
	out, exported := filepath.Join(dir, "out"), filepath.Join(dir, "all.npz")
	ecgpipe(t, 0, "run", "--demo", "-q", "-o", out, "--seconds", "6", "--snr", "10", "--methods", "leadwiener", "--layout",
		"whole")
	ecgpipe(t, 0, "export", out, "-q", "-o", exported, "--method", "all", "--snr", "all")
	printed, err := exec.Command(python, filepath.Join(testenv.Root(), "examples", "compare_methods.py"),
		exported).CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, printed)
	}
	wantText(t, string(printed), "16 records of 12 patients", "AUC", "no denoiser", "leadwiener")
}

// BenchmarkCalibrate reports what calibrate and leadwiener cost on PTB, in runs of the paper's methods.
func BenchmarkCalibrate(b *testing.B) {
	input := testenv.Data(b, "ptbdb")
	cpu := func(args ...string) float64 {
		cmd := program(b, append(args, input, "-q", "--workers", "1", "-o", filepath.Join(b.TempDir(), "out"))...)
		if printed, err := cmd.CombinedOutput(); err != nil {
			b.Fatalf("%v\n%s", err, printed)
		}
		return (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds()
	}
	var paper, filtered, calibrate float64
	for b.Loop() {
		paper += cpu("run", "--methods", "paper")
		filtered += cpu("run", "--methods", "paper,leadwiener")
		calibrate += cpu("calibrate")
	}
	b.ReportMetric(paper/float64(b.N), "paper-cpu-s")
	b.ReportMetric(filtered/paper, "with-leadwiener/paper")
	b.ReportMetric(calibrate/paper, "calibrate/paper")
}
