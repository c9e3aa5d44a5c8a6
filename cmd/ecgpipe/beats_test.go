package main

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/synth"
	"github.com/ecgpipe/ecgpipe/internal/test/files"
	"github.com/ecgpipe/ecgpipe/internal/test/readers"
)

const beatsTitle = "time_s,sample,rr_ms,class,shape,rhythm,readable"

// twoBlocks writes twelve leads of 500 s at 128 Hz, and returns the record's path and its stored samples.
func twoBlocks(t *testing.T) (record string, samples []byte) {
	dir := t.TempDir()
	noError(t, synth.WriteRecord(dir, "r", 1, 128, 500))
	samples, err := os.ReadFile(filepath.Join(dir, "r.dat"))
	noError(t, err)
	return filepath.Join(dir, "r"), samples
}

func beatRows(t *testing.T, args ...string) []string {
	t.Helper()
	return strings.Fields(ecgpipe(t, 0, append([]string{"beats"}, args...)...).stdout)[1:]
}

func cellsAt(rows []string, column int) (cells []string) {
	for _, row := range rows {
		cells = append(cells, strings.Split(row, ",")[column])
	}
	return cells
}

func TestBeatsOfSpansAreRowsOfTheWhole(t *testing.T) {
	record, _ := twoBlocks(t)
	whole := ecgpipe(t, 0, "beats", record)
	rows := strings.Fields(whole.stdout)
	if rows[0] != beatsTitle || len(rows) < 400 || whole.stderr != "" {
		t.Fatalf("%d rows under %s\n%s", len(rows), rows[0], whole.stderr)
	}
	spans := slices.Concat(beatRows(t, record, "--seconds", "299.5"), beatRows(t, record, "--start", "299.5"))
	if !slices.Equal(rows[1:], spans) {
		t.Error("two spans differ from the whole")
	}
	wantText(t, ecgpipe(t, 0, "beats", record, "--start", "490", "--seconds", "60").stderr, "ends at 500.000 s")
	wantText(t, ecgpipe(t, exitUsage, "beats", record, "--start", "500").stderr, "beyond the record's")
	wantText(t, ecgpipe(t, exitCouldNotRun, "beats", record, "--rate", "20").stderr, record, "at least 40 Hz")
	wantText(t, ecgpipe(t, exitCouldNotRun, "beats", record, "--leads", "vx").stderr, "no lead vx")
}

func TestBeatsAreTheSameInEveryFormat(t *testing.T) {
	record, samples := twoBlocks(t)
	leadII := make([]float64, len(samples)/24)
	table := []byte("II\n")
	for i := range leadII {
		leadII[i] = float64(int16(binary.LittleEndian.Uint16(samples[24*i+2:])))
		table = fmt.Appendln(table, leadII[i]/2000)
	}
	limits := [4]string{"-16", "16", "-32000", "32000"}
	dir, want := t.TempDir(), beatRows(t, record, "--leads", "II")
	ecgpipe(t, 0, "beats", record, "--leads", "II", "-o", filepath.Join(dir, "r.edf.qrs"))
	for name, content := range map[string][]byte{
		"r.edf": files.EDF{Duration: "1", Channels: []files.Channel{
			{Label: "Resp", Unit: "mV", Limits: limits, PerRecord: 1, Stored: make([]float64, 500)},
			{Label: "ECG II", Unit: "mV", Limits: limits, PerRecord: 128, Stored: leadII},
		}}.Bytes(),
		"t.csv": table,
		"n.npy": files.NumPy([]int{len(leadII), 1}, false, func(at []int) float64 { return leadII[at[0]] / 2000 }),
	} {
		noError(t, os.WriteFile(filepath.Join(dir, name), content, 0o666))
		got := beatRows(t, filepath.Join(dir, name), "--input-rate", "128", "--input-unit", "mV", "--input-leads", "II")
		if !slices.Equal(got, want) {
			t.Errorf("%s: %d rows from %v, want %d from %v", name, len(got), got[:2], len(want), want[:2])
		}
	}
	wantText(t, ecgpipe(t, 0, "beats", filepath.Join(dir, "r.edf"), "--annotations", "qrs").stderr,
		" 0 of them with no label; 0 labels with no beat")
}

