//go:build !race

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/format/npy"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
)

// underCap runs the program with 400 MiB of data, and returns all that it printed.
func underCap(t *testing.T, wantStatus int, args ...string) string {
	t.Helper()
	process := program(t, args...)
	capped := exec.Command(testenv.Program(t, "sh"),
		append([]string{"-c", `ulimit -d 409600; exec "$@"`, "sh"}, process.Args...)...)
	capped.Env = process.Env
	output, _ := capped.CombinedOutput()
	if capped.ProcessState.ExitCode() != wantStatus {
		t.Fatalf("%q: %v\n%.2000s", args, capped.ProcessState, output)
	}
	return string(output)
}

// lengthen makes a record last so many frames, with zeros that take no room on the disk.
func lengthen(t *testing.T, dir, record string, frames int64) {
	editHeader(t, dir, record, " 250 1000\n", fmt.Sprintf(" 250 %d\n", frames))
	noError(t, os.Truncate(filepath.Join(dir, record+".dat"), frames*12*2))
}

func TestLongSpansRunOnFewerWorkersOrAreRefused(t *testing.T) {
	input := smallCohort(t, 4)
	lengthen(t, input, "r000", 11_000_000)
	lengthen(t, input, "r001", 200_000)
	lengthen(t, input, "r002", 200_000)
	flags := []string{"--seconds", "1e6", "--workers", "8", "--methods", "leadwiener", "--snr", "20,10,5,1,-1,-5"}
	wantText(t, underCap(t, exitSomeFailed, quickRun(input, t.TempDir(), flags...)...),
		"3 records done", "r000: a span of 132,000,000 samples needs about", "of memory, and there is")
	model := filepath.Join(t.TempDir(), "model.json")
	wantText(t, underCap(t, exitCouldNotRun, "calibrate", filepath.Join(input, "r000"), "--seconds", "1e6", "-o", model),
		"needs about")
}

func TestHugeTensorsAreRefused(t *testing.T) {
	epsilons := make([]string, 100)
	for i := range epsilons {
		epsilons[i] = fmt.Sprint(i + 1)
	}
	wantText(t, underCap(t, exitCouldNotRun, "run", "--demo", "-o", t.TempDir(), "--windows", "1000", "--epsilons",
		strings.Join(epsilons, ",")),
		"needs about")

	path := filepath.Join(t.TempDir(), "big.npy")
	file, err := os.Create(path)
	noError(t, err)
	noError(t, npy.WriteHeader(file, npy.Float64, 300, 300, 300))
	header, err := file.Seek(0, 1)
	noError(t, err)
	noError(t, file.Truncate(header+8*300*300*300))
	noError(t, file.Close())
	wantText(t, underCap(t, exitCouldNotRun, "denoise", path, "-o", path+"2"), "needs about")
}
