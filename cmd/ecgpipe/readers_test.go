package main

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/test/readers"
)

func TestOutsideReadersOpenAnExportOfMeasures(t *testing.T) {
	out := t.TempDir()
	ecgpipe(t, 0, "run", smallCohort(t, 3), "-o", out, "--snr", "10", "--methods", "robust", "--layout", "waves,rhythm")
	folder := readRunFolder(t, out)
	for _, name := range []string{"x.csv", "x.parquet", "x.arrow"} {
		path := filepath.Join(t.TempDir(), name)
		ecgpipe(t, 0, "export", out, "-o", path, "--layout", "waves,rhythm", "--columns", "quality,noise_kind,start_s")
		for _, table := range readers.Tables(t, path) {
			nulls := 0
			for _, row := range table.Rows {
				record := row["record"].(string)
				want := slices.Concat(folder.tensors["waves"][record][0].Values, folder.tensors["rhythm"][record][0].Values)
				for i, column := range table.Columns[len(table.Columns)-len(want):] {
					got, isNumber := row[column].(float64)
					if math.IsNaN(want[i]) && row[column] == nil {
						nulls++
					} else if !isNumber || !(math.Abs(got-want[i]) <= 1e-12*math.Abs(want[i])) {
						t.Errorf("%s, %s: %s of %s is %v, want %v", table.Reader, name, column, record, row[column], want[i])
					}
				}
			}
			if len(table.Rows) != 3 || nulls == 0 {
				t.Errorf("%s, %s: %d rows, %d nulls", table.Reader, name, len(table.Rows), nulls)
			}
		}
	}
}

func TestOutsideReadersOpenAStudy(t *testing.T) {
	// Some SNRs have a fraction, but none in the first hundred rows.
	for _, flags := range [][]string{
		{"--snr", "5,2.5,-0.5", "--trials", "40", "--methods", "cp,amp,xrank"}, {"--snr", "5,-20", "--trials", "1", "--tune"},
	} {
		path := filepath.Join(t.TempDir(), "s.csv")
		args := append([]string{"experiment", "-o", path, "--sizes", "3", "--ranks", "1", "--shapes", "uniform",
			"--plots", "none"}, flags...)
		shown := ecgpipe(t, 0, args...).stdout
		if again := ecgpipe(t, 0, args...).stdout; again != shown {
			t.Errorf("read back, the study shows\n%s\nwant\n%s", again, shown)
		}
		readers.CheckCSV(t, path)
	}
}

func TestOutsideReadersOpenPrintedSignals(t *testing.T) {
	// After 150 zeros come a fraction in the first signal, a gap in the second, and a whole number in the third.
	dir := writeFiles(t, map[string]string{
		"r.dat": strings.Repeat("\x80", 3*150) + "\x81\x00\x84",
		"r.hea": "r 3 100 151\nr.dat 80 4 8 0 0 0 0 II, é\nr.dat 80 4 8 0 0 0 0 V1\nr.dat 80 4 8 0 0 0 0 V2\n",
	})
	noisy, _ := noisyRecord(t)
	for _, args := range [][]string{
		{filepath.Join(dir, "r")}, {filepath.Join(dir, "r"), "--digital"}, {filepath.Join(dir, "r"), "--signals", "1"},
		{noisy, "--from", "8000", "--to", "8600"}, {noisy, "--from", "8000", "--to", "8600", "--method", "robust"},
	} {
		printed := ecgpipe(t, 0, append([]string{"signals"}, args...)...).stdout
		readers.CheckCSV(t, writeFile(t, printed, t.TempDir(), "s.csv"))
	}
	wantText(t, ecgpipe(t, 0, "signals", filepath.Join(dir, "r")).stdout, "V2\n0.0,0.0,0\n0,0,0\n", "\n0.25,NaN,1\n")
}

func TestWFDBPythonReadsWhatSignalsWrites(t *testing.T) {
	noisy, _ := noisyRecord(t)
	table := writeFile(t, "time,I,II\n"+strings.Repeat("%g,0.123456789,-1e-3\n", 300), t.TempDir(), "t.csv")
	times := make([]any, 300)
	for i := range times {
		times[i] = float64(i) / 128
	}
	writeFile(t, fmt.Sprintf(readFile(t, table), times...), table)
	span := []string{noisy, "--from", "8000", "--to", "8600"}
	for want, sources := range map[string][][]string{
		"100 [ii ABP I V1] [uV mmHg mV mV]": {span},
		"100 [ii ABP I V1] [mV mmHg mV mV]": {
			append(span[:5:5], "--method", "robust"), append(span[:5:5], "--method", "leadwiener"),
		},
		"250 [V2 I] [mV mV]": {{filepath.Join(smallCohort(t, 1), "r000"), "--signals", "V2,I"}},
		"128 [I II] [mV mV]": {{table, "--input-unit", "mV"}},
	} {
		for _, args := range sources {
			path := filepath.Join(t.TempDir(), "w-1")
			ecgpipe(t, 0, slices.Concat([]string{"signals", "-o", path}, args)...)
			record := readers.WFDB(t, path)
			if got := fmt.Sprint(record.Rate, record.Signals, record.Units); got != want {
				t.Errorf("%q: got %s, want %s", args, got, want)
			}
			for s, values := range printedSignals(t, args...) {
				withinAStep := func(a, b float64) bool {
					return math.Abs(a-b) <= 0.51/record.Gains[s] || math.IsNaN(a) && math.IsNaN(b)
				}
				if !slices.EqualFunc(record.Physical[s], values, withinAStep) {
					t.Errorf("%q: signal %d differs", args, s)
				}
			}
		}
	}
}

func TestWFDBPythonReadsSyntheticRecords(t *testing.T) {
	path := filepath.Join(smallCohort(t, 1), "r000")
	got := readers.WFDB(t, path).Physical
	if len(got) != 12 || !slices.EqualFunc(got, printedSignals(t, path), slices.Equal) {
		t.Error("wfdb-python reads other values")
	}
}
