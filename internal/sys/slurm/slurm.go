// Package slurm writes and submits the batch script of a job array, a task a shard.
package slurm

import (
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
	"unicode"

	"github.com/ecgpipe/ecgpipe/internal/sys/atomicfile"
)

// Array is one submission.
type Array struct {
	Shards     int
	Tasks      []int    // the shards to do, ascending
	MaxRunning int      // 0 for no limit
	Options    []string // for sbatch, each as --name or --name=value
	WorkDir    string
	LogDir     string // absolute; it also gets the script
	Command    []string
	Args       []string // they follow the command and the flags for the shard and the workers
}

var optionPattern = regexp.MustCompile(`^--[a-z][a-z-]*(=|$)`)

// CheckOption refuses what cannot go into the script as one option of sbatch.
func CheckOption(option string) error {
	name, _, _ := strings.Cut(option, "=")
	switch {
	case !optionPattern.MatchString(option) || strings.ContainsFunc(option, unicode.IsControl):
		return fmt.Errorf("%q is no sbatch option of the form --name or --name=value", option)
	case name == "--array" || name == "--wrap":
		return fmt.Errorf("%s is set by submit itself", name)
	}
	return nil
}

// options returns what sbatch must obey, whatever the environment says.
func (a Array) options() []string {
	tasks := ranges(a.Tasks)
	if a.MaxRunning > 0 {
		tasks += "%" + strconv.Itoa(a.MaxRunning)
	}
	options := []string{"--array=" + tasks, "--open-mode=append"}
	if a.logsToLogDir() {
		options = append(options, "--output="+filepath.Join(strings.ReplaceAll(a.LogDir, "%", "%%"), "%A_%a.log"))
	}
	return append(options, a.Options...)
}

// Script returns the batch script.
func (a Array) Script() string {
	var script strings.Builder
	script.WriteString("#!/bin/sh\n")
	for _, option := range append([]string{"--job-name=ecgpipe"}, a.options()...) {
		fmt.Fprintf(&script, "#SBATCH %s\n", quoteOption(option))
	}
	fmt.Fprintf(&script, "\ncd %s || exit 1\n", quote(a.WorkDir))
	script.WriteString("# exec, so that Slurm's SIGTERM reaches the program, which then saves and stops.\n")
	fmt.Fprintf(&script, "exec %s \\\n", quoteAll(a.Command))
	fmt.Fprintf(&script, "  --shard=\"$SLURM_ARRAY_TASK_ID/%d\" "+
		"--workers=\"${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}\" \\\n", a.Shards)
	fmt.Fprintf(&script, "  %s\n", quoteAll(a.Args))
	return script.String()
}

// Logs says where the tasks' output goes.
func (a Array) Logs() string {
	for _, option := range a.Options {
		if pattern, ok := strings.CutPrefix(option, "--output="); ok {
			return pattern
		}
	}
	if a.logsToLogDir() {
		return a.LogDir
	}
	return filepath.Join(a.WorkDir, "slurm-*.out")
}

// Slurm's patterns for file names cannot hold a backslash, nor its script lines a control character.
func (a Array) logsToLogDir() bool {
	return !strings.ContainsFunc(a.LogDir, func(r rune) bool { return r == '\\' || unicode.IsControl(r) })
}

// Available reports whether jobs can be submitted from this machine.
func Available() error {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return errors.New("sbatch was not found; run this on a login node of the cluster, or print the script with --dry-run")
	}
	return nil
}

// Submit saves the script in LogDir, hands it to sbatch and returns the job's id.
func (a Array) Submit(ctx context.Context) (jobID string, err error) {
	if err := os.MkdirAll(a.LogDir, 0o777); err != nil {
		return "", err
	}
	path := filepath.Join(a.LogDir, "submit.sh")
	err = atomicfile.Write(path, func(w io.Writer) error {
		_, err := io.WriteString(w, a.Script())
		return err
	})
	if err != nil {
		return "", err
	}
	var complaint bytes.Buffer
	// SBATCH_PARTITION and the like beat the script's lines, but not the command line.
	sbatch := exec.CommandContext(ctx, "sbatch", slices.Concat([]string{"--parsable"}, a.options(), []string{path})...)
	sbatch.Stderr = &complaint
	output, err := sbatch.Output()
	if err != nil {
		return "", fmt.Errorf("sbatch did not take %s (%w):\n%s%s", path, err, bytes.TrimSpace(complaint.Bytes()),
			a.sizeHint(ctx, complaint.String()))
	}
	jobID, _, _ = strings.Cut(strings.TrimSpace(string(output)), ";")
	return jobID, nil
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

// ranges writes 0 1 2 5 as "0-2,5".
func ranges(numbers []int) string {
	var parts []string
	for first, last := 0, 0; first < len(numbers); first = last + 1 {
		for last = first; last+1 < len(numbers) && numbers[last+1] == numbers[last]+1; {
			last++
		}
		part := strconv.Itoa(numbers[first])
		if last > first {
			part += "-" + strconv.Itoa(numbers[last])
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, ",")
}

var plainWord = regexp.MustCompile(`^[\w%+,./:=@-]+$`)

// quote makes text one word of the shell.
func quote(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

func quoteAll(words []string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = quote(word)
	}
	return strings.Join(quoted, " ")
}

// quoteOption quotes for sbatch, which reads its lines itself and expands nothing.
func quoteOption(option string) string {
	if plainWord.MatchString(option) {
		return option
	}
	name, value, _ := strings.Cut(option, "=")
	return name + `="` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(value) + `"`
}