func TestBeatsWarnsOfUnreadableTimeAndOutlastsALostLead(t *testing.T) {
	record, samples := twoBlocks(t)
	want := len(beatRows(t, record, "--seconds", "95"))
	for i := range len(samples) / 2 {
		if second := i / 12 / 128; second >= 100 || i%12 == 7 {
			binary.LittleEndian.PutUint16(samples[2*i:], 0x8000) // missing
		}
	}
	noError(t, os.WriteFile(record+".dat", samples, 0o666))
	wantText(t, ecgpipe(t, 0, "beats", record).stderr, "(80", "is unreadable")
	if got := cellsAt(beatRows(t, record, "--seconds", "95"), 6); len(got) != want || slices.Contains(got, "false") {
		t.Errorf("want %d readable beats, got %v", want, got)
	}
}

func TestBeatsWritesAnnotationsThatWeAndOthersRead(t *testing.T) {
	record, _ := twoBlocks(t)
	want := cellsAt(beatRows(t, record), 1)
	if wrote := ecgpipe(t, 0, "beats", record, "-o", record+".qrs"); wrote.stdout != "" {
		t.Errorf("it also printed %.100s", wrote.stdout)
	}
	if !slices.Equal(cellsAt(beatRows(t, record, "--at", "qrs"), 1), want) {
		t.Error("--at gives other samples than were written")
	}
	labelled := ecgpipe(t, 0, "beats", record, "--annotations", "qrs").stdout
	if rows := strings.Fields(labelled); rows[0] != beatsTitle+",reference" ||
		!slices.Equal(cellsAt(rows[1:], 7), cellsAt(rows[1:], 3)) {
		t.Errorf("the references are not the classes:\n%.300s", labelled)
	}
	file := readers.Annotations(t, record+".qrs")
	var got []string
	for i, sample := range file.Samples {
		if file.Symbols[i] != "+" {
			got = append(got, strconv.Itoa(sample))
		}
	}
	if file.Rate != 128 || !slices.Equal(got, want) {
		t.Errorf("wfdb-python finds %d beats at %g Hz, want %d", len(got), file.Rate, len(want))
	}
	noError(t, os.WriteFile(record+".csv", []byte(labelled), 0o666))
	readers.CheckCSV(t, record+".csv")
}

func TestBeatsDamagesNoFile(t *testing.T) {
	record, samples := twoBlocks(t)
	for _, extension := range []string{".qrs", ".atr"} {
		ecgpipe(t, 0, "beats", record, "-o", record+extension)
	}
	before, err := os.ReadFile(record + ".qrs")
	noError(t, err)
	for _, extension := range []string{".hea", ".dat", ".qrs", ".atr"} {
		wantText(t, ecgpipe(t, exitUsage, "beats", record, "--at", "qrs", "-o", record+extension).stderr, "would overwrite")
	}
	wantText(t, ecgpipe(t, exitUsage, "beats", record, "-o", record+".csv").stderr, "for CSV, use >")
	wantText(t, ecgpipe(t, exitUsage, "beats", record, "--at", "../r.atr").stderr, "extension")
	wantText(t, ecgpipe(t, exitCouldNotRun, "beats", record, "--annotations", "dat").stderr, "annotation file", "r.dat")

	noError(t, os.WriteFile(record+".dat", samples[:len(samples)*9/10], 0o666))
	wantText(t, ecgpipe(t, exitCouldNotRun, "beats", record, "-o", record+".qrs").stderr, "r.dat")
	if after, _ := os.ReadFile(record + ".qrs"); !slices.Equal(after, before) {
		t.Error("a failed command changed its earlier output")
	}
}
