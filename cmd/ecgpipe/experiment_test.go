package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func experimentArgs(path string, more ...string) []string {
	args := []string{"experiment", "-o", path, "--sizes", "3,4", "--ranks", "1,3", "--snr", "5,-5", "--trials", "2"}
	return append(args, more...)
}

func TestExperimentWritesRowsTablesAndPlots(t *testing.T) {
	t.Chdir(t.TempDir())
	out := ecgpipe(t, 0, experimentArgs("s.csv")...).stdout
	wantText(t, out, "Order 3, stretched, low rank (1)", "cp-oracle*", "auto", "* An oracle",
		"s.csv, s-size.svg, s-rank.svg")
	for path, want := range map[string]string{
		"s.csv": "\n3,uniform,3,1,5,0,cp-oracle,", "s-size.svg": ">Size<", "s-rank.svg": ">Rank<",
	} {
		content, _ := os.ReadFile(path)
		wantText(t, string(content), want)
	}
	if again := ecgpipe(t, 0, "experiment", "-o", "s.csv", "--status").stdout; again != out {
		t.Errorf("--status shows\n%s\nwant\n%s", again, out)
	}
	wantText(t, ecgpipe(t, exitCouldNotRun, experimentArgs("s.csv", "--seed", "2")...).stderr, "--seed 1, not --seed 2")
}

func TestExperimentShowsTablesOnlyWithTheLastShard(t *testing.T) {
	path := filepath.Join(t.TempDir(), "s.csv")
	first := ecgpipe(t, 0, experimentArgs(path, "--shard", "1/2", "--plots", "none")...).stdout
	if wantText(t, first, "incomplete", "shards with work left: 0"); strings.Contains(first, "Order 3") {
		t.Errorf("tables of half a study:\n%s", first)
	}
	wantText(t, ecgpipe(t, 0, experimentArgs(path, "--shard", "0/2", "--plots", "none")...).stdout, "Order 3, uniform")
}

func TestExperimentFullIsThePapersGrid(t *testing.T) {
	path := filepath.Join(t.TempDir(), "s.csv")
	ecgpipe(t, 0, "experiment", "-o", path, "--full", "--sizes", "2", "--ranks", "1", "--snr", "1",
		"--methods", "hooi", "--shard", "0/9")
	wantText(t, ecgpipe(t, exitCouldNotRun, "experiment", "-o", path).stderr,
		"--orders 3,4, not", "--trials 100, not", "--tune=true, not")
}

func TestExperimentResumesAfterAKill(t *testing.T) {
	t.Chdir(t.TempDir())
	grid := []string{"--trials", "60", "--methods", "cp,wiener", "--plots", "none", "--workers", "1"}
	process := program(t, experimentArgs("killed.csv", grid...)...)
	if err := process.Start(); err != nil {
		t.Fatal(err)
	}
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
		if written, _ := filepath.Glob("killed.csv"); written != nil {
			break // too quick to catch, which leaves a finished study to resume
		}
		if journals, _ := filepath.Glob("killed.csv.parts/*.journal"); journals != nil {
			if stat, err := os.Stat(journals[0]); err == nil && stat.Size() > 1000 {
				break
			}
		}
	}
	_ = process.Process.Kill()
	_ = process.Wait()
	ecgpipe(t, 0, experimentArgs("killed.csv", grid...)...)
	ecgpipe(t, 0, experimentArgs("whole.csv", grid...)...)
	got, _ := os.ReadFile("killed.csv")
	if want, _ := os.ReadFile("whole.csv"); len(got) == 0 || !bytes.Equal(got, want) {
		t.Error("the resumed study differs from an uninterrupted one")
	}
}

func TestExperimentRefusesWrongFlags(t *testing.T) {
	t.Chdir(t.TempDir())
	for flag, want := range map[string]string{
		"--methods=pca": "cp-oracle", "--shapes=round": "uniform, stretched",
		"--orders=1": "from 2 to", "--orders=5": "amp exists only",
		"--snr=nan": "--snr takes", "--trials=0": "--trials takes",
		"--trials=9000000": "divide it", "--ranks=0": "--ranks takes",
		"--sizes=99999": "cannot fit", "--workers=0": "at least 1",
		"--plots=gif": "svg, png", "--output=s.txt": "ends in .csv",
	} {
		wantText(t, ecgpipe(t, exitUsage, "experiment", "-o", "s.csv", flag).stderr, want)
	}
	if left, _ := os.ReadDir("."); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}
