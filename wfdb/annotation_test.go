package wfdb

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/test/readers"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
)

var everyField = []Annotation{
	{Sample: 0, Symbol: "+", Note: "(AFIB"}, {Sample: 1023, Symbol: "N"},
	{Sample: 2047, Symbol: "V", Channel: 2, Number: 5},
	{Sample: 2047, Symbol: "~", Subtype: -1, Channel: 2, Number: 5}, {Sample: 90_000, Symbol: `"`, Note: "even"},
	{Sample: 5_000_000_000, Symbol: "/", Channel: 255},
}

func encodeAnnotations(tb testing.TB, rate float64, list []Annotation) []byte {
	var out bytes.Buffer
	w := NewAnnotationWriter(&out, rate)
	for _, a := range list {
		if err := w.Write(a); err != nil {
			tb.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		tb.Fatal(err)
	}
	return out.Bytes()
}

func TestAnnotationsComeBackAsWritten(t *testing.T) {
	for _, rate := range []float64{0, 128.5} {
		got, err := ReadAnnotations(bytes.NewReader(encodeAnnotations(t, rate, everyField)))
		if err != nil || got.Rate != rate || !slices.Equal(got.List, everyField) {
			t.Errorf("%+v, %v", got, err)
		}
	}
	for _, a := range []Annotation{{Symbol: "Z"}, {Symbol: "N", Sample: -1}, {Symbol: "N", Channel: 256}} {
		if NewAnnotationWriter(new(bytes.Buffer), 0).Write(a) == nil {
			t.Errorf("%+v is written", a)
		}
	}
}

func wantAsWFDBPython(t *testing.T, path string) *Annotations {
	t.Helper()
	want := readers.Annotations(t, path)
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	got, err := ReadAnnotations(bytes.NewReader(content))
	if err != nil || len(got.List) != len(want.Samples) || got.Rate != 0 && got.Rate != want.Rate {
		t.Fatalf("%s: %v, and wfdb-python finds %d annotations at %g Hz", path, err, len(want.Samples), want.Rate)
	}
	for i, a := range got.List {
		note, _, _ := strings.Cut(want.Notes[i], "\x00")
		theirs := Annotation{
			int64(want.Samples[i]), want.Symbols[i], want.Subtypes[i], want.Numbers[i], want.Channels[i], note,
		}
		if a != theirs {
			t.Fatalf("%s: %+v, and wfdb-python reads %+v", path, a, theirs)
		}
	}
	return got
}

func TestWFDBPythonReadsOurAnnotations(t *testing.T) {
	path := filepath.Join(t.TempDir(), "r.atr")
	if err := os.WriteFile(path, encodeAnnotations(t, 360, everyField), 0o666); err != nil {
		t.Fatal(err)
	}
	wantAsWFDBPython(t, path)
}

func TestAnnotationsThatWFDBPythonWrote(t *testing.T) {
	python, dir := os.Getenv("ECGPIPE_PYTHON"), t.TempDir()
	if python == "" {
		testenv.Missing(t, "ECGPIPE_PYTHON is not set")
	}
	const script = `import sys, wfdb, numpy as np
wfdb.wrann("r", "atr", np.array([5, 70000]), ["N", "z"], chan=np.array([1, 0]), aux_note=["abc", ""], fs=250,
    custom_labels=[(42, "z", "our own")], write_dir=sys.argv[1])`
	if out, err := exec.Command(python, "-c", script, dir).CombinedOutput(); err != nil {
		t.Fatalf("%s", out)
	}
	if got := wantAsWFDBPython(t, filepath.Join(dir, "r.atr")); got.Rate != 250 || got.List[1].Symbol != "z" {
		t.Errorf("%+v", got)
	}
}

func TestRealAnnotations(t *testing.T) {
	for _, name := range []string{
		"mitdb/203.atr", "mitdb/207.atr", "qtdb/sel33.q1c", "qtdb/sele0106.atr", "ludb-100/1.v5",
	} {
		wantAsWFDBPython(t, testenv.Data(t, name))
	}
}

func TestCutAndForeignAnnotationFiles(t *testing.T) {
	good := encodeAnnotations(t, 360, everyField)
	for n := range len(good) {
		if _, err := ReadAnnotations(bytes.NewReader(good[:n])); err == nil || !strings.Contains(err.Error(), "cut short") {
			t.Errorf("the first %d bytes give %v", n, err)
		}
	}
	for content, want := range map[string]string{
		"time,label\n1,N\n": "no annotation file", "\x01\x04\x00\x00\x07\x01": "no annotation file", "<html>": "web page",
		"\x00\xd0\x00\x00": "byte 2",
	} {
		if _, err := ReadAnnotations(strings.NewReader(content)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v", content, err)
		}
	}
}

func FuzzAnnotations(f *testing.F) {
	f.Add(encodeAnnotations(f, 360, everyField))
	f.Add(encodeAnnotations(f, 0, []Annotation{{Symbol: `"`, Note: definitionsNote}, {Symbol: `"`, Note: "1 z z"}}))
	f.Fuzz(func(t *testing.T, content []byte) {
		file, err := ReadAnnotations(bytes.NewReader(content))
		if err != nil {
			return
		}
		var out bytes.Buffer
		w, list := NewAnnotationWriter(&out, 0), slices.Insert(file.List, 0, Annotation{Symbol: "N"})
		if slices.ContainsFunc(list, func(a Annotation) bool { return w.Write(a) != nil }) || w.Close() != nil {
			return // out of order, or with symbols of its own
		}
		if again, err := ReadAnnotations(&out); err != nil || !slices.Equal(again.List, list) {
			t.Fatalf("%+v comes back as %+v (%v)", list, again, err)
		}
	})
}
