// Package slurm writes and submits the batch script of a job array, a task a shard.
package slurm

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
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
	switch {
	case !optionPattern.MatchString(option) || strings.ContainsFunc(option, unicode.IsControl):
		return fmt.Errorf("%q is no sbatch option of the form --name or --name=value", option)
	case means(option, "--array") || means(option, "--wrap"):
		return fmt.Errorf("%s is set by submit itself", option)
	}
	return nil
}

// means reports whether an option is the named one, which sbatch lets users abbreviate.
func means(option, name string) bool {
	given, _, _ := strings.Cut(option, "=")
	return strings.HasPrefix(name, given)
}

func (a Array) has(name string) bool {
	return slices.ContainsFunc(a.Options, func(option string) bool { return means(option, name) })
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
	// --quiet would withhold the job's number, which is the only proof that there is a job.
	return slices.DeleteFunc(append(options, a.Options...), func(option string) bool { return means(option, "--quiet") })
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
