package wfdb

import (
	"fmt"
	"io"
	"io/fs"
	"reflect"
	"strings"
	"testing"
)

// seekOnlyFS hides ReadAt, as a compressed member of a zip does.
type seekOnlyFS struct{ fs.FS }

func (s seekOnlyFS) Open(name string) (fs.File, error) {
	file, err := s.FS.Open(name)
	if err != nil {
		return nil, err
	}
	return struct {
		fs.File
		io.Seeker
	}{file, file.(io.Seeker)}, nil
}

// wantLinearSpans reads overlapping spans, slightly out of order. Each must be what it is to a fresh Record.
func wantLinearSpans(t *testing.T, header, data string) {
	t.Helper()
	const spans = 40
	content := files("r.hea", header, "r.dat", data)
	metered := &meteredFS{MapFS: content}
	record, err := Open(seekOnlyFS{metered}, "r")
	if err != nil {
		t.Fatal(err)
	}
	step := record.Frames / (spans + 1)
	for i := range int64(spans) {
		span := Span{From: (i ^ 1) * step, To: (i^1+2)*step - 1, Signals: []int{int(i % 2)}}
		got, err := record.Read(span)
		want, wantErr := tryRead(content, span)
		if err != nil || wantErr != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("frames %d to %d differ; %v, %v", span.From, span.To, err, wantErr)
		}
	}
	// From the start each time, it would be read twenty times over.
	if passes := float64(metered.read) / float64(len(data)); passes > 8 {
		t.Errorf("the file was read %.1f times", passes)
	}
}

func TestSpanAfterSpanTakesAFewPasses(t *testing.T) {
	const frames = 1_000_000
	header := func(signal string) string { return fmt.Sprintln("r 2 500", frames) + strings.Repeat(signal+"\n", 2) }
	samples, _ := walk(16, 2, frames)
	t.Run("format 8", func(t *testing.T) {
		wantLinearSpans(t, header("r.dat 8 1 8 0 7"), encode(16, samples[:frames]...))
	})
	t.Run("wrong checksums", func(t *testing.T) {
		wantLinearSpans(t, header("r.dat 16 1 16 0 0 5"), encode(16, samples...))
	})
	t.Run("FLAC", func(t *testing.T) { wantLinearSpans(t, header("r.dat 516 1"), compress(t, 16, 2, samples)) })
}

func TestBaseDateAndTime(t *testing.T) {
	for rest, want := range map[string]string{
		"09:54:32 23/07/2180": "2180-07-23T09:54:32", "9:5:2.250 3/7/1990": "1990-07-03T09:05:02",
		"2020-05-12 12:33:59": "2020-05-12T12:33:59", "13:00 23/07/2180": "2180-07-23",
		"09:54:32": "", "0:0:0 0/0/0": "", "09:54:32 23/07/80": "", "# 23/07/2180": "", "": "",
	} {
		if header, err := ParseHeader(strings.NewReader("r 0 500 10 " + rest)); err != nil || header.RecordedAt != want {
			t.Errorf("%q gives %+v, %v; want %q", rest, header, err, want)
		}
	}
}
