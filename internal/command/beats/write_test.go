package beats

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/stage/holter"
	"github.com/ecgpipe/ecgpipe/internal/test/readers"
)

func listed(beats []holter.Beat, last error) iter.Seq2[holter.Beat, error] {
	return func(yield func(holter.Beat, error) bool) {
		for _, b := range beats {
			if !yield(b, nil) {
				return
			}
		}
		if last != nil {
			yield(holter.Beat{}, last)
		}
	}
}

func saved(t *testing.T, name string, content *bytes.Buffer, err error) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := errors.Join(err, os.WriteFile(path, content.Bytes(), 0o666)); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestWFDBPythonReadsClassesAndRhythms(t *testing.T) {
	var out bytes.Buffer
	err := writeAnnotations(&out, listed([]holter.Beat{
		{Sample: 0, Class: heart.Unclassified, Readable: true},
		{Sample: 100, Class: heart.Supraventricular, Readable: true},
		{Sample: 200, Class: heart.Normal, Readable: true, AF: true},
		{Sample: 300, Class: heart.Normal},
		{Sample: 9000, Class: heart.Ventricular, Readable: true, AF: true},
		{Sample: 9100, Class: heart.Normal, Readable: true},
	}, nil), 128)
	file := readers.Annotations(t, saved(t, "r.qrs", &out, err))
	got := fmt.Sprintln(file.Rate, file.Samples, file.Symbols, strings.Join(file.Notes, ","))
	if got != "128 [0 0 100 200 200 300 9000 9100 9100] [+ Q S + N N V + N] (N,,,(AFIB,,,,(N,\n" {
		t.Error(got)
	}
}

func TestColumnsThatFillLateOpenInEveryReader(t *testing.T) {
	var beats []holter.Beat
	for i := range 300 {
		beats = append(beats, holter.Beat{Seconds: float64(i), Sample: int64(128 * i), RR: 1, Class: heart.Normal})
	}
	beats[0].RR = math.NaN()
	beats[299] = holter.Beat{Seconds: 298.5, RR: 0.50025, Class: heart.Normal, AF: true, Readable: true, Reference: "/"}
	var out bytes.Buffer
	err := printCSV(&out, listed(beats, nil), true)
	if !strings.HasSuffix(out.String(), "\n298.50000,0,500.25,N,0,af,true,/\n") {
		t.Errorf("it ends with %q", out.String()[out.Len()-50:])
	}
	readers.CheckCSV(t, saved(t, "beats.csv", &out, err))
}

func TestAnErrorLeavesWholeRowsOrNothing(t *testing.T) {
	broken := errors.New("broken")
	for count, lines := range []int{0, 2} {
		var out bytes.Buffer
		err := printCSV(&out, listed(make([]holter.Beat, count), broken), false)
		if !errors.Is(err, broken) || strings.Count(out.String(), "\n") != lines {
			t.Errorf("%v after %q", err, &out)
		}
	}
}
