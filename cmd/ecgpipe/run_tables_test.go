package main

import (
	"bytes"
	"cmp"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/test/readers"
	"github.com/ecgpipe/ecgpipe/output"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

func tablesRun(input, out string, flags ...string) []string {
	return append([]string{"run", input, "-o", out, "--snr", "none", "--methods", "none", "--layout", "whole",
		"--epsilons", "0.1", "--leads", "II,V2", "--tables", "beats,episodes"}, flags...)
}

// tableRows returns a table's rows by record, and within a record as stored.
func tableRows(t *testing.T, dir, name string) (all []output.Row) {
	t.Helper()
	folder, err := output.Open(dir)
	noError(t, err)
	for rows, err := range folder.Table(name) {
		noError(t, err)
		all = append(all, rows...)
	}
	slices.SortStableFunc(all, func(a, b output.Row) int {
		return cmp.Compare(a["record"].(string), b["record"].(string))
	})
	return all
}

func wantSameTables(t *testing.T, got, want string) {
	t.Helper()
	wantSameRun(t, got, want)
	for _, name := range []string{"beats", "episodes"} {
		if !reflect.DeepEqual(tableRows(t, got, name), tableRows(t, want, name)) {
			t.Errorf("the tables of %s differ", name)
		}
		parts, _ := os.ReadDir(filepath.Join(got, name))
		if len(parts) != savedParts(got, "part-*") {
			t.Errorf("%s has %d files for %d parts", name, len(parts), savedParts(got, "part-*"))
		}
	}
}

// foundBeats returns the samples of the beats in some records of 250 Hz.
func foundBeats(t *testing.T, input string) map[string][]int64 {
	out, samples := t.TempDir(), map[string][]int64{}
	ecgpipe(t, 0, tablesRun(input, out, "--seconds", "all")...)
	for _, row := range tableRows(t, out, "beats") {
		samples[row["record"].(string)] = append(samples[row["record"].(string)], row["sample"].(int64))
	}
	return samples
}

func labelBeats(t *testing.T, path, symbol string, samples []int64) {
	var content bytes.Buffer
	writer := wfdb.NewAnnotationWriter(&content, 250)
	for _, sample := range samples {
		noError(t, writer.Write(wfdb.Annotation{Sample: sample, Symbol: symbol}))
	}
	noError(t, writer.Close())
	writeFile(t, content.String(), path)
}

// wantReadableTables requires the outside readers to find every value, and no other rows.
func wantReadableTables(t *testing.T, dir string) {
	t.Helper()
	manifest, err := store.ReadManifest(dir)
	noError(t, err)
	for name, columns := range manifest.Tables {
		rows := tableRows(t, dir, name)
		for _, row := range rows {
			for _, c := range columns {
				if _, known := row[c.Name]; !known {
					row[c.Name] = nil
				}
			}
		}
		if len(rows) > 0 { // Check takes no empty table
			readers.Check(t, filepath.Join(dir, name), rows)
		}
		for _, found := range readers.Tables(t, filepath.Join(dir, name)) {
			if len(found.Columns) != len(columns) || len(found.Rows) != len(rows) {
				t.Errorf("%s finds %d rows in %s, and the columns %q", found.Reader, len(found.Rows), name, found.Columns)
			}
		}
	}
}

func TestSpansTogetherHaveTheRowsOfTheWhole(t *testing.T) {
	input := writeCohort(t, t.TempDir(), 1, 250, 481.9)
	// Leaving beats out makes pauses: across the joins of spans, and across that of two blocks.
	given := slices.DeleteFunc(foundBeats(t, input)["r000"], func(sample int64) bool {
		return sample/250 >= 58 && sample/250 < 62 || sample/250 >= 235 && sample/250 < 365
	})
	labelBeats(t, filepath.Join(input, "r000.atr"), "N", given)
	inTime := func(dir, name, column string) []output.Row {
		rows := tableRows(t, dir, name)
		for _, row := range rows {
			delete(row, "record")
		}
		slices.SortStableFunc(rows, func(a, b output.Row) int {
			return cmp.Compare(a[column].(float64), b[column].(float64))
		})
		return rows
	}
	for _, source := range []string{"--annotations", "--at"} {
		whole := t.TempDir()
		ecgpipe(t, 0, tablesRun(input, whole, source, "atr", "--seconds", "all")...)
		beats, episodes := inTime(whole, "beats", "time_s"), inTime(whole, "episodes", "start_s")
		crosses := func(e output.Row) bool { return e["start_s"].(float64) < 60 && e["end_s"].(float64) > 60 }
		if beats[len(beats)-1]["time_s"].(float64) < 480 || source == "--at" && !slices.ContainsFunc(episodes, crosses) {
			t.Fatalf("no beat is in the remainder, or no episode crosses a join: %v", episodes)
		}
		for _, seconds := range []string{"60", "7.3"} {
			out := t.TempDir()
			for _, shard := range []string{"1/2", "0/2"} {
				ecgpipe(t, 0, tablesRun(input, out, source, "atr", "--every", seconds, "--seconds", seconds, "--shard", shard)...)
			}
			if !reflect.DeepEqual(inTime(out, "beats", "time_s"), beats) {
				t.Errorf("%s, spans of %s s: the beats differ", source, seconds)
			}
			if got := inTime(out, "episodes", "start_s"); !reflect.DeepEqual(got, episodes) {
				t.Errorf("%s, spans of %s s: the episodes are\n%v, not\n%v", source, seconds, got, episodes)
			}
		}
	}
}

func TestBeatsAreMatchedWithTheirLabels(t *testing.T) {
	input := writeCohort(t, t.TempDir(), 1, 250, 20)
	found := foundBeats(t, input)["r000"]
	labels := slices.Clone(found)
	labels[5] = (found[5] + found[6]) / 2
	labelBeats(t, filepath.Join(input, "r000.atr"), "A", labels)
	for _, format := range []string{store.Parquet, store.Arrow} {
		out := t.TempDir()
		ecgpipe(t, 0, tablesRun(input, out, "--annotations", "atr", "--format", format, "--snr", "-10")...)
		rows := tableRows(t, out, "beats")
		missed := output.Row{"record": "r000", "patient": rows[0]["patient"], "time_s": float64(labels[5]) / 250,
			"sample": labels[5], "reference": "A", "reference_class": "S", "match": "missed"}
		if len(rows) != len(found)+1 || rows[4]["match"] != "found" || rows[4]["class"] != "N" || rows[0]["rr_ms"] != nil ||
			rows[4]["next_rr_ms"] != rows[5]["rr_ms"] || rows[5]["match"] != "extra" || rows[5]["reference"] != nil ||
			!reflect.DeepEqual(rows[6], missed) || len(tableRows(t, out, "episodes")) != 0 {
			t.Errorf("%s: %v", format, rows)
		}
		t.Run(format, func(t *testing.T) { wantReadableTables(t, out) })
	}
}

func TestTablesOpenWhenEveryRecordFails(t *testing.T) {
	out := t.TempDir()
	ecgpipe(t, exitSomeFailed, tablesRun(smallCohort(t, 1), out, "--annotations", "atr")...)
	wantText(t, readRunFolder(t, out).records["r000"].Reason, "r000.atr")
	wantReadableTables(t, out)
}

func TestTablesFollowTheirInputs(t *testing.T) {
	input, out := writeCohort(t, t.TempDir(), 4, 250, 12), t.TempDir()
	found := foundBeats(t, input)
	for record, samples := range found {
		labelBeats(t, filepath.Join(input, record+".atr"), "N", samples)
	}
	rerun := func(status int, said string) {
		t.Helper()
		result, fresh := ecgpipe(t, status, tablesRun(input, out, "--annotations", "atr")...), t.TempDir()
		wantText(t, result.stdout+result.stderr, said)
		ecgpipe(t, status, tablesRun(input, fresh, "--annotations", "atr", "--workers", "1")...)
		wantSameTables(t, out, fresh)
	}
	rerun(0, "4 records done")
	rerun(0, "4 records had been done")
	labelBeats(t, filepath.Join(input, "r001.atr"), "V", found["r001"][1:])
	rerun(0, "1 record changed")
	noError(t, os.Truncate(filepath.Join(input, "r002.atr"), 41))
	rerun(exitSomeFailed, "r002.atr")
	moveRecord(t, input, t.TempDir(), "r002")
	rerun(0, "1 record removed")

	part := filepath.Join(out, "beats", "part-s00000-000000.parquet")
	content := []byte(readFile(t, part))
	content[40] ^= 1
	writeFile(t, string(content), part)
	folder, err := output.Open(out)
	noError(t, err)
	for _, err := range folder.Table("beats", "r000") {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("reading a damaged file gives %v", err)
		}
	}
	rerun(0, part)
	parts, _ := filepath.Glob(filepath.Join(out, "episodes", "*"))
	noError(t, os.Remove(parts[0]))
	wantText(t, ecgpipe(t, 0, "status", out).stdout, parts[0])
	rerun(0, parts[0])

	wantText(t, ecgpipe(t, exitCouldNotRun, tablesRun(input, out)...).stderr, "annotations")
	ecgpipe(t, 0, tablesRun(input, out, "--tables", "none", "--overwrite")...)
	manifest := readFile(t, out, "manifest.json")
	if _, err := os.Stat(filepath.Dir(part)); err == nil || strings.Contains(manifest, `"tables"`) ||
		strings.Contains(manifest, `"annotations"`) || strings.Contains(manifest, `"at"`) {
		t.Errorf("the tables outlast their run: %s", manifest)
	}
}

