package main

import (
	"encoding/csv"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/synth"
)

var everyFour = []string{"--every", "4", "--seconds", "4"}

func exportedRows(t *testing.T, out string, flags ...string) (rows []map[string]string) {
	t.Helper()
	file := filepath.Join(t.TempDir(), "x.csv")
	ecgpipe(t, 0, append([]string{"export", out, "-o", file}, flags...)...)
	lines, err := csv.NewReader(strings.NewReader(readFile(t, file))).ReadAll()
	noError(t, err)
	for _, line := range lines[1:] {
		rows = append(rows, map[string]string{})
		for i, title := range lines[0] {
			rows[len(rows)-1][title] = line[i]
		}
	}
	return rows
}

func TestSpansEqualThoseRunSingly(t *testing.T) {
	input, out := writeCohort(t, t.TempDir(), 2, 250, 13), t.TempDir()
	flags := []string{"--seconds", "5", "--filter", "0.5-40", "--rate", "200", "--noise", "mix", "--methods",
		"xrank,leadwiener", "--layout", "whole,windows,rhythm"}
	said := ecgpipe(t, 0, quickRun(input, out, append(flags, "--start", "0.1", "--every", "3.3")...)...)
	wantText(t, said.stdout, "8 records done", "so they overlap")
	spans := readRunFolder(t, out)
	for _, start := range []string{"0.1", "3.4", "6.7", "10"} {
		alone := t.TempDir()
		ecgpipe(t, 0, quickRun(input, alone, append(flags, "--start", start)...)...)
		single := readRunFolder(t, alone)
		for name, want := range single.records {
			if want.Record += "@" + start; !reflect.DeepEqual(spans.records[want.Record], want) ||
				fmt.Sprint(want.Measures["start_s"]) != start {
				t.Errorf("%+v\nwant %+v", spans.records[want.Record], want)
			}
			for layout, records := range single.tensors {
				for i, row := range records[name] {
					sameBits := func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }
					if !slices.EqualFunc(spans.tensors[layout][want.Record][i].Values, row.Values, sameBits) {
						t.Errorf("%s differs in row %d of %s", want.Record, i, layout)
					}
				}
			}
		}
	}
}

func TestSpansFollowAGrowingRecordingInShards(t *testing.T) {
	const bytesASecond = 250 * 12 * 2
	input, out := writeCohort(t, t.TempDir(), 1, 250, 50), t.TempDir()
	editHeader(t, input, "r000", " 250 12500\n", " 250\n")
	samples := readFile(t, input, "r000.dat")
	writeFile(t, samples[:43*bytesASecond], input, "r000.dat")
	wantText(t, ecgpipe(t, 0, quickRun(input, out, everyFour...)...).stdout, "11 records done", "1 short")
	writeFile(t, samples, input, "r000.dat")
	wantText(t, ecgpipe(t, 0, quickRun(input, out, everyFour...)...).stdout, "13 records done",
		"2 records added, 1 record changed", "10 records had been done before")
	wantLikeFresh(t, input, out, everyFour...)
	wantText(t, ecgpipe(t, exitCouldNotRun, quickRun(input, out, "--seconds", "all")...).stderr,
		"--every: 4 there, unset now", "--seconds: 4 there, all now")

	sharded := t.TempDir()
	submit := append([]string{"submit", "--shards", "2", "--dry-run", "--"}, quickRun(input, sharded, everyFour...)...)
	ecgpipe(t, 0, quickRun(input, sharded, append(everyFour, "--shard", "1/2")...)...)
	wantText(t, ecgpipe(t, 0, submit...).stdout, "--array=0\n", "--every=4")
	ecgpipe(t, 0, quickRun(input, sharded, append(everyFour, "--shard", "0/2")...)...)
	wantText(t, ecgpipe(t, 0, submit...).stdout, "Nothing to submit")
	wantSameRun(t, sharded, out)
	wantText(t, ecgpipe(t, 0, "report", out).stdout, "13 records")
}

