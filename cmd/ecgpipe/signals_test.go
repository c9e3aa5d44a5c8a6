package main

import (
	"compress/gzip"
	"encoding/csv"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
)

// TestSignalsMatchRdsamp compares with what the WFDB C library printed.
func TestSignalsMatchRdsamp(t *testing.T) {
	dir := testenv.Data(t, "wfdb")
	table, err := os.ReadFile(filepath.Join(dir, "cases.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		c := strings.Split(line, "\t")
		t.Run(filepath.Base(c[0]), func(t *testing.T) {
			args := []string{"signals", filepath.Join(dir, c[0]), "--from", c[1], "--to", c[2]}
			if c[3] != "all" {
				args = append(args, "--signals", c[3])
			}
			if c[4] == "digital" {
				args = append(args, "--digital")
			}
			printed := ecgpipe(t, 0, args...)
			// This record's "III" is a copy of its "I".
			if c[0] == "100_3chan" {
				wantText(t, printed.stderr, "III = II − I holds only with other factors")
			} else if printed.stderr != "" {
				t.Errorf("unexpected warnings: %s", printed.stderr)
			}
			got, err := csv.NewReader(strings.NewReader(printed.stdout)).ReadAll()
			if err != nil {
				t.Fatal(err)
			}
			want := signalsExpected(t, filepath.Join(dir, c[5]))
			if len(got)-1 != len(want) || len(got[0]) != len(want[0]) {
				t.Fatalf("%d rows of %d, want %d of %d", len(got)-1, len(got[0]), len(want), len(want[0]))
			}
			for i, row := range want {
				for k, cell := range row {
					// rdsamp shows a gap of this format-80 record as -128.
					if cell == "-128" && strings.HasPrefix(c[0], "multi-segment") {
						cell = "NaN"
					}
					a, err := strconv.ParseFloat(got[i+1][k], 64)
					b, _ := strconv.ParseFloat(cell, 64)
					if err != nil || math.IsNaN(a) != math.IsNaN(b) || math.Abs(a-b) > 5.1e-9 {
						t.Fatalf("row %d, column %d: %s, want %s", i, k, got[i+1][k], cell)
					}
				}
			}
		})
	}
}

func signalsExpected(t *testing.T, path string) (rows [][]string) {
	t.Helper()
	zipped, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	reader, err := gzip.NewReader(strings.NewReader(string(zipped)))
	if err != nil {
		t.Fatal(err)
	}
	content, err := io.ReadAll(reader)
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(content)) {
		rows = append(rows, strings.Fields(line))
	}
	return rows
}

func TestSignals(t *testing.T) {
	dir := t.TempDir()
	for name, content := range map[string]string{
		"r.hea":   "r 3 360 2\nr.dat 16 -2/mV 16 0 0 4 0 a, \"b\"\nr.dat 16 10/mV 16 0 0 7 0 =cmd\x1b\nr.dat 16 1\n",
		"r.dat":   "\x00\x00\x01\x00\x02\x00\x04\x00\x00\x80\x06\x00",
		"cut.hea": "cut 1 360 100\nr.dat 16\n",
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	record := filepath.Join(dir, "r")
	for want, flags := range map[string][]string{
		"\"a, \"\"b\"\"\",signal2\n0,2\n-2,6\n": {"--signals", "0,2", "--to", "99"},
		"signal2,signal2\n6,6\n":                {"--signals", "2,2", "--from", "1", "--digital"},
		"signal2\n2\n6\n":                       {"--signals", "#2"},
		"signal2\n":                             {"--signals", "2", "--to", "0"},
	} {
		if got := ecgpipe(t, 0, append([]string{"signals", record}, flags...)...).stdout; got != want {
			t.Errorf("%v: %q, want %q", flags, got, want)
		}
	}
	got := ecgpipe(t, 0, "signals", record+".hea", "--signals", "=CMD\x1b")
	wantText(t, got.stdout, "'=cmd", "\n0.1\nNaN\n")
	wantText(t, got.stderr, "checksum")
	if strings.Contains(got.stdout+got.stderr, "\x1b") {
		t.Error("a control character reached the terminal")
	}
	wantText(t, ecgpipe(t, exitUsage, "signals", record, "--signals", "3").stderr, `"3" names 0 signals`, "2 ()")
	wantText(t, ecgpipe(t, exitUsage, "signals", record, "--from", "3").stderr, "beyond the record's 2 frames")
	wantText(t, ecgpipe(t, exitUsage, "signals", record, "--from", "2", "--to", "1").stderr, "--to")
	wantText(t, ecgpipe(t, exitUsage, "signals", dir).stderr, "holds 2 records")
	wantText(t, ecgpipe(t, exitCouldNotRun, "signals", record+"x").stderr, "no such folder, zip or record")
	cut := ecgpipe(t, exitCouldNotRun, "signals", filepath.Join(dir, "cut"))
	if cut.stdout != "" || !strings.Contains(cut.stderr, "holds 6 of 100 frames") {
		t.Errorf("a cut record printed %+v", cut)
	}
}