func TestASpanIsDoneAgainWhenTheSignalAroundItChanges(t *testing.T) {
	input, out, fresh := writeCohort(t, t.TempDir(), 1, 250, 20), t.TempDir(), t.TempDir()
	ecgpipe(t, 0, tablesRun(input, out, "--seconds", "10")...)
	header, _, _ := strings.Cut(readFile(t, input, "r000.hea"), "\n")
	writeFile(t, strings.Replace(readFile(t, input, "r000.hea"), header, strings.Replace(header, "5000", "2500", 1), 1),
		input, "r000.hea")
	wantText(t, ecgpipe(t, 0, tablesRun(input, out, "--seconds", "10")...).stdout, "1 record changed")
	ecgpipe(t, 0, tablesRun(input, fresh, "--seconds", "10")...)
	wantSameTables(t, out, fresh)
}

func TestTablesSurviveKills(t *testing.T) {
	input, whole, out := smallCohort(t, 60), t.TempDir(), t.TempDir()
	ecgpipe(t, 0, tablesRun(input, whole)...)
	random, args := rand.New(rand.NewPCG(1, 2)), tablesRun(input, out, "--checkpoint", "3ms")
	for range 8 {
		process, before := program(t, args...), savedParts(out, "part-*")
		noError(t, process.Start())
		ended := make(chan struct{}, 1)
		go func() {
			_ = process.Wait()
			ended <- struct{}{}
		}()
		waitFor(t, "a part", 200*time.Microsecond, func() bool {
			return len(ended) > 0 || savedParts(out, "part-*") > before
		})
		time.Sleep(time.Duration(random.IntN(6000)) * time.Microsecond)
		_ = process.Process.Kill()
		<-ended
		tableRows(t, out, "beats") // what a kill leaves must be sound, too
	}
	ecgpipe(t, 0, args...)
	wantSameTables(t, out, whole)
}

func TestTheSettingsOfTablesAreCheckedAndSubmitted(t *testing.T) {
	input, out := smallCohort(t, 1), t.TempDir()
	wantText(t, ecgpipe(t, exitUsage, quickRun(input, out, "--annotations", "atr")...).stderr, "--annotations", "tables")
	wantText(t, ecgpipe(t, exitUsage, tablesRun(input, out, "--at", "a/b.atr")...).stderr, "--at", "extension")
	run := tablesRun(input, out, "--annotations", "atr", "--at", "qrs")
	script := ecgpipe(t, 0, append([]string{"submit", "--shards", "2", "--dry-run", "--"}, run...)...).stdout
	wantText(t, script, "--tables=beats,episodes", "--annotations=atr", "--at=qrs")
}
