package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/synth"
)

// wantLikeFresh requires that a folder is what a first run would give.
func wantLikeFresh(t *testing.T, input, out string, flags ...string) {
	t.Helper()
	fresh := t.TempDir()
	ecgpipe(t, 0, quickRun(input, fresh, flags...)...)
	wantSameRun(t, out, fresh)
}

func moveRecord(t *testing.T, from, to, name string) {
	t.Helper()
	noError(t, os.MkdirAll(to, 0o777))
	for _, ext := range []string{".hea", ".dat"} {
		noError(t, os.Rename(filepath.Join(from, name+ext), filepath.Join(to, name+ext)))
	}
}

func TestOverwriteWaitsForAGoodRecord(t *testing.T) {
	input, out := smallCohort(t, 3), t.TempDir()
	ecgpipe(t, 0, quickRun(input, out)...)
	for flags, reason := range map[string]string{
		"--leads I,IX": "3 failed, such as r000: no lead IX", "--start 100": "3 skipped", "--filter lowpass200": "3 failed",
	} {
		result := ecgpipe(t, exitCouldNotRun, quickRun(input, out, append(strings.Fields(flags), "--overwrite")...)...)
		wantText(t, result.stderr, "stays as it is", reason)
		wantLikeFresh(t, input, out)
	}
}

func TestARerunFollowsTheInputs(t *testing.T) {
	for _, format := range []string{"parquet", "arrow"} {
		input, out := smallCohort(t, 6), t.TempDir()
		command := quickRun(input, out, "--format", format)
		ecgpipe(t, 0, command...)

		// The same size and the same time, as after unpacking an archive.
		info, err := os.Stat(filepath.Join(input, "r000.dat"))
		noError(t, err)
		noError(t, synth.WriteRecord(input, "r000", 99, 250, 4))
		noError(t, os.Chtimes(filepath.Join(input, "r000.dat"), info.ModTime(), info.ModTime()))
		moveRecord(t, input, filepath.Join(input, "moved"), "r001")
		moveRecord(t, input, t.TempDir(), "r002")
		writeFile(t, readFile(t, input, "r003.hea")+"# age: 40\n", input, "r003.hea")
		wantText(t, ecgpipe(t, 0, command...).stdout,
			"1 record added, 1 record changed and done again, 1 record relabelled, 2 records removed", "3 records had been done")
		wantLikeFresh(t, input, out)
		for _, table := range []string{"whole", "windows"} {
			parts, _ := filepath.Glob(filepath.Join(out, table, "*"))
			for _, part := range parts {
				if format == "arrow" && strings.Contains(readFile(t, part), "r002") {
					t.Errorf("other readers would still find r002 in %s", part)
				}
			}
		}
		if again := ecgpipe(t, 0, command...).stdout; strings.Contains(again, "Since the last run") {
			t.Error(again)
		}
	}
}

func TestAMovedRecordChangesItsShard(t *testing.T) {
	input, out := smallCohort(t, 6), t.TempDir()
	for round := range 4 {
		for index := range 5 {
			ecgpipe(t, 0, quickRun(input, out, "--shard", fmt.Sprintf("%d/5", index))...)
		}
		wantLikeFresh(t, input, out)
		moveRecord(t, input, filepath.Join(input, "moved"), fmt.Sprintf("r%03d", round))
	}
}