func TestSpansShareLabelsAndFolds(t *testing.T) {
	input, plain, labelled := writeCohort(t, t.TempDir(), 6, 250, 12), t.TempDir(), t.TempDir()
	writeFile(t, "nonsense\n", input, "r005.hea")
	table := writeFile(t, "record,patient,diagnosis,dose\nr001,P1,flutter,5\nr002,P1,block,7\n", t.TempDir(), "l.csv")
	ecgpipe(t, exitSomeFailed, quickRun(input, plain, everyFour...)...)
	ecgpipe(t, exitSomeFailed, quickRun(input, labelled, append(everyFour, "--labels", table)...)...)
	if row := readRunFolder(t, plain).records["r005@0"]; row.Status != "failed" || row.Patient != "r005" ||
		row.Measures["start_s"] != 0.0 {
		t.Errorf("%+v", row)
	}
	rows, folds := exportedRows(t, plain, "--labels", table), map[string]string{}
	if len(rows) != 15 || !reflect.DeepEqual(rows, exportedRows(t, labelled)) {
		t.Errorf("%d rows, or labels give others at export than at run", len(rows))
	}
	for _, row := range rows {
		recording, start, _ := strings.Cut(row["record"], "@")
		want := map[string]string{"r001": "P1 flutter 5", "r002": "P1 block 7"}[recording]
		if want == "" {
			want = recording + "  "
		}
		if got := row["patient"] + " " + row["diagnosis"] + " " + row["dose"]; got != want || row["start_s"] != start ||
			folds[row["patient"]] != "" && folds[row["patient"]] != row["fold"] {
			t.Errorf("%s: %q from %s s, in fold %s", row["record"], got, row["start_s"], row["fold"])
		}
		folds[row["patient"]] = row["fold"]
	}
	model := filepath.Join(t.TempDir(), "model.json")
	wantText(t, ecgpipe(t, exitSomeFailed, append([]string{"calibrate", input, "-o", model}, everyFour...)...).stdout,
		"15 records", "5 patients")
}

func TestSpansAreDuplicatesOnlyIfTheyAreCopies(t *testing.T) {
	input, out := t.TempDir(), t.TempDir()
	header, samples := synth.Generate(synth.Spec{Name: "late", Rate: 250, Seconds: 16})
	clear(samples[:len(samples)/2]) // the spans from 0, 2, 4 and 6 s all begin to move at 8 s
	writeFile(t, string(header), input, "late.hea")
	writeFile(t, string(samples), input, "late.dat")
	flagged := func(flags ...string) (names []string) {
		ecgpipe(t, 0, quickRun(input, out, append(flags, "--overwrite")...)...)
		stored := readRunFolder(t, out).records
		for _, row := range exportedRows(t, out) {
			isCopy := strings.Contains(row["flags"], "duplicate")
			if isCopy != (stored[row["record"]].DuplicateOf != "") {
				t.Errorf("the run and the export differ on %s", row["record"])
			} else if isCopy {
				names = append(names, row["record"])
			}
		}
		return names
	}
	if names := flagged("--every", "2", "--seconds", "10"); names != nil {
		t.Errorf("%q are flagged", names)
	}
	writeFile(t, strings.Repeat(string(samples[len(samples)/2:]), 2), input, "late.dat")
	if names := flagged("--every", "8", "--seconds", "8"); !slices.Equal(names, []string{"late@0", "late@8"}) {
		t.Errorf("%q are flagged", names)
	}
}

func TestWholeRecordingsAndUnreadSignal(t *testing.T) {
	input, out := writeCohort(t, t.TempDir(), 2, 100, 200), t.TempDir()
	const unread = "most of the signal is left unread"
	said := ecgpipe(t, 0, quickRun(input, out)...).stderr
	if wantText(t, said, "3 min of their 6.7 min", "--every N", "--seconds all"); strings.Count(said, unread) != 1 {
		t.Errorf("it is not said once:\n%s", said)
	}
	for _, flags := range [][]string{{"--seconds", "100"}, {"--every", "150", "--seconds", "5"}, {"--seconds", "all"}} {
		if said := ecgpipe(t, 0, quickRun(input, out, append(flags, "--overwrite")...)...); strings.Contains(said.stderr,
			unread) {
			t.Errorf("%q: %s", flags, said.stderr)
		}
	}
	whole, exact := readRunFolder(t, out), t.TempDir()
	ecgpipe(t, 0, quickRun(input, exact, "--seconds", "200")...)
	wantSameRun(t, out, exact)
	if names := slices.Sorted(maps.Keys(whole.records)); !slices.Equal(names, []string{"r000", "r001"}) {
		t.Error(names)
	}
	wantText(t, ecgpipe(t, exitUsage, quickRun(input, t.TempDir(), "--seconds", "all", "--every", "30")...).stderr,
		"--seconds: spans that start every 30 s need a length")

	editHeader(t, input, "r000", " 100 20000\n", " 100 12000000\n")
	noError(t, os.Truncate(filepath.Join(input, "r000.dat"), 12_000_000*12*2))
	wantText(t, ecgpipe(t, exitSomeFailed, quickRun(input, t.TempDir(), "--seconds", "all")...).stdout,
		"1 record done", "r000: ", " GB", "--every 300")
}

func TestOlderFoldersTakeTheStartFromTheirSettings(t *testing.T) {
	for _, name := range []string{"v1/all", "v1/calibrated"} {
		_, out, _ := releasedRun(t, name)
		editManifest(t, out, func(manifest map[string]any) { manifest["settings"].(map[string]any)["start"] = 1.5 })
		if measures := readRunFolder(t, out).records["r000"].Measures; !reflect.DeepEqual(measures,
			map[string]any{"start_s": 1.5}) {
			t.Errorf("%s: %v", name, measures)
		}
	}
}
