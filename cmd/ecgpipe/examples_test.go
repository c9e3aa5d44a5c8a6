package main

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/synth"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
)

func runExample(t *testing.T, name string, args ...string) (string, error) {
	script := filepath.Join(testenv.Root(), "examples", name)
	python := testenv.Python(t, "numpy", "sklearn")
	printed, err := exec.Command(python, append([]string{script}, args...)...).CombinedOutput()
	return string(printed), err
}

func TestExamplesLearnFromTargetsAndExplainTheirAbsence(t *testing.T) {
	input, out, table := t.TempDir(), t.TempDir(), "record,fold,kind\n"
	for i := range 60 {
		name := fmt.Sprint("r", i)
		header, samples := synth.Generate(synth.Spec{Name: name, Patient: uint64(i), Rate: 100, Seconds: 6})
		for k := 1; i%2 == 1 && k < len(samples); k += 2 { // negated, which only signed features can tell
			samples[k-1], samples[k] = ^samples[k-1], ^samples[k]
		}
		writeFile(t, string(header), input, name+".hea")
		writeFile(t, string(samples), input, name+".dat")
		table += fmt.Sprintf("%s,%d,%s\n", name, 1+i/6, []string{"upright", "negated"}[i%2])
	}
	writeFile(t, table, out, "labels.csv")
	run, file := filepath.Join(out, "run"), filepath.Join(out, "x.npz")
	ecgpipe(t, 0, "run", input, "-o", run, "--snr", "none", "--methods", "none", "--layout", "waves,rhythm")

	ecgpipe(t, 0, "export", run, "-o", file)
	for name, want := range map[string]string{"train_classifier.py": "60 unknown", "ptbxl.py": "export with --targets"} {
		printed, err := runExample(t, name, file)
		if wantText(t, printed, want); err == nil {
			t.Errorf("%s succeeded without labels", name)
		}
	}
	ecgpipe(t, 0, "export", run, "-o", file, "--layout", "waves,rhythm", "--labels", filepath.Join(out, "labels.csv"),
		"--targets", "kind")
	printed, err := runExample(t, "ptbxl.py", file)
	noError(t, err)
	wantText(t, printed, "macro AUC 1.000", "6 records of fold 10, 2 classes")
}
