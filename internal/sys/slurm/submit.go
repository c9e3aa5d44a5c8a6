package slurm

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/sys/atomicfile"
)

// State is what is known of a job when sbatch has ended.
type State int

// The states of a job.
const (
	Tested   State = iota // --test-only: there is no job
	Queued                // it starts as soon as there is room
	Deferred              // it waits for a release, a time or another job, or was lost sight of
	Ended                 // sbatch waited for it; its tasks may have failed, or never have started
)

// Job is the outcome of a submission.
type Job struct {
	ID      string
	State   State
	Status  int    // sbatch's; once the job has ended, the highest of its tasks
	Remarks string // all else that sbatch printed
}

// Available reports whether jobs can be submitted from this machine.
func Available() error {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return errors.New("sbatch was not found; run this on a login node of the cluster, or print the script with --dry-run")
	}
	return nil
}

// Submit saves the script in LogDir and hands it to sbatch. It calls queued as soon as the job has
// a number. sbatch's exit status proves nothing: it is 0 after a mere test, and after --wait it is
// the tasks'. If no job comes of it, the script of the job before is put back.
func (a Array) Submit(ctx context.Context, queued func(id string)) (Job, error) {
	path := filepath.Join(a.LogDir, "submit.sh")
	undo, err := saveScript(path, a.Script())
	if err != nil {
		return Job{}, err
	}
	job, err := a.sbatch(ctx, path, queued)
	switch {
	case job.ID != "":
		job.State = a.stateAfter(job.Status)
		return job, nil
	case err != nil:
		err = fmt.Errorf("sbatch did not take the job (%w):\n%s%s", err, job.Remarks, a.sizeHint(ctx, job.Remarks))
	case !a.has("--test-only"):
		err = errors.New(strings.TrimSpace("sbatch gave no job number, so nothing was changed; " +
			"look for the job with squeue before you submit again\n" + job.Remarks))
	}
	undo()
	return job, err
}

func (a Array) stateAfter(status int) State {
	switch {
	case status < 0: // sbatch was killed, and the job goes on
		return Deferred
	case status > 0 || a.waits():
		return Ended
	case a.has("--hold") || a.has("--dependency") || a.has("--begin"):
		return Deferred
	}
	return Queued
}

// waits reads SBATCH_WAIT as sbatch does, for which an empty value means yes.
func (a Array) waits() bool {
	value, set := os.LookupEnv("SBATCH_WAIT")
	number, _ := strconv.Atoi(value)
	return a.has("--wait") || set && (value == "" || strings.EqualFold(value, "yes") || number != 0)
}

func saveScript(path, script string) (undo func(), err error) {
	write := func(content string) error {
		return atomicfile.Write(path, func(w io.Writer) error {
			_, err := io.WriteString(w, content)
			return err
		})
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return nil, err
	}
	undo = func() { _, _ = os.Remove(path), os.Remove(filepath.Dir(path)) } // the folder stays if it holds logs
	if earlier, err := os.ReadFile(path); err == nil {
		undo = func() { _ = write(string(earlier)) }
	}
	return undo, write(script)
}

// A site's wrapper of sbatch may print other lines too, or drop --parsable.
var jobLine = regexp.MustCompile(`^(?:Submitted batch job )?([1-9]\d*)(?:;\S+| on cluster \S+)?$`)

func (a Array) sbatch(ctx context.Context, script string, queued func(id string)) (job Job, err error) {
	// SBATCH_PARTITION and the like beat the script's lines, but not the command line.
	sbatch := exec.CommandContext(ctx, "sbatch", slices.Concat([]string{"--parsable"}, a.options(), []string{script})...)
	var remarks, complaint bytes.Buffer
	sbatch.Stderr = &complaint
	output, err := sbatch.StdoutPipe()
	if err = errors.Join(err, sbatch.Start()); err != nil {
		return job, err
	}
	for lines := bufio.NewScanner(output); lines.Scan(); {
		if match := jobLine.FindStringSubmatch(strings.TrimSpace(lines.Text())); match != nil && job.ID == "" {
			job.ID = match[1]
			queued(job.ID)
		} else {
			fmt.Fprintln(&remarks, lines.Text())
		}
	}
	_, _ = io.Copy(io.Discard, output) // past a line too long to scan
	err = sbatch.Wait()
	job.Status, job.Remarks = sbatch.ProcessState.ExitCode(), strings.TrimSpace(remarks.String()+complaint.String())
	return job, err
}

var arrayLimit = regexp.MustCompile(`MaxArraySize\s*=\s*(\d+)`)

// sizeHint names the limit behind Slurm's "Invalid job array specification".
func (a Array) sizeHint(ctx context.Context, complaint string) string {
	if !strings.Contains(strings.ToLower(complaint), "array") {
		return ""
	}
	limit := "1001 unless the cluster sets it"
	config, _ := exec.CommandContext(ctx, "scontrol", "show", "config").Output()
	if match := arrayLimit.FindSubmatch(config); match != nil {
		limit = string(match[1])
	}
	return fmt.Sprintf("\nThe job has %d shards, and Slurm takes no more than MaxArraySize, which is %s", a.Shards, limit)
}
