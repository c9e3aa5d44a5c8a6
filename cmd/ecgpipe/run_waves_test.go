package main

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ecgpipe/ecgpipe/output"
)

// runOfBeats runs the layouts of the median beat on four records, of which r001 is flat.
func runOfBeats(t *testing.T) (input, out string, command []string, said outcome) {
	input, out = writeCohort(t, t.TempDir(), 4, 250, 6), t.TempDir()
	writeFile(t, string(make([]byte, len(readFile(t, input, "r001.dat")))), input, "r001.dat")
	command = []string{"run", input, "-o", out, "--layout", "beat,waves", "--snr", "20", "--methods", "auto,robust"}
	return input, out, command, ecgpipe(t, 0, command...)
}

func TestARunOfBeatsFlagsWhatItCannotMeasure(t *testing.T) {
	input, out, command, said := runOfBeats(t)
	if strings.Count(said.stderr, "skip it: beat (auto); waves (auto)") != 1 || strings.Contains(said.stdout, " -\n") {
		t.Errorf("it said:\n%s%s", said.stderr, said.stdout)
	}
	wantText(t, said.stdout, "no_beats: 1 record")
	wantText(t, readFile(t, out, "manifest.json"), `"units"`, `"mV*ms"`)
	check := func() {
		t.Helper()
		folder, err := output.Open(out)
		noError(t, err)
		for row, err := range folder.Records() {
			noError(t, err)
			for _, layout := range []string{"beat", "waves"} {
				for rows, err := range folder.Tensors(layout, row.Record) {
					noError(t, err)
					flat := row.Record == "r001"
					if slices.Contains(row.Flags, "no_beats") != flat || len(rows) != 3 ||
						slices.ContainsFunc(rows[0].Values, func(v float64) bool { return math.IsNaN(v) != flat }) {
						t.Errorf("%s has the flags %v, and in %s %v", row.Record, row.Flags, layout, rows[0].Values)
					}
				}
			}
		}
	}
	check()
	noError(t, os.Chtimes(filepath.Join(input, "r001.dat"), time.Time{}, time.Unix(1e9, 0))) // it is read again
	ecgpipe(t, 0, command...)
	check()
	wantText(t, ecgpipe(t, 0, "report", out).stdout, "1 no_beats: r001", "waves layout")
	ecgpipe(t, 0, "report", out, "--json")
	wantText(t, ecgpipe(t, 0, "export", out, "-o", filepath.Join(out, "x.csv"), "--layout", "waves",
		"--exclude-flags", "no_beats").stdout, "Left out: 1 record")
	if plain := ecgpipe(t, 0, quickRun(input, t.TempDir())...); strings.Contains(plain.stdout, "no_beats") {
		t.Errorf("a run without these layouts has their flags:\n%s", plain.stdout)
	}
}

func TestInspectDrawsTheMedianBeat(t *testing.T) {
	type view struct {
		Records []struct {
			Features struct{ Beat [][]*float64 }
			Error    string `json:"median_beat_error"`
			Median   *struct {
				Samples   [][]*float64        `json:"samples_mv"`
				Intervals map[string]*float64 `json:"intervals_ms"`
			} `json:"median_beat"`
		}
	}
	input, out, _, _ := runOfBeats(t)
	page := filepath.Join(t.TempDir(), "page.html")
	for _, source := range []string{out, input} {
		wantText(t, ecgpipe(t, 0, "inspect", source, "r000", "--html", page).stdout, "Median of", "=QRS=", "ms · QT ")
		wantText(t, readFile(t, page), `data-wave="P"`, `data-wave="QRS"`, "The median beat of V6", "<dt>PR</dt>")
	}
	wantText(t, ecgpipe(t, 0, "inspect", out, "r001", "--html", page).stdout, "no whole heartbeat")
	wantText(t, readFile(t, page), "no whole heartbeat")
	if flat := viewsJSON[view](t, "inspect", out, "r001").Records[0]; flat.Median.Intervals["qt"] != nil {
		t.Error("a flat record has a QT interval")
	}
	r := viewsJSON[view](t, "inspect", out, "r000").Records[0]
	if qrs := *r.Median.Intervals["qrs"]; qrs < 60 || qrs > 140 || *r.Median.Samples[1][50] != *r.Features.Beat[1][30] {
		t.Errorf("QRS is %g ms, or the beat is not the stored one", qrs)
	}
	noError(t, os.Remove(filepath.Join(input, "r000.dat")))
	wantText(t, ecgpipe(t, 0, "inspect", out, "r000").stdout, "The median beat is not shown")
	if r := viewsJSON[view](t, "inspect", out, "r000").Records[0]; r.Median != nil || r.Error == "" {
		t.Errorf("without the recording: %+v", r)
	}
}