func TestAnAbsentInputRemovesNothing(t *testing.T) {
	one, two, out := smallCohort(t, 2), t.TempDir(), t.TempDir()
	noError(t, synth.WriteRecord(two, "x", 7, 250, 4))
	command := append(quickRun(one, out), two)
	wantAllThere := func() {
		t.Helper()
		if folder := readRunFolder(t, out); len(folder.tensors["whole"]) != 3 {
			t.Errorf("%+v", folder.status)
		}
	}
	ecgpipe(t, 0, command...)
	moveRecord(t, two, t.TempDir(), "x") // as an unmounted disk leaves its folder
	wantText(t, ecgpipe(t, 0, command...).stderr, "they stay", two)
	wantAllThere()
	noError(t, os.Remove(two))
	ecgpipe(t, exitCouldNotRun, command...)
	wantAllThere()

	// The headers are there, but no samples at all.
	noError(t, synth.WriteRecord(two, "x", 7, 250, 4))
	for _, file := range []string{filepath.Join(one, "r000.dat"), filepath.Join(one, "r001.dat"),
		filepath.Join(two, "x.dat")} {
		writeFile(t, "version https://git-lfs.github.com/spec/v1\n", file)
	}
	wantText(t, ecgpipe(t, exitCouldNotRun, command...).stderr, "stays as it is", "LFS")
	wantAllThere()
}

func TestEveryCommandNamesADamagedPartAndRunMendsIt(t *testing.T) {
	input := smallCohort(t, 3)
	for _, format := range []string{"parquet", "arrow"} {
		name := "part-s00000-000001." + format
		for harm, tables := range map[string][]string{
			"cut records": {"records"}, "cut windows": {"windows"},
			"delete records": {"records"}, "delete whole": {"whole"}, "delete all": {"records", "whole", "windows"},
		} {
			out, file := t.TempDir(), filepath.Join(t.TempDir(), "x.csv")
			command := quickRun(input, out, "--format", format, "--checkpoint", "0s")
			ecgpipe(t, 0, command...)
			for _, table := range tables {
				if strings.HasPrefix(harm, "cut") {
					noError(t, os.Truncate(filepath.Join(out, table, name), 700))
				} else {
					noError(t, os.Remove(filepath.Join(out, table, name)))
				}
			}
			part := filepath.Join(out, tables[0], name)
			wantText(t, ecgpipe(t, 0, "status", out).stdout, part, "unfinished")
			refused := map[bool]int{true: exitCouldNotRun}[harm != "delete records" && harm != "delete all"]
			wantText(t, ecgpipe(t, refused, "export", out, "-o", file).stderr, part)
			wantText(t, ecgpipe(t, 0, "export", out, "-o", file, "--partial").stdout, "2 records")
			wantText(t, ecgpipe(t, refused, "report", out).stderr, part)
			wantText(t, ecgpipe(t, 0, "inspect", out).stderr, part)
			wantText(t, ecgpipe(t, 0, command...).stderr, part)
			wantLikeFresh(t, input, out)
		}
	}
}

func TestAChangedByteInAPartIsNoticed(t *testing.T) {
	input, out := smallCohort(t, 2), t.TempDir()
	command := quickRun(input, out, "--format", "arrow")
	ecgpipe(t, 0, command...)
	part := filepath.Join(out, "whole", "part-s00000-000000.arrow")
	content := []byte(readFile(t, part))
	content[len(content)/2] ^= 0x10
	writeFile(t, string(content), part)
	wantText(t, ecgpipe(t, exitCouldNotRun, "export", out, "-o", filepath.Join(out, "x.csv")).stderr, part, "checksum")
	wantText(t, ecgpipe(t, 0, command...).stderr, part)
	wantLikeFresh(t, input, out)
}

func TestCalibrateWritesOverNoInput(t *testing.T) {
	input, noise := smallCohort(t, 2), smallCohort(t, 1)
	labels := writeFile(t, "record,patient\nr000,a\n", t.TempDir(), "x.csv")
	for _, target := range []string{labels, filepath.Join(input, "r001.hea"), filepath.Join(noise, "r000.dat")} {
		before := readFile(t, target)
		result := ecgpipe(t, exitUsage, "calibrate", input, "--labels", labels, "--noise",
			"record:"+filepath.Join(noise, "r000"), "-o", target)
		if wantText(t, result.stderr, "overwrite the input"); readFile(t, target) != before {
			t.Errorf("%s was touched", target)
		}
	}
}
