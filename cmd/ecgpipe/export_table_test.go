package main

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/test/readers"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

// labelledRecord has an early, wide beat in every seven, and a pause of 4 s. Its labels lack the beat
// after the pause, and have one in it. V5 is -II/2, and lacks its samples just after the fourth beat.
func labelledRecord(t *testing.T, dir, name string, rate, seconds float64) (lead []float64) {
	t.Helper()
	var file bytes.Buffer
	labels, lead := wfdb.NewAnnotationWriter(&file, rate), make([]float64, int(seconds*rate))
	label := func(at float64, symbol string) {
		noError(t, labels.Write(wfdb.Annotation{Sample: int64(math.Round(at * rate)), Symbol: symbol}))
	}
	for k := 0; 0.2+0.8*float64(k) < seconds-0.2; k++ {
		at, width, symbol := 0.2+0.8*float64(k), 0.014, "N"
		if k%7 == 6 {
			at, width, symbol = at-0.3, 0.035, "V"
		}
		if k != 25 && (k < 21 || k > 24 || k == 23) {
			label(at, symbol)
		}
		for i := max(0, int((at-0.3)*rate)); (k < 21 || k > 24) && i < min(len(lead), int((at+0.5)*rate)); i++ {
			wave := func(centre, width float64) float64 {
				return math.Exp(-math.Pow((float64(i)/rate-at-centre)/width, 2) / 2)
			}
			lead[i] += 1.2*wave(0, width) + 0.25*wave(0.26, 0.05)
		}
	}
	other := make([]float64, len(lead))
	for i := range lead {
		lead[i] = math.Round(500*lead[i]) / 500
		if other[i] = -lead[i] / 2; float64(i) >= 2.9*rate && float64(i) < 3*rate {
			other[i] = math.NaN()
		}
	}
	noError(t, labels.Close())
	writeFile(t, file.String(), dir, name+".atr")
	header := wfdb.Header{Rate: rate, Signals: []wfdb.Signal{
		{Gain: 1000, Units: "mV", Description: "II"}, {Gain: 1000, Units: "mV", Description: "V5"},
	}}
	noError(t, wfdb.Write(filepath.Join(dir, name), header, func(yield func([][]float64, error) bool) {
		yield([][]float64{lead, other}, nil)
	}))
	return lead
}

func runWithBeats(t *testing.T, input string, more ...string) string {
	t.Helper()
	run := filepath.Join(t.TempDir(), "run")
	ecgpipe(t, 0, append([]string{"run", input, "-o", run, "--leads", "II,V5", "--seconds", "all", "--snr", "none",
		"--methods", "none", "--layout", "rhythm", "--tables", "beats,episodes", "--annotations", "atr"}, more...)...)
	return run
}

func exportTable(t *testing.T, run, table, name string, more ...string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	ecgpipe(t, 0, append([]string{"export", run, "--table", table, "-o", path}, more...)...)
	return path
}

func TestExportedBeatsHoldTheRecordedSamplesAndTheirContext(t *testing.T) {
	input := t.TempDir()
	lead := labelledRecord(t, input, "fast", 200, 320.4) // of two pieces
	labelledRecord(t, input, "slow", 125, 30)
	run := runWithBeats(t, input)
	rows := readers.Open(t, readers.PyArrow, exportTable(t, run, "beats", "x.parquet", "--tensor-column")).Rows
	const before, length = 50, 140
	matches := map[any]int{}
	for k, row := range rows {
		matches[row["match"]]++
		window, centre := row["tensor"].([]any), int(row["sample"].(float64))
		if row["record"] == "slow" {
			if peak := window[before].(float64); len(window) != 2*length || row["match"] == "found" && peak < 1.1 {
				t.Fatalf("a resampled window has %d values, and %g mV at the R peak", len(window), peak)
			}
			continue
		}
		for i, got := range window {
			at, want := centre-before+i%length, math.NaN()
			if at >= 0 && at < len(lead) && (i < length || at < 580 || at >= 600) {
				want = lead[at] * []float64{1, -0.5}[i/length]
			}
			if got := got.(float64); math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 1e-9 {
				t.Fatalf("value %d of the beat at sample %d is %g, want %g", i, centre, got, want)
			}
		}
		if k > 40 && k < 380 {
			want := 100 * (rows[k+5]["time_s"].(float64) - rows[k-5]["time_s"].(float64))
			if math.Abs(row["local_rr_ms"].(float64)-want) > 0.1 || math.Abs(row["mean_rr_ms"].(float64)-804) > 6 {
				t.Fatalf("beat %d has means of %v and %v ms, want %g and about 804", k, row["local_rr_ms"], row["mean_rr_ms"], want)
			}
		}
	}
	if matches["missed"] != 2 || matches["extra"] != 2 || rows[0]["fold"] == rows[len(rows)-1]["fold"] {
		t.Errorf("matches %v; folds %v and %v", matches, rows[0]["fold"], rows[len(rows)-1]["fold"])
	}

	spans := runWithBeats(t, input, "--every", "10", "--seconds", "10")
	joined := readers.Open(t, readers.PyArrow, exportTable(t, spans, "beats", "x.arrow", "--tensor-column")).Rows
	for k, row := range rows[:390] {
		for _, name := range []string{"time_s", "local_rr_ms", "tensor"} {
			if fmt.Sprint(joined[k][name]) != fmt.Sprint(row[name]) {
				t.Fatalf("%s of beat %d differs in a run of spans", name, k)
			}
		}
	}
	if columns := readers.Open(t, readers.Polars, exportTable(t, spans, "episodes", "x.csv")).Columns; !slices.Contains(
		columns, "record_start_s") || !slices.Contains(columns, "start_s") {
		t.Errorf("episodes of spans have the columns %v", columns)
	}
}

