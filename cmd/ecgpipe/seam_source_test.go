package main

import (
	"archive/zip"
	"encoding/json"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/format"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

// toyFile is a format of JSON: records by name, where "" is a file's only record.
type toyFile map[string]toyRecord

type toyRecord struct {
	Rate     float64
	Comments []string
	Signals  []ecg.Signal
	Stored   [][]float64
}

var toyFormat = &format.Format{
	Name:       "toy",
	Extensions: []string{".toy"},
	Parts: func(file format.File) ([]string, error) {
		records, err := readToy(file)
		return slices.Sorted(maps.Keys(records)), err
	},
	Open: func(file format.File) (*format.Record, error) {
		records, err := readToy(file)
		if err != nil {
			return nil, err
		}
		r := records[file.Part]
		decode := func(signals []int, from, to int64) (stored [][]float64, _ error) {
			for _, i := range signals {
				n := int64(r.Signals[i].PerFrame)
				stored = append(stored, slices.Clone(r.Stored[i][from*n:to*n]))
			}
			return stored, nil
		}
		frames := int64(len(r.Stored[0]) / r.Signals[0].PerFrame)
		return &format.Record{Source: ecg.Source{
			Rate: r.Rate, Frames: frames, Signals: r.Signals, Comments: r.Comments, Decode: decode,
		}}, nil
	},
}

func readToy(file format.File) (records toyFile, err error) {
	content, err := file.Open()
	if err != nil {
		return nil, err
	}
	defer func() { _ = content.Close() }()
	err = json.NewDecoder(content).Decode(&records)
	return records, err
}

func addToyFormat(t *testing.T) {
	before := format.Table
	format.Table = append(slices.Clip(before), toyFormat)
	t.Cleanup(func() { format.Table = before })
}

// toyCopy returns a WFDB record's samples in other units, from another baseline, and with one lead at twice the rate.
func toyCopy(t *testing.T, dir, name string) toyRecord {
	record, err := wfdb.Open(os.DirFS(dir), name)
	noError(t, err)
	samples, err := record.Read(wfdb.Span{Digital: true})
	noError(t, err)
	r := toyRecord{Rate: record.Rate, Comments: []string{"age: 61"}}
	for i, s := range record.Signals {
		signal := ecg.Signal{Name: s.Description, Units: "V", Gain: 1000 * s.Gain, Baseline: 7, PerFrame: 1}
		if s.Description == "V1" {
			signal.PerFrame = 2
		}
		var stored []float64
		for _, n := range samples.Values[i] {
			stored = append(stored, slices.Repeat([]float64{n - float64(s.Baseline) + 7}, signal.PerFrame)...)
		}
		r.Signals, r.Stored = append(r.Signals, signal), append(r.Stored, stored)
	}
	return r
}

func writeToy(t *testing.T, records toyFile, dir, name string) string {
	content, err := json.Marshal(records)
	noError(t, err)
	noError(t, os.WriteFile(filepath.Join(dir, name), content, 0o666))
	return filepath.Join(dir, name)
}

// toyRun returns the values of each record's tensors, by record and layout.
func toyRun(t *testing.T, input, out string) map[string]map[string][]float64 {
	t.Helper()
	ecgpipe(t, 0, quickRun(input, out, "--snr", "none")...)
	values := map[string]map[string][]float64{}
	for layout, records := range readRunFolder(t, out).tensors {
		for id, rows := range records {
			if values[id] == nil {
				values[id] = map[string][]float64{}
			}
			for _, row := range rows {
				values[id][layout] = append(values[id][layout], row.Values...)
			}
		}
	}
	return values
}

func TestAToyFormatGivesTheTensorsOfWFDB(t *testing.T) {
	addToyFormat(t)
	cohort, dir := smallCohort(t, 2), t.TempDir()
	want := toyRun(t, cohort, t.TempDir())
	first, second := toyCopy(t, cohort, "r000"), toyCopy(t, cohort, "r001")
	check := func(input, out string, copies map[string]string) {
		t.Helper()
		got := toyRun(t, input, out)
		for id, original := range copies {
			if len(got) != len(copies) || len(got[id]) == 0 || !reflect.DeepEqual(got[id], want[original]) {
				t.Errorf("%s: %s is not %s, among %q", input, id, original, slices.Sorted(maps.Keys(got)))
			}
		}
	}
	alone := writeToy(t, toyFile{"": first}, dir, "a.toy")
	writeToy(t, toyFile{"0": first, "1": second}, dir, "stack.TOY")
	writeToy(t, toyFile{}, dir, "index.toy")
	copies, out := map[string]string{"a": "r000", "stack/0": "r000", "stack/1": "r001"}, t.TempDir()
	check(dir, out, copies)
	if age := readRunFolder(t, out).records["a"].Age; age == nil || *age != 61 {
		t.Error("the comments do not describe the patient")
	}
	check(alone, t.TempDir(), map[string]string{"a": "r000"})
	check(filepath.Join(dir, "a"), t.TempDir(), map[string]string{"a": "r000"})

	archive, err := os.Create(filepath.Join(t.TempDir(), "toys.zip"))
	noError(t, err)
	zipper := zip.NewWriter(archive)
	noError(t, errors.Join(zipper.AddFS(os.DirFS(dir)), zipper.Close(), archive.Close()))
	check(archive.Name(), t.TempDir(), copies)

	writeToy(t, toyFile{"": second}, dir, "a.toy")
	copies["a"] = "r001"
	check(dir, out, copies)

	writeToy(t, toyFile{"": second}, cohort, "r000.toy")
	check(cohort, t.TempDir(), map[string]string{"r000": "r000", "r000.toy": "r001", "r001": "r001"})
}

func TestAToyFormatIsShownAndNamed(t *testing.T) {
	addToyFormat(t)
	cohort, dir := smallCohort(t, 1), t.TempDir()
	wantText(t, ecgpipe(t, exitCouldNotRun, "signals", dir).stderr, "no records", "NumPy or toy", "*.npy, *.toy")
	r := toyCopy(t, cohort, "r000")
	for i := range r.Signals {
		r.Signals[i].Units, r.Signals[i].Gain = "mV", r.Signals[i].Gain/1000
	}
	file := writeToy(t, toyFile{"": r}, dir, "a.toy")
	printed := func(record string) string { return ecgpipe(t, 0, "signals", record, "--from", "9").stdout }
	if printed(file) != printed(filepath.Join(cohort, "r000")) {
		t.Error("signals prints other values")
	}
	wantText(t, ecgpipe(t, 0, "inspect", dir, "a").stdout, "aVR", "61")
	noError(t, os.Truncate(file, 100))
	wantText(t, ecgpipe(t, exitCouldNotRun, "signals", file).stderr, "a.toy", "unexpected EOF")
}

func TestAToyFormatIsLinkedAndGuarded(t *testing.T) {
	addToyFormat(t)
	dir := t.TempDir()
	file := writeToy(t, toyFile{"": toyCopy(t, smallCohort(t, 1), "r000")}, t.TempDir(), "a.toy")
	if errors.Join(os.Symlink(file, filepath.Join(dir, "b.toy")), os.Symlink(file, filepath.Join(dir, "c.toy"))) != nil {
		t.Skip("no symbolic links here")
	}
	catalog, err := data.Find(t.Context(), []string{dir}, data.Options{})
	if noError(t, err); len(catalog.Entries()) != 1 || !catalog.Reads(file) {
		t.Fatalf("%d records; reads the file: %t", len(catalog.Entries()), catalog.Reads(file))
	}
	entry := catalog.Entries()[0]
	if r, _, err := entry.Load(ecg.Options{Start: 1}); err != nil || r.Name != "b" || r.Seconds() != 3 {
		t.Errorf("the span is wrong (%v)", err)
	}
	if _, _, err := entry.Open(); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("opened as WFDB: %v", err)
	}
}
