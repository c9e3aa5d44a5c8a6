//go:build unix

package main

import (
	"bytes"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
	"github.com/ecgpipe/ecgpipe/output"
)

// waitFor polls; the limit only keeps a broken test from hanging.
func waitFor(t *testing.T, what string, pause time.Duration, happened func() bool) {
	t.Helper()
	for limit := time.Now().Add(3 * time.Minute); !happened(); time.Sleep(pause) {
		if time.Now().After(limit) {
			t.Fatal("gave up waiting for " + what)
		}
	}
}

func TestKilledRunsResumeToTheSameOutput(t *testing.T) {
	const records = 120
	input, whole := smallCohort(t, records), t.TempDir()
	noError(t, os.Truncate(filepath.Join(input, "r002.dat"), 10))
	ecgpipe(t, exitSomeFailed, quickRun(input, whole)...)
	random := rand.New(rand.NewPCG(1, 2))
	for _, format := range []string{store.Parquet, store.Arrow} {
		out := t.TempDir()
		args := quickRun(input, out, "--checkpoint", "3ms", "--format", format)
		kills := 0
		for done := 0; done < records-1 && kills < 30; kills++ {
			process, before := program(t, args...), savedParts(out, "part-*")
			noError(t, process.Start())
			ended := make(chan struct{}, 1)
			go func() {
				_ = process.Wait()
				ended <- struct{}{}
			}()
			// One kill in three hits the start-up and its clean-up, the others the writing.
			delay := time.Duration(random.IntN(25_000)) * time.Microsecond
			if kills%3 != 0 {
				waitFor(t, "a part", 200*time.Microsecond, func() bool {
					return len(ended) > 0 || savedParts(out, "part-*") > before
				})
				delay /= 4
			}
			time.Sleep(delay)
			_ = process.Process.Kill()
			<-ended
			if _, err := output.Open(out); err == nil {
				done = readRunFolder(t, out).status.Done // what a kill leaves must be sound, too
			}
			if stray, _ := filepath.Glob(filepath.Join(out, "[rw]*", ".*")); stray != nil {
				t.Fatalf("other readers would trip on %q", stray)
			}
		}
		t.Logf("%s: %d kills", format, kills)
		ecgpipe(t, exitSomeFailed, args...)
		wantSameRun(t, out, whole)
	}
}

func TestInterruptSavesAndASecondRunIsKeptOut(t *testing.T) {
	input, whole := smallCohort(t, 150), t.TempDir()
	ecgpipe(t, 0, quickRun(input, whole)...)
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		out := t.TempDir()
		var output bytes.Buffer
		process := program(t, quickRun(input, out, "--checkpoint", "0s")...)
		process.Stdout, process.Stderr = &output, &output
		noError(t, process.Start())
		t.Cleanup(func() { _ = process.Process.Kill() })
		waitFor(t, "a part", time.Millisecond, func() bool { return savedParts(out, "part-*") > 0 })
		noError(t, process.Process.Signal(syscall.SIGSTOP))
		wantText(t, ecgpipe(t, exitCouldNotRun, quickRun(input, out)...).stderr, "in use by another run")
		wantText(t, ecgpipe(t, exitCouldNotRun, quickRun(input, out, "--overwrite", "--seed", "2")...).stderr,
			"in use by another run")
		noError(t, process.Process.Signal(signal))
		noError(t, process.Process.Signal(syscall.SIGCONT))
		if _ = process.Wait(); process.ProcessState.ExitCode() != exitCouldNotRun {
			t.Errorf("%v: %v", signal, process.ProcessState)
		}
		wantText(t, output.String(), "interrupted", "remaining")
		wantText(t, ecgpipe(t, 0, "status", out).stdout, "unfinished")
		wantText(t, ecgpipe(t, 0, quickRun(input, out)...).stdout, "had been done before")
		wantSameRun(t, out, whole)
	}
}

// A limit on the size of files makes writes fail part-way, as a full disk does, and needs no root.
func TestRunResumesAfterAFullDisk(t *testing.T) {
	for _, format := range []string{store.Parquet, store.Arrow} {
		input, out, whole := smallCohort(t, 2), t.TempDir(), t.TempDir()
		args := quickRun(input, out, "--format", format)
		ecgpipe(t, 0, args...)
		writeCohort(t, input, 12, 250, 4)
		process := program(t, args...)
		limited := exec.Command(testenv.Program(t, "sh"),
			append([]string{"-c", `ulimit -f 64; exec "$@"`, "sh"}, process.Args...)...)
		limited.Env = process.Env
		output, _ := limited.CombinedOutput()
		wantText(t, string(output), "cannot write "+out, "the same command")
		if status := readRunFolder(t, out).status; limited.ProcessState.ExitCode() != exitCouldNotRun || status.Done != 2 ||
			status.Remaining != 10 {
			t.Errorf("%v, %+v", limited.ProcessState, status)
		}
		ecgpipe(t, 0, args...)
		ecgpipe(t, 0, quickRun(input, whole)...)
		wantSameRun(t, out, whole)
	}
}

func TestResumeRetriesFailedTakesInNewAndRedoesLostRecords(t *testing.T) {
	input, out, whole := smallCohort(t, 3), t.TempDir(), t.TempDir()
	noError(t, os.Remove(filepath.Join(input, "r001.dat")))
	ecgpipe(t, exitSomeFailed, quickRun(input, out)...)
	ecgpipe(t, exitSomeFailed, quickRun(input, out)...)
	writeCohort(t, input, 5, 250, 4)
	wantText(t, ecgpipe(t, 0, quickRun(input, out)...).stdout, "5 records done", "2 records had been done before")
	ecgpipe(t, 0, quickRun(input, whole)...)
	wantSameRun(t, out, whole)

	part := filepath.Join(out, "windows", "part-s00000-000000.parquet")
	noError(t, os.Remove(part))
	wantText(t, ecgpipe(t, 0, "status", out, "--json").stdout, `"remaining":2,"finished":false`)
	ecgpipe(t, 0, quickRun(input, out)...)
	wantSameRun(t, out, whole)
}

func TestOtherSettingsAreRefusedByName(t *testing.T) {
	input, out, labels := smallCohort(t, 2), t.TempDir(), filepath.Join(t.TempDir(), "labels.csv")
	noError(t, os.WriteFile(labels, []byte("record,diagnosis\nr000,a\n"), 0o666))
	ecgpipe(t, 0, quickRun(input, out, "--labels", labels)...)
	noError(t, os.WriteFile(labels, []byte("record,diagnosis\nr000,b\n"), 0o666))
	wantText(t, ecgpipe(t, exitCouldNotRun,
		quickRun(smallCohort(t, 1), out, "--labels", labels, "--seed", "7", "--shard", "0/2")...).stderr,
		"--seed: 1 there, 7 now", "number of shards", "inputs:", "--labels: the content", "--overwrite")
	fresh := t.TempDir()
	ecgpipe(t, 0, quickRun(input, out, "--seed", "7", "--layout", "whole", "--format", "arrow", "--overwrite")...)
	ecgpipe(t, 0, quickRun(input, fresh, "--seed", "7", "--layout", "whole")...)
	wantSameRun(t, out, fresh)
}
