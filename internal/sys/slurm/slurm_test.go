package slurm

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
)

func TestScriptPassesWordsOnIntact(t *testing.T) {
	words := []string{"a b", `it's "so"`, "$HOME", "`id`", "$(id)", `back\slash`, "line\nbreak", "*", "", "~", "#x"}
	array := Array{Shards: 8, Tasks: []int{3}, WorkDir: t.TempDir(), LogDir: "/logs\n",
		Command: []string{"printf", `%s\0`}, Args: words}
	shell := exec.Command(testenv.Program(t, "sh"), "-c", array.Script())
	shell.Env = append(shell.Environ(), "SLURM_ARRAY_TASK_ID=3", "SLURM_CPUS_PER_TASK=5")
	output, err := shell.Output()
	want := append([]string{"--shard=3/8", "--workers=5"}, words...)
	if got := strings.Split(strings.TrimSuffix(string(output), "\x00"), "\x00"); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestRanges(t *testing.T) {
	if got := ranges([]int{0, 1, 2, 5, 7, 8}); got != "0-2,5,7-8" {
		t.Error(got)
	}
}

func TestOnlyOptionsGoIntoTheScript(t *testing.T) {
	for _, option := range []string{"--time=1\necho", "-p x", "echo", "--mail-type END", "--array=1-2", "--arr=1", ""} {
		if CheckOption(option) == nil {
			t.Errorf("%q was accepted", option)
		}
	}
	if err := CheckOption("--comment=two words"); err != nil {
		t.Error(err)
	}
}
