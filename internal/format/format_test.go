package format

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/format/npy"
	"github.com/ecgpipe/ecgpipe/internal/test/files"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

func fileOf(name string, content []byte, given Given) File {
	return File{FS: fstest.MapFS{name: {Data: content}}, Path: name, Given: given}
}

func read(file File, span wfdb.Span) (*Record, [][]float64, error) {
	record, err := ByName(file.Path).Open(file)
	if err != nil {
		return nil, nil, err
	}
	samples, err := record.Read(span)
	if err != nil {
		return nil, nil, err
	}
	return record, samples.Values, nil
}

func TestArraysInEveryArrangement(t *testing.T) {
	// 300 records put a Fortran stack's neighbours too far apart to be read together.
	for _, records := range []int{0, 1, 3, 300} {
		for arrangement := range 4 {
			shape, lead, sample := []int{records, 40, 3}, 2, 1
			if arrangement%2 == 1 {
				shape, lead, sample = []int{records, 3, 40}, 1, 2
			}
			content := files.NumPy(shape[1-min(records, 1):], arrangement > 1, func(index []int) float64 {
				index = append(make([]int, 3-len(index)), index...)
				return float64(1000*index[0] + 100*index[lead] + index[sample])
			})
			file := fileOf("a.npy", content, Given{Rate: 10})
			_, parts := Identify(file)
			file.Part = parts[len(parts)-1]
			_, got, err := read(file, wfdb.Span{From: 38, Signals: []int{2, 0}})
			base := float64(1000 * max(0, records-1))
			if want := [][]float64{{base + 238, base + 239}, {base + 38, base + 39}}; len(parts) != max(1, records) ||
				fmt.Sprint(got) != fmt.Sprint(want) {
				t.Errorf("%v, arrangement %d: %d parts, %v (%v)", shape, arrangement, len(parts), got, err)
			}
		}
	}
}

const saveEveryType = `
import numpy as np, sys
for kind in "f2 f4 f8 g i1 i2 i4 i8 u1 u2 u4 u8".split():
    values = {"i": [0, -100, 7], "u": [0, 200, 7]}.get(kind[0], [2.0 ** -20, -100.5, np.nan])
    for name, order in ("le", "<"), ("be", ">"):
        if kind != "g" or np.finfo("g").nmant in (52, 63):
            np.save(f"{sys.argv[1]}/{kind}{name}", np.array(values, order + kind))`

func TestFloat32GivesTheDecimalsThatWereSaved(t *testing.T) {
	var want []float64
	for step := -32768.0; step < 32768; step++ {
		want = append(want, step/2000, step/2e6, step*4.88)
	}
	var content bytes.Buffer
	if err := npy.WriteHeader(&content, npy.Float32, len(want)); err != nil {
		t.Fatal(err)
	}
	_, got, err := read(fileOf("a.npy", npy.AppendFloat32(content.Bytes(), want), Given{Rate: 500}), wfdb.Span{})
	if err != nil {
		t.Fatal(err)
	}
	for i, v := range got[0] {
		if float32(v) != float32(want[i]) || i%3 < 2 && v != want[i] {
			t.Fatalf("%v is read as %v", want[i], v)
		}
	}
}

func TestArraysOfEveryTypeFromNumPy(t *testing.T) {
	dir := t.TempDir()
	if out, err := exec.Command(testenv.Python(t, "numpy"), "-c", saveEveryType, dir).CombinedOutput(); err != nil {
		t.Fatalf("%s", out)
	}
	names, _ := filepath.Glob(filepath.Join(dir, "*.npy"))
	for _, name := range names {
		name = filepath.Base(name)
		want, isWhole := map[byte][]float64{'i': {0, -100, 7}, 'u': {0, 200, 7}}[name[0]]
		if !isWhole {
			want = []float64{0x1p-20, -100.5, math.NaN()}
		}
		_, got, err := read(File{FS: os.DirFS(dir), Path: name, Given: Given{Rate: 1}}, wfdb.Span{})
		if err != nil || len(names) < 22 || fmt.Sprint(got[0]) != fmt.Sprint(want) {
			t.Errorf("%s: %v (%v)", name, got, err)
		}
	}
}

