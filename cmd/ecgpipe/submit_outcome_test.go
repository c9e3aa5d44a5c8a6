//go:build unix

package main

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"testing"
)

// submission is a finished run, and a job that would replace it with one of another seed.
type submission struct {
	*testing.T
	input, out string
}

func newSubmission(t *testing.T) submission {
	s := submission{t, smallCohort(t, 4), t.TempDir()}
	ecgpipe(t, 0, quickRun(s.input, s.out)...)
	t.Setenv(actAsProgram, "1")
	return s
}

func (s submission) submit(status int, options ...string) outcome {
	s.Helper()
	args := []string{"submit", "--shards", "2"}
	for _, option := range options {
		args = append(args, "--sbatch="+option)
	}
	return ecgpipe(s, status, append(append(args, "--"), quickRun(s.input, s.out, "--overwrite", "--seed", "2")...)...)
}

func (s submission) files() map[string]string {
	files := map[string]string{}
	noError(s, filepath.WalkDir(s.out, func(path string, entry fs.DirEntry, err error) error {
		if files[path] = ""; err == nil && !entry.IsDir() {
			files[path] = readFile(s, path)
		}
		return err
	}))
	return files
}

// Each body of a fake sbatch may begin with this, to have the tasks run side by side.
const runTasks = `for script; do :; done; tasks() {
	for task; do SLURM_ARRAY_TASK_ID=$task sh "$script" >&2 & done; wait; }; `

func TestSubmitChangesNothingWithoutAJobNumber(t *testing.T) {
	s := newSubmission(t)
	for range 2 {
		before := s.files()
		for _, body := range []string{"true", "echo slurm 22.05.8", "echo 0", "echo '3 jobs ahead'", "echo 7 >&2"} {
			fakeSlurm(t, body)
			wantText(t, s.submit(exitCouldNotRun).stderr, "no job number")
		}
		fakeSlurm(t, "echo 'sbatch: Job 9 to start at noon' >&2")
		for _, option := range []string{"--test-only", "--test"} {
			said := s.submit(0, option)
			wantText(t, said.stdout+said.stderr, "Nothing was submitted", "start at noon")
		}
		if !maps.Equal(s.files(), before) {
			t.Error("the folder has changed")
		}
		noError(t, os.MkdirAll(filepath.Join(s.out, ".slurm"), 0o777))
		writeFile(t, "an earlier job's", s.out, ".slurm", "submit.sh")
	}
}

func TestSubmitFindsTheJobNumberAndThenReplacesTheRun(t *testing.T) {
	for _, body := range []string{
		"echo '7;west'", "echo 'Welcome, 3 jobs wait'; echo 7; echo bye", "echo 'Submitted batch job 7 on cluster west'",
		`case "$*" in *--qui*) ;; *) echo 7;; esac`,
	} {
		s := newSubmission(t)
		t.Setenv("SBATCH_WAIT", "0")
		fakeSlurm(t, body)
		wantText(t, s.submit(0, "--quiet", "--qui", "--parsable", "--wait-all-nodes=1").stdout, "Submitted job 7:")
		if status := readRunFolder(t, s.out).status; status.Finished || status.Done != 0 {
			t.Errorf("%s: %+v", body, status)
		}
	}
}

func TestAJobThatMayNeverStartErasesNothing(t *testing.T) {
	s := newSubmission(t)
	fakeSlurm(t, "echo 7")
	for _, option := range []string{"--hold", "--hol", "--begin=now+1hour", "--dependency=afterok:6"} {
		wantText(t, s.submit(0, option).stdout, "Submitted job 7", "until the job's first task starts")
	}
	// sbatch --wait exits with 0 if the job is cancelled in the queue.
	wantText(t, s.submit(exitCouldNotRun, "--wait").stderr, "before any task")
	fakeSlurm(t, "echo 7; exit 1")
	wantText(t, s.submit(exitCouldNotRun).stderr, "before any task")
	fakeSlurm(t, "echo 7")
	for _, value := range []string{"", "1", "YES"} {
		t.Setenv("SBATCH_WAIT", value)
		wantText(t, s.submit(exitCouldNotRun).stderr, "before any task")
	}
	fakeSlurm(t, "echo 7; kill $$")
	wantText(t, s.submit(exitCouldNotRun, "--wait").stderr, "the job goes on")
	wantLikeFresh(t, s.input, s.out)

	// That job starts at last: first while its inputs cannot be read, and then when they can.
	startTasks := func() {
		slurmCommand(t, "sh", "-c", runTasks+"tasks 0 1", "sh", filepath.Join(s.out, ".slurm", "submit.sh"))
	}
	for _, name := range []string{"r000", "r001", "r002", "r003"} {
		noError(t, os.Truncate(filepath.Join(s.input, name+".dat"), 0))
	}
	startTasks()
	writeCohort(t, s.input, 4, 250, 4)
	wantLikeFresh(t, s.input, s.out)
	startTasks()
	wantLikeFresh(t, s.input, s.out, "--seed", "2")
}

func TestAJobThatWasWaitedForIsJudgedByItsFolder(t *testing.T) {
	s := newSubmission(t)
	fakeSlurm(t, runTasks+"echo 7; tasks 0 1")
	wantText(t, s.submit(0, "--wait").stdout, "4 records done")
	wantLikeFresh(t, s.input, s.out, "--seed", "2")

	writeCohort(t, s.input, 5, 250, 4)
	fakeSlurm(t, "echo 7")
	resume := append([]string{"submit", "--shards", "2", "--sbatch=--wait", "--"},
		quickRun(s.input, s.out, "--seed", "2")...)
	wantText(t, ecgpipe(t, exitCouldNotRun, resume...).stderr, "work left")

	noError(t, os.Remove(filepath.Join(s.input, "r003.dat")))
	fakeSlurm(t, runTasks+"echo 7; tasks 0; exit 3")
	wantText(t, s.submit(exitCouldNotRun, "--wait").stderr, "work left")
	fakeSlurm(t, runTasks+"echo 7; tasks 0 1; exit 3")
	wantText(t, s.submit(exitSomeFailed, "--wait").stderr, "1 record failed")
}

func TestSlurmTestsHoldsAndWaits(t *testing.T) {
	usePrivateSlurm(t)
	s := newSubmission(t)
	before := s.files()
	wantText(t, s.submit(0, "--test-only").stderr, "to start at")
	wantText(t, s.submit(exitCouldNotRun, "--version").stderr, "no job number")
	if !maps.Equal(s.files(), before) {
		t.Error("the folder has changed")
	}
	job := jobNumber(s.submit(0, "--hold", "--quiet").stdout)
	wantLikeFresh(t, s.input, s.out)
	slurmCommand(t, "scontrol", "release", job)
	waitForJob(t, job)
	wantLikeFresh(t, s.input, s.out, "--seed", "2")

	noError(t, os.Remove(filepath.Join(s.input, "r003.dat")))
	wantText(t, s.submit(exitSomeFailed, "--wait").stderr, "1 record failed")
}
