package wfdb

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func writePieces(path string, last error, pieces ...[][]float64) error {
	header := Header{Rate: 128.5, Comments: []string{"age: 61", "two\nlines"}, Signals: []Signal{
		{Gain: 1000, Units: "mV", Description: "lead\nII"}, {Gain: -2, Baseline: 7, Units: "mm Hg"},
	}}
	return Write(path, header, func(yield func([][]float64, error) bool) {
		for _, piece := range pieces {
			if !yield(piece, nil) {
				return
			}
		}
		if last != nil {
			yield(nil, last)
		}
	})
}

func TestWrittenRecordsAreReadBackAndSurviveFailedWrites(t *testing.T) {
	dir := t.TempDir()
	path, good := filepath.Join(dir, "r"), [][]float64{{0.1234, math.NaN()}, {-80, 1e6}}
	if err := writePieces(path, nil, good, [][]float64{{-70}, {0.5}}); err != nil {
		t.Fatal(err)
	}
	for want, err := range map[string]error{
		"cut short":    writePieces(path, errors.New("cut short"), good),
		"does not fit": writePieces(path, nil, good, [][]float64{{1e7}, {0}}),
		"in length":    writePieces(path, nil, [][]float64{{1}, {}}),
		"1 signals":    writePieces(path, nil, good[:1]),
		"no frames":    writePieces(path, nil),
		"only letters": writePieces(path+" 2", nil, good),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	record, err := Open(os.DirFS(dir), "r")
	if err != nil {
		t.Fatal(err)
	}
	samples, err := record.Read(Span{})
	if err != nil {
		t.Fatal(err)
	}
	files, _ := os.ReadDir(dir)
	got := fmt.Sprintf("%g %g %q %q %q %q %d", record.Rate, samples.Values, record.Comments,
		record.Signals[0].Description, record.Signals[1].Units, append(record.Warnings, samples.Warnings...), len(files))
	want := `128.5 [[0.123 NaN -70] [-80 1e+06 0.5]] ["age: 61" "two" "lines"] "lead II" "mm_Hg" [] 2`
	if got != want || !record.Signals[0].hasChecksum {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