func TestOutsideReadersAgreeOnExportedTables(t *testing.T) {
	input := t.TempDir()
	labelledRecord(t, input, "a", 100, 90)
	labelledRecord(t, input, "b", 100, 30)
	run, labels := runWithBeats(t, input), writeFile(t, "record,patient,class\na,p,x\nb,p,y\n", t.TempDir(), "l.csv")
	for table, more := range map[string][]string{"beats": {"--window", "0.3,0.1"}, "episodes": nil} {
		more = append(more, "--labels", labels)
		want := readers.Open(t, readers.PyArrow, exportTable(t, run, table, "x.arrow", more...)).Rows
		if last := want[len(want)-1]; last["patient"] != "p" || !reflect.DeepEqual(last["fold"], want[0]["fold"]) {
			t.Errorf("--labels did not join the records of %s: %.300v", table, last)
		}
		readers.Check(t, exportTable(t, run, table, "x.parquet", more...), want)
		readers.CheckCSV(t, exportTable(t, run, table, "x.csv", more...))
	}
	kept := readers.Open(t, readers.Pandas, exportTable(t, run, "beats", "x.csv", "--window", "none"))
	if kept.Columns[len(kept.Columns)-1] != "match" {
		t.Errorf("without windows the columns are %v", kept.Columns)
	}
}

func TestExportOfTablesExplainsWhatItCannotDo(t *testing.T) {
	input, plain, file := t.TempDir(), filepath.Join(t.TempDir(), "plain"), filepath.Join(t.TempDir(), "x.npz")
	labelledRecord(t, input, "a", 100, 12)
	run := runWithBeats(t, input)
	refused := func(status int, run, want string, flags ...string) {
		t.Helper()
		wantText(t, ecgpipe(t, status, append([]string{"export", run, "-o", file}, flags...)...).stderr, want)
		if _, err := os.Stat(file); err == nil {
			t.Fatalf("%v left a file", flags)
		}
	}
	refused(2, run, "--snr chooses tensors", "--table", "beats", "--snr", "10")
	refused(2, run, "--window needs --table beats", "--window", "1,1")
	refused(2, run, "before and after", "--table", "beats", "--window", "1")
	refused(2, run, "--float32 applies", "--table", "episodes", "--float32")
	refused(1, run, "nothing is left", "--table", "beats", "--exclude-flags", "gaps")
	ecgpipe(t, 0, "run", input, "-o", plain, "--leads", "II", "--snr", "none", "--methods", "none")
	refused(1, plain, "run --tables beats", "--table", "beats")
	for _, name := range []string{"x.npz", "x.csv", "x.parquet", "x.arrow"} {
		exportTable(t, run, "episodes", name) // of which there are none
	}

	moved := filepath.Join(t.TempDir(), "moved")
	noError(t, os.Rename(input, moved))
	refused(1, run, "--recordings PATH", "--table", "beats")
	exportTable(t, run, "beats", "x.npz", "--recordings", moved)
	exportTable(t, run, "beats", "x.npz", "--window", "none")
	labelledRecord(t, moved, "a", 100, 13)
	refused(1, run, "a has changed since the run read it", "--table", "beats", "--recordings", moved)
}

func TestBeatExampleCountsMissedAndExtraBeats(t *testing.T) {
	input := t.TempDir()
	for i := range 3 {
		labelledRecord(t, input, fmt.Sprint("r", i), 200, float64(40+i))
	}
	run := runWithBeats(t, input)
	printed, err := runExample(t, "mitdb.py", exportTable(t, run, "beats", "x.npz"))
	noError(t, err)
	// Of the 120 normal labels, one a record has no beat; and one normal beat a record has no label.
	wantText(t, printed, "3 recordings, 3 missed beats, 3 extra ones", "N         120        97.5%      97.5%",
		"V          21       100.0%     100.0%")
	printed, err = runExample(t, "mitdb.py", exportTable(t, run, "episodes", "x.npz"))
	if wantText(t, printed, "--table beats"); err == nil {
		t.Error("it succeeded without beats")
	}
}