// twelve returns leads that add up, in an order, with an offset as a converter has.
func twelve(order ...int) []byte {
	return files.NumPy([]int{1500, 12}, false, func(index []int) float64 {
		one, two, lead := math.Sin(float64(index[0])/9), math.Cos(float64(index[0])/23), index[1]
		if lead < len(order) {
			lead = order[lead]
		}
		return 2048 + []float64{one, two, two - one, -(one + two) / 2, one - two/2, two - one/2,
			math.Sin(float64(index[0] * lead))}[min(lead, 6)]
	})
}

func TestTwelveUnnamedLeadsAreChecked(t *testing.T) {
	for want, order := range map[string][]int{
		"I,II,III,aVR,aVL,aVF,V1": nil, "I,II,III,aVR,aVF,aVL,V1": {0, 1, 2, 3, 5, 4}, "II,I,III,aVR": {1, 0},
		"V1,V2,V3,V4,V5,V6,I,II,III,aVR,aVL,aVF": {6, 7, 8, 9, 10, 11, 0, 1, 2, 3, 4, 5},
		"I,II,V1,V2,V3,V4,V5,V6,III,aVR,aVL,aVF": {0, 1, 6, 7, 8, 9, 10, 11, 2, 3, 4, 5},
		"":                                       {0, 6, 1, 7, 2, 8, 3, 9, 4, 10, 5, 11},
	} {
		record, _, err := read(fileOf("a.npy", twelve(order...), Given{Rate: 500}), wfdb.Span{})
		var names []string
		for i := 0; err == nil && i < 12; i++ {
			names = append(names, record.Signals[i].Name)
		}
		if want == "" && !errors.Is(err, ecg.ErrNoLeadNames) || !strings.HasPrefix(strings.Join(names, ","), want) ||
			err == nil && (record.Warnings == nil) != (order == nil) {
			t.Errorf("%v: %v, %v", order, names, err)
		}
		if _, _, err := read(fileOf("a.npy", twelve(order...), Given{Rate: 500, Leads: ecg.StandardLeads()}),
			wfdb.Span{}); err != nil {
			t.Error("names that are given are doubted:", err)
		}
	}
}

func TestAnArtefactDoesNotHideTheOrder(t *testing.T) {
	content := twelve(0, 1, 2, 3, 5, 4)
	for _, frame := range []int{900, 1400} {
		binary.LittleEndian.PutUint64(content[128+8*12*frame:], math.Float64bits(9000))
	}
	if record, _, err := read(fileOf("a.npy", content, Given{Rate: 500}), wfdb.Span{}); err != nil ||
		record.Signals[4].Name != "aVF" {
		t.Errorf("%+v, %v", record, err)
	}
}

func TestWhatIsGivenAndWhatTheFileSays(t *testing.T) {
	given := Given{Rate: 250, Unit: "uV", Leads: []string{"V5"}}
	for content, want := range map[string]string{
		"5\n6\n5\n":                   "250 [V5/uV] []",
		"ECG,resp\n5,1\n6,0\n5,1\n":   "250 [V5/uV resp/uV] []",
		"ms,V5 (uV)\n0,5\n4,6\n8,5\n": "250 [V5/uV] []",
		"time,V5\n0,5\n4,6\n8,5\n":    "250 [V5/uV] []",
		"5,1\n6,0\n5,1\n":             "it has 2 signals, but 1 lead's name is given",
		"t (s),II (mV)\n0,5\n.002,6\n.004,5": "500 [II/mV] [the file's own naming of leads (II) is used, not the given V5 " +
			"the file's own unit (mV) is used, not the given uV the file's own rate (500 Hz) is used, not the given 250 Hz]",
	} {
		record, err := Text.Open(fileOf("a.csv", []byte(content), given))
		got := fmt.Sprint(err)
		if err == nil {
			var names []string
			for _, s := range record.Signals {
				names = append(names, s.Name+"/"+s.Units)
			}
			got = fmt.Sprint(record.Rate, names, record.Warnings)
		}
		if got != want {
			t.Errorf("%q gives %s", content, got)
		}
	}
}

