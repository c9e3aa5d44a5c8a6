package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"unicode"

	"github.com/ecgpipe/ecgpipe/internal/synth"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
)

// viewsHostile is a diagnosis that would harm a spreadsheet, a page and a terminal.
const viewsHostile = "=1+1 \"</script><img src=x onerror=alert(1)>' \x1b[2J\u009b\u202e"

// viewsCohort writes a download like PTB's, of 12 s at 250 Hz. The records of
// patient001 are not named in order of date, and s0006lre is broken.
func viewsCohort(t testing.TB) string {
	dir := t.TempDir()
	for i, r := range []struct{ patient, date, diagnosis string }{
		{"patient001", "02/01/1991", "Myocardial infarction"},
		{"patient001", "17/10/1990", "Myocardial infarction"},
		{"patient002", "n/a", "Healthy control"},
		{"patient011", "n/a", viewsHostile},
		{"patient012", "n/a", "n/a"},
		{"patient013", "n/a", "Healthy control"},
	} {
		name := fmt.Sprintf("s%04dlre", i+1)
		header, samples := synth.Generate(synth.Spec{Name: name, Patient: uint64(i), Rate: 250, Seconds: 12,
			Comments: []string{fmt.Sprint("age: ", 40+10*i), "ECG date: " + r.date, "Reason for admission: " + r.diagnosis}})
		if i == 5 {
			samples = samples[:100]
		}
		stem := filepath.Join(dir, r.patient, name)
		noError(t, os.MkdirAll(filepath.Dir(stem), 0o777))
		noError(t, os.WriteFile(stem+".hea", header, 0o666))
		noError(t, os.WriteFile(stem+".dat", samples, 0o666))
	}
	return dir
}

// viewsRun runs a viewsCohort with two SNRs and two methods. Later flags win.
func viewsRun(t testing.TB, input string, flags ...string) string {
	out := t.TempDir()
	ecgpipe(t, exitSomeFailed, append([]string{"run", input, "-o", out, "--snr", "10,-5", "--methods", "amp,xrank"},
		flags...)...)
	return out
}

func viewsJSON[T any](t *testing.T, args ...string) (value T) {
	t.Helper()
	noError(t, json.Unmarshal([]byte(ecgpipe(t, 0, append(args, "--json")...).stdout), &value))
	return value
}

func viewsFile(t testing.TB, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	noError(t, err)
	return string(content)
}

func TestExportTrainsTheExampleClassifier(t *testing.T) {
	ptbdb, python := testenv.Data(t, "ptbdb"), testenv.Python(t, "numpy", "sklearn")
	out := t.TempDir()
	file := filepath.Join(out, "features.npz")
	ecgpipe(t, 0, "run", ptbdb, "-o", out, "--snr", "none", "--methods", "none")
	wantText(t, ecgpipe(t, 0, "export", out, "-o", file).stdout, "35 rows of 360 features", "33 patients",
		"No diagnosis: 1 record")
	output, err := exec.Command(python, filepath.Join(testenv.Root(), "examples", "train_classifier.py"),
		file).CombinedOutput()
	var auc float64
	if _, scanErr := fmt.Sscanf(string(output), "AUC %f on 34 rows, 18 of them healthy", &auc); err != nil ||
		scanErr != nil || auc < 0.7 {
		t.Errorf("want well above chance: %v\n%s", err, output)
	}
}

func TestExportFlags(t *testing.T) {
	out := viewsRun(t, viewsCohort(t), "--tune", "--layout", "windows")
	file := filepath.Join(out, "features.csv")
	export := func(status int, flags ...string) outcome {
		t.Helper()
		return ecgpipe(t, status, append([]string{"export", out, "-o", file}, flags...)...)
	}
	wantText(t, export(0, "--method", "amp", "--snr", "-5.0", "--folds", "2").stdout,
		"5 rows of 1,080 features", "windows layout; method amp at -5 dB", "Folds: 2,", "Left out: 1 record")
	wantText(t, export(exitCouldNotRun, "--method", "xrank").stderr, "tuned against the clean tensor", "--allow-oracle")
	wantText(t, export(0, "--method", "xrank", "--allow-oracle").stderr, "10 rows; the oracle column marks them")
	wantText(t, export(exitCouldNotRun, "--layout", "whole").stderr, "for --layout windows",
		"--snr 10,-5 --method none,amp,xrank")
	wantText(t, export(exitUsage, "-o", "features.xlsx").stderr, ".npz, .parquet, .arrow, .csv")
	wantText(t, export(exitUsage, "--tensor-column").stderr, "needs a .parquet or .arrow")
	wantText(t, export(exitUsage, "--snr", "loud").stderr, "none or all")
	wantText(t, ecgpipe(t, exitCouldNotRun, "export", t.TempDir(), "-o", file).stderr, "not the output of an ecgpipe run")
}

