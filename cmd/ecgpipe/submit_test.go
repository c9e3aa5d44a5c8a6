//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/ecgpipe/ecgpipe/internal/synth"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
)

func TestSubmitChecksTheRunAndPrintsItsScript(t *testing.T) {
	input, out := smallCohort(t, 12), filepath.Join(t.TempDir(), "out")
	submit := func(status int, flags ...string) outcome {
		own := []string{"submit", "--shards", "3", "--cpus", "4", "--time", "1:00", "--sbatch=--comment=a b", "--dry-run",
			"--"}
		return ecgpipe(t, status, append(own, quickRun(input, out, flags...)...)...)
	}
	wantText(t, submit(0).stdout, "#SBATCH --array=0-2\n", "--cpus-per-task=4", "--time=1:00", `--comment="a b"`,
		"--methods=xrank")
	wantText(t, submit(exitUsage, "--methods", "pca").stderr, "valid:")
	wantText(t, submit(exitUsage, "--shard", "0/3").stderr, "--shards")
	wantText(t, ecgpipe(t, exitUsage, "submit", "--shards", "3").stderr, "after --")
	if _, err := os.Stat(out); err == nil {
		t.Error("the output folder was made")
	}

	ecgpipe(t, 0, quickRun(input, out, "--shard", "1/3")...)
	wantText(t, submit(0).stdout, "--array=0,2\n")
	if script := submit(0, "--overwrite").stdout; !strings.Contains(script, "--array=0-2\n") ||
		strings.Contains(script, "overwrite") {
		t.Errorf("with --overwrite:\n%s", script)
	}
	ecgpipe(t, 0, quickRun(input, out, "--shard", "0/3")...)
	ecgpipe(t, 0, quickRun(input, out, "--shard", "2/3")...)
	wantText(t, submit(0).stdout, "Nothing to submit")

	// A record that arrives later reopens its shard, and the run, until that shard has taken it in.
	writeCohort(t, input, 24, 250, 4)
	ecgpipe(t, 0, quickRun(input, out, "--shard", "0/3")...)
	wantText(t, submit(0).stdout, "--array=1-2\n")
	wantText(t, ecgpipe(t, 0, "status", out).stdout, "unfinished")
}

// fakeSlurm puts an sbatch with the given body first on the path, beside an scontrol that knows one limit.
func fakeSlurm(t *testing.T, body string) {
	dir := t.TempDir()
	for name, body := range map[string]string{"sbatch": body, "scontrol": "echo 'MaxArraySize = 301'"} {
		noError(t, os.WriteFile(filepath.Join(dir, name), []byte("#!/bin/sh\n"+body+"\n"), 0o777))
	}
	t.Setenv("PATH", dir+":"+os.Getenv("PATH"))
}

func TestSubmitErasesNothingUntilTheJobIsAccepted(t *testing.T) {
	input, out := smallCohort(t, 4), t.TempDir()
	submit := func(status int, shards string, flags ...string) outcome {
		own := []string{"submit", "--shards", shards, "--partition", "long", "--"}
		return ecgpipe(t, status, append(own, quickRun(input, out, flags...)...)...)
	}
	fakeSlurm(t, "echo 'sbatch: error: Invalid job array specification' >&2; exit 1")
	submit(exitCouldNotRun, "5000")
	ecgpipe(t, 0, quickRun(input, out)...)
	wantText(t, submit(exitCouldNotRun, "5000", "--overwrite").stderr, "5000 shards", "MaxArraySize, which is 301")
	wantLikeFresh(t, input, out)

	// The tasks here start even before sbatch returns.
	t.Setenv(actAsProgram, "1")
	arguments := filepath.Join(t.TempDir(), "arguments")
	fakeSlurm(t, `echo "$@" >`+arguments+`; for script; do :; done
		for task in 0 1; do SLURM_ARRAY_TASK_ID=$task sh "$script" >&2 || exit 1; done; echo 7`)
	wantText(t, submit(exitCouldNotRun, "2", "--overwrite", "--leads", "IX").stderr, "stays as it is")
	wantLikeFresh(t, input, out)
	wantText(t, submit(0, "2", "--overwrite", "--seed", "2").stdout, "Submitted job 7")
	wantLikeFresh(t, input, out, "--seed", "2")
	// Only the command line beats SBATCH_PARTITION and SBATCH_ARRAY_INX.
	wantText(t, readFile(t, arguments), "--partition=long", "--array=0-1")

	wantText(t, submit(0, "2", "--seed", "2").stdout, "Nothing to submit")
	noError(t, synth.WriteRecord(input, "r001", 50, 250, 4))
	wantText(t, submit(0, "2", "--seed", "2").stdout, "1 of 2 shards")
	wantLikeFresh(t, input, out, "--seed", "2")
}

// usePrivateSlurm never uses a cluster that this machine may belong to.
func usePrivateSlurm(t *testing.T) {
	conf := os.Getenv("ECGPIPE_SLURM_CONF")
	if conf == "" {
		testenv.Missing(t, "no private Slurm is running; .ci/slurm starts one")
	}
	t.Setenv("SLURM_CONF", conf)
	t.Setenv(actAsProgram, "1")
}

func slurmCommand(t *testing.T, args ...string) string {
	t.Helper()
	output, err := exec.Command(args[0], args[1:]...).CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", args, err, output)
	}
	return string(output)
}

func jobNumber(printed string) string { return strings.TrimSuffix(strings.Fields(printed)[2], ":") }

func waitForJob(t *testing.T, job string) {
	waitFor(t, "job "+job, 200*time.Millisecond, func() bool {
		return slurmCommand(t, "squeue", "--noheader", "--jobs", job) == ""
	})
}

func TestSlurmArraySurvivesACancelledTask(t *testing.T) {
	usePrivateSlurm(t)
	t.Setenv("SBATCH_PARTITION", "absent")
	base := filepath.Join(t.TempDir(), `it's "100%a" $HOME`)
	input, out, single := writeCohort(t, filepath.Join(base, "in"), 36, 500, 60), filepath.Join(base, "out"), t.TempDir()
	submit := func(want string) (job string) {
		printed := ecgpipe(t, 0, "submit", "--shards", "3", "--cpus", "1", "--time", "10", "--partition", "test",
			"--", "run", input, "-o", out, "--checkpoint", "0s").stdout
		wantText(t, printed, want)
		return jobNumber(printed)
	}

	job := submit("3 of 3 shards")
	waitFor(t, "task 1", 5*time.Millisecond, func() bool { return savedParts(out, "part-s00001-*") > 0 })
	slurmCommand(t, "scancel", job+"_1")
	waitForJob(t, job)
	shards := readRunFolder(t, out).status.Shards
	if !shards[0].Finished || shards[1].Done == 0 || shards[1].Remaining == 0 || !shards[2].Finished {
		t.Fatalf("after the cancel: %+v", shards)
	}
	log, err := os.ReadFile(filepath.Join(out, ".slurm", job+"_1.log"))
	noError(t, err)
	wantText(t, string(log), "interrupted; what was done is saved")
	ecgpipe(t, exitCouldNotRun, "report", out)
	ecgpipe(t, exitCouldNotRun, "export", out, "-o", filepath.Join(base, "x.csv"))

	waitForJob(t, submit("1 of 3 shards"))
	ecgpipe(t, 0, "run", input, "-o", single)
	wantSameRun(t, out, single)
}