func TestDoubtfulCommasFailOnlyWhatLooksLikeASignal(t *testing.T) {
	var lead, pairs strings.Builder
	for i := range 1000 {
		fmt.Fprintf(&lead, "%.0f,467\n", 1930+100*math.Sin(float64(i)/9))
		fmt.Fprintf(&pairs, "%d,%d\n", i*i*7919%907, i*i*i%5)
	}
	for content, want := range map[string]Verdict{lead.String(): Incomplete, pairs.String(): Unlikely} {
		if got := judgeText(fileOf("a.csv", []byte(content), Given{Rate: 500})); got != want {
			t.Errorf("%.20q is judged %d, not %d", content, got, want)
		}
	}
}

// countingFS counts the bytes that are unpacked.
type countingFS struct {
	fs.FS
	bytes *int
}

type countingFile struct {
	fs.File
	bytes *int
}

func (c countingFS) Open(name string) (fs.File, error) {
	file, err := c.FS.Open(name)
	return countingFile{file, c.bytes}, err
}

func (c countingFile) Read(p []byte) (int, error) {
	n, err := c.File.Read(p)
	*c.bytes += n
	return n, err
}

func TestAZippedFileIsNotUnpackedAgainForEachSpan(t *testing.T) {
	const frames, spans = 2_000_000, 100
	stored := make([]float64, frames)
	var rows strings.Builder
	for i := range stored {
		stored[i] = float64(i % 9973)
		fmt.Fprintln(&rows, i%9973)
	}
	channel := files.Channel{Label: "II", Limits: [4]string{"0", "1", "0", "1"}, PerRecord: 500, Stored: stored}
	for name, content := range map[string][]byte{
		"a.csv": []byte("II\n" + rows.String()),
		"a.edf": files.EDF{Channels: slices.Repeat([]files.Channel{channel}, 3)}.Bytes(),
		"a.npy": files.NumPy([]int{frames}, false, func(index []int) float64 { return stored[index[0]] }),
	} {
		var packed bytes.Buffer
		zipper := zip.NewWriter(&packed)
		err := errors.Join(zipper.AddFS(fstest.MapFS{name: {Data: content}}), zipper.Close())
		archive, zipErr := zip.NewReader(bytes.NewReader(packed.Bytes()), int64(packed.Len()))
		if err != nil || zipErr != nil {
			t.Fatal(err, zipErr)
		}
		unpacked := 0
		file := File{FS: countingFS{archive, &unpacked}, Path: name, Given: Given{Rate: 500}, Cache: new(Cache)}
		for from := int64(0); from < frames; from += frames / spans {
			_, got, err := read(file, wfdb.Span{From: from, To: from + frames/spans})
			if err != nil || !slices.Equal(got[0], stored[from:from+frames/spans]) {
				t.Fatalf("%s from %d: wrong values (%v)", name, from, err)
			}
		}
		if unpacked > 6*len(content) {
			t.Errorf("%s was unpacked %d times", name, unpacked/len(content))
		}
	}
}

func FuzzNumPy(f *testing.F) {
	for _, shape := range [][]int{{5}, {4, 2}, {2, 3, 4}, {1, 1, 1, 2}, {13, 12}} {
		f.Add(files.NumPy(shape, len(shape) == 3, func(index []int) float64 { return float64(index[0]) }))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		file := fileOf("a.npy", content, Given{Rate: 500})
		judgeNumPy(file)
		_, parts := Identify(file)
		file.Part = parts[len(parts)-1]
		record, err := openNumPy(file)
		if err != nil {
			return
		}
		last := len(record.Signals) - 1
		if _, err := record.Decode([]int{last, 0}, 0, record.Frames); err != nil {
			t.Fatal("a file that opens cannot be read:", err)
		}
	})
}
