package data

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
)

func TestWhereSpansStartAndEnd(t *testing.T) {
	for _, c := range []struct {
		length float64
		spans  Spans
		want   string
	}{
		{30, Spans{0, 10, 10}, "[0 10 20]"},
		{31.99, Spans{0, 10, 10}, "[0 10 20]"},
		{32, Spans{0, 10, 10}, "[0 10 20 30]"},
		{35, Spans{0, 10, 20}, "[0 10 20]"},
		{30, Spans{0, 10, 20}, "[0 10]"},
		{100, Spans{5, 40, 10}, "[5 45 85]"},
		{2.4, Spans{0, 0.1, 2}, "[0 0.1 0.2 0.3 0.4]"},
		{1, Spans{0, 10, 10}, "[0]"},
		{30, Spans{50, 10, 10}, "[50]"},
	} {
		if got, err := c.spans.starts(100, 100*c.length); err != nil || fmt.Sprint(got) != c.want {
			t.Errorf("%+v of %g s: %v, %v; want %s", c.spans, c.length, got, err, c.want)
		}
	}
}

func TestSplitKeepsTimeOrderAndBrokenRecords(t *testing.T) {
	const signal = ".dat 80 1 0 0 0 0 0 I\n"
	tree(t, "a.hea=a 1 1\na"+signal, "a.dat="+strings.Repeat("0123456789", 2), "bad.hea=?",
		"vast.hea=v 1 1 99999999\na"+signal)
	c := find(t, Options{}, ".")
	if err := c.Split(t.Context(), Spans{Every: 10}); err == nil {
		t.Error("spans of no length were made")
	}
	if err := c.Split(t.Context(), Spans{Every: 5, Seconds: 5}); err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, e := range c.Entries() {
		names = append(names, e.ID)
	}
	if !slices.Equal(names, []string{"a@0", "a@5", "a@10", "a@15", "bad@0", "vast@0"}) {
		t.Fatal(names)
	}
	for _, at := range []int{0, 4, 1, 5, 4, 2, 5, 0} {
		if _, info, _ := c.Entries()[at].Source(); !strings.HasPrefix(names[at], info.Patient+"@") {
			t.Errorf("%s is of %s", names[at], info.Patient)
		}
	}
	r, info, err := c.Entries()[3].Load(leadI)
	if err != nil || info.Patient != "a" || r.Name != "a" || r.Signals[0][0] != '5'-128 || len(r.Signals[0]) != 5 {
		t.Errorf("%+v, %+v, %v", r, info, err)
	}
	_, _, err = c.Entries()[4].Load(leadI)
	wantText(t, err, "bad.hea")
	_, _, err = c.Entries()[5].Load(leadI)
	wantText(t, err, "over the limit of 1,000,000")
}

func TestACompressedMemberSeeksFromWhereItLastDid(t *testing.T) {
	random, content := rand.New(rand.NewPCG(1, 2)), make([]byte, 2<<20)
	for i := range content {
		content[i] = byte('a' + random.IntN(8))
	}
	packed := zipped(t, zip.Deflate, "r.hea=r 0", "r.dat="+string(content))
	tree(t, "in.zip="+packed)
	files := find(t, Options{}, "in.zip").Entries()[0].source.files
	readFrom := func(offsets ...int) error {
		file, err := files.Open("r.dat")
		for _, offset := range offsets {
			var got []byte
			if _, err = file.(io.Seeker).Seek(int64(offset), io.SeekStart); err == nil {
				got, err = io.ReadAll(io.LimitReader(file, 100_000))
			}
			if err == nil && !slices.Equal(got, content[offset:min(len(content), offset+100_000)]) {
				t.Errorf("other bytes at %d", offset)
			}
		}
		return err
	}
	for range 20 {
		if err := readFrom(random.IntN(len(content)), random.IntN(len(content)), 0, len(content)); err != nil {
			t.Fatal(err)
		}
	}
	// With its start wiped, it can only be read by going on.
	wiped := slices.Concat([]byte(packed[:200]), make([]byte, 100_000), []byte(packed[100_200:]))
	if err := errors.Join(readFrom(1_000_000), os.WriteFile("in.zip", wiped, 0o666), readFrom(1_500_000),
		readFrom(1_200_000), readFrom(len(content)-5)); err != nil {
		t.Error(err)
	}
	member := files.(*archive).members[0]
	member.CRC32++
	if err := readFrom(len(content) - 5); !errors.Is(err, zip.ErrChecksum) {
		t.Errorf("a wrong CRC gives %v", err)
	}
}

func TestWhenRecordingsBegan(t *testing.T) {
	tree(t, append(withComments("ptb", "# ECG date: 01/10/1990\n"), "records100/00000/00001_lr", "undated",
		"ptbxl_database.csv=ecg_id,patient_id,recording_date\n1,7,1984-11-09 09:17:34\n")...)
	var got []string
	for _, e := range find(t, Options{}, ".").Entries() {
		_, info, _ := e.Source()
		got = append(got, info.RecordedAt)
	}
	if !slices.Equal(got, []string{"1990-10-01", "1984-11-09T09:17:34", ""}) {
		t.Errorf("%q", got)
	}
}