func TestViewsKeepHeaderTextHarmless(t *testing.T) {
	input := viewsCohort(t)
	out := viewsRun(t, input)
	outputs := []string{
		ecgpipe(t, 0, "report", out).stdout,
		ecgpipe(t, 0, "report", out, "--json").stdout,
		ecgpipe(t, 0, "inspect", input).stdout,
		ecgpipe(t, 0, "inspect", out, "--json").stdout,
		ecgpipe(t, 0, "inspect", out, "11", "--json").stdout,
		ecgpipe(t, 0, "inspect", out, "11", "--html", filepath.Join(out, "patient.html")).stdout,
	}
	ecgpipe(t, 0, "export", out, "-o", filepath.Join(out, "a.csv"))
	wantText(t, viewsFile(t, out, "a.csv"), `,"'=1+1 ""</script>`)
	for i, output := range append(outputs, viewsFile(t, out, "a.csv"), viewsFile(t, out, "report.html"),
		viewsFile(t, out, "patient.html")) {
		if !strings.Contains(output, "onerror=alert(1)") {
			t.Errorf("output %d lacks the text", i)
		}
		if strings.ContainsFunc(output,
			func(r rune) bool { return r != '\n' && r != '\t' && unicode.IsControl(r) || r == '\u202e' }) {
			t.Errorf("output %d holds a control code", i)
		}
	}
	if got := viewsJSON[inspectJSON](t, "inspect", out, "11").Records[0].Diagnosis; got != viewsHostile {
		t.Errorf("JSON changed the text to %q", got)
	}
}

func TestViewsSayThatARunIsUnfinished(t *testing.T) {
	input := smallCohort(t, 8)
	for _, c := range []struct{ format, shard string }{{"parquet", "0/2"}, {"arrow", "0/1"}} {
		out := t.TempDir()
		ecgpipe(t, 0, quickRun(input, out, "--format", c.format, "--shard", c.shard, "--checkpoint", "0")...)
		sharded := c.shard == "0/2"
		if !sharded {
			parts, _ := filepath.Glob(filepath.Join(out, "records", "part-*"))
			noError(t, os.Remove(parts[len(parts)-1]))
		}
		for _, args := range [][]string{{"report", out}, {"export", out, "-o", filepath.Join(out, "a.csv")}} {
			if sharded {
				wantText(t, ecgpipe(t, exitCouldNotRun, args...).stderr, "unfinished", "1 of 2 shards", "--partial")
				args = append(args, "--partial")
			}
			wantText(t, ecgpipe(t, 0, args...).stderr, "WARNING", "the run is unfinished")
		}
		wantText(t, viewsFile(t, out, "a.csv"), ",unfinished_run,")
		wantText(t, viewsFile(t, out, "report.html"), "the run is unfinished")
		wantText(t, ecgpipe(t, 0, "report", out, "--partial", "--json", "--figures", out).stdout,
			`"unfinished": "the run is unfinished`)
		wantText(t, viewsFile(t, out, "snr.svg"), "Unfinished run")

		list := viewsJSON[struct{ Patients []struct{ Patient string } }](t, "inspect", out)
		page := filepath.Join(out, "patient.html")
		wantText(t, ecgpipe(t, 0, "inspect", out, list.Patients[0].Patient, "--html", page).stderr, "the run is unfinished")
		wantText(t, viewsFile(t, page), "the run is unfinished")
	}
}

func TestLabelsAtExportGiveWhatTheyGiveAtRun(t *testing.T) {
	input, dir := viewsCohort(t), t.TempDir()
	quick := []string{"--snr", "none", "--methods", "none"}
	plain, outs := viewsRun(t, input, quick...), map[string]string{}
	for i, table := range []string{
		"record,patient,label,fold,age,troponin\ns0001lre,007,HF,0,90+,0.5\n" +
			filepath.Base(input) + "/patient002/s0003lre.hea,7,MI,1,,\ns0006lre,9,,,,broken\n",
		"Patient ID;died;healthy\n1;yes;\npatient002;no;no\n",
	} {
		file := filepath.Join(dir, fmt.Sprint(i, ".csv"))
		noError(t, os.WriteFile(file, []byte(table), 0o666))
		outs[file] = viewsRun(t, input, append(quick, "--labels", file)...)
	}
	noError(t, os.RemoveAll(input))
	early, late := filepath.Join(dir, "early.csv"), filepath.Join(dir, "late.csv")
	for file, out := range outs {
		ecgpipe(t, 0, "export", out, "-o", early)
		ecgpipe(t, 0, "export", plain, "-o", late, "--labels", file)
		if got, want := viewsFile(t, late), viewsFile(t, early); got != want {
			t.Errorf("%s: the exports differ:\n%.400s\n%.400s", file, got, want)
		}
		wantText(t, ecgpipe(t, 1, "export", plain, "-o", late, "--labels", file, "--labels-key", "x").stderr,
			"--labels-key")
	}
	wantText(t, ecgpipe(t, 0, "export", "--help").stdout, "polars does not")
}
