package wfdb

import (
	"bytes"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func parse(t *testing.T, header string) *Header {
	t.Helper()
	h, err := ParseHeader(strings.NewReader(header))
	if err != nil {
		t.Fatalf("%q: %v", header, err)
	}
	return h
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("the error %v lacks %q", err, part)
		}
	}
}

func TestRecordLine(t *testing.T) {
	for line, want := range map[string][2]float64{
		"r 1":                                {250, 0},
		"r 1 360":                            {360, 0},
		"r 1 0 0":                            {250, 0},
		"r\t1  3.6e2/1000(-5) 4":             {360, 4},
		"r 1 .5 5e3":                         {0.5, 5000},
		"r 1 0x1F4 5000.0":                   {500, 5000},
		"r 1 +500. # note":                   {500, 0},
		"r.mat 1 500 4 05-May-2020 09:49:17": {500, 4},
		"r 1 500 4 12:00:00 2006":            {500, 4},
		"r 1 500 4 25:61 31/02/0000 more":    {500, 4},
	} {
		if h := parse(t, line+"\nr.dat 16"); h.Rate != want[0] || h.Frames != int64(want[1]) {
			t.Errorf("%q: %g Hz and %d frames, want %v", line, h.Rate, h.Frames, want)
		}
	}
}

func TestSignalLine(t *testing.T) {
	for line, change := range map[string]func(s *Signal){
		"a-b.dat 16":              func(s *Signal) { s.File = "a-b.dat" },
		"r.dat 212 0":             func(s *Signal) { s.Format = 212 },
		"r.dat 16x1+24":           func(s *Signal) { s.Offset = 24 },
		"r.dat 16x4:3+512":        func(s *Signal) { s.PerFrame, s.Skew, s.Offset = 4, 3, 512 },
		"r.dat 16 -1.052e+04/NU":  func(s *Signal) { s.Gain, s.Calibrated, s.Units = -10520, true, "NU" },
		"r.dat 16 0 11 1024":      func(s *Signal) { s.Baseline, s.first = 1024, 1024 },
		"r.dat 16 0(0) 11 1024 7": func(s *Signal) { s.first = 7 },
		"r.dat 16 200(1)/l/min 16 0 5 -2 0 a  b # c": func(s *Signal) {
			s.Calibrated, s.Baseline, s.Units, s.first, s.Description = true, 1, "l/min", 5, "a  b # c"
			s.checksum, s.hasChecksum = 65534, true
		},
		"r.dat 16 0 0 0 0 65534 0 1": func(s *Signal) { s.checksum, s.hasChecksum, s.Description = 65534, true, "1" },
		"r.dat 16 0 16 0 Lead V1":    func(s *Signal) { s.Description = "Lead V1" },
	} {
		want := Signal{File: "r.dat", Format: 16, PerFrame: 1, Gain: 200, Units: "mV"}
		change(&want)
		if got := parse(t, "r 1 500 4\n"+line).Signals[0]; got != want {
			t.Errorf("%q:\n got %+v\nwant %+v", line, got, want)
		}
	}
}

func TestHeadersAsEditorsSaveThem(t *testing.T) {
	const header = "# first\nr 1 500 4\n\n  # clínica €\nr.dat 16 1/µV 16 0 0 0 0 I\n#\n#last"
	want := parse(t, header)
	if !reflect.DeepEqual(want.Comments, []string{"first", "clínica €", "last"}) {
		t.Errorf("comments %q", want.Comments)
	}
	for _, enc := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		for _, ending := range []string{"\n", "\r\n", "\r", " \t\r\n", "\r\r\n"} {
			saved, err := enc.NewEncoder().String(strings.ReplaceAll(header, "\n", ending))
			if err != nil {
				t.Fatal(err)
			}
			if got := parse(t, saved); !reflect.DeepEqual(got, want) {
				t.Errorf("%v, %q: %+v", enc, ending, got)
			}
		}
	}
	if got := parse(t, "r 0\n# \xe1\x81\n# é\n\x1a").Comments; !reflect.DeepEqual(got, []string{"á\u0081", "é"}) {
		t.Errorf("mixed encodings give %q", got)
	}
}

var badHeaders = map[string]string{
	"":                               "no record line",
	"r":                              "line 1: the number of signals is missing",
	"#\nr 1 fast":                    `line 2: the sampling rate "fast" is not a number`,
	"r 1 nan":                        "not a number",
	"r 1 500,5":                      "not a number",
	"r 1 -500":                       "negative",
	"r 1 500 -4":                     "outside the limits",
	"r 1 500 4.5":                    "whole number",
	"r 2\nr.dat 16":                  "declares 2 signals but describes 1",
	"r 1\nr.dat 16\nr.dat 16":        "describes more",
	"r 1\nr.dat 17":                  "line 2: format 17 is unknown",
	"r 1\nr.dat 16 inf":              "not a number",
	"r 1\nr.dat 16 1e-320":           "outside the limits",
	"r 1\nr.dat 16 200(1/mV":         "closing bracket",
	"r 2\nr.dat 16\nr.dat 212":       "both format 16 and format 212",
	"r 2\nr.dat 16+2\nr.dat 16+4":    "both offset",
	"r 3\na 16\nb 16\na 16":          "consecutive",
	"r/2 1\na 4":                     "declares 2 segments but lists 1",
	"r 999999999":                    "limits, 0 to 4,096",
	"r/999999999 1":                  "limits, 1 to 500,000",
	"r 1 500 1e30":                   "outside the limits",
	"r 2\na 16x65536\na 16":          "over the limit",
	"\x00\x05\x16\x07\x00\x02Mac OS": "binary data",
	"<!DOCTYPE html>":                "web page",
	"version https://git-lfs.github.com/spec/v1\n": "git lfs pull",
}

func TestBadHeaders(t *testing.T) {
	for header, want := range badHeaders {
		_, err := ParseHeader(strings.NewReader(header))
		wantError(t, err, want)
	}
	_, err := ParseHeader(bytes.NewReader(make([]byte, maxHeaderBytes+1)))
	wantError(t, err, "limit of 16 MiB")
}

func TestStrayLinesWarn(t *testing.T) {
	if h := parse(t, "r 1\nr.dat 16\nstray\nmore"); len(h.Warnings) != 1 || !strings.HasPrefix(h.Warnings[0], "line 3") {
		t.Errorf("warnings %q", h.Warnings)
	}
}

func TestPathsInTheRecordLine(t *testing.T) {
	for header, segments := range map[string]int{
		"median_beats/r 1 500 600\nr.dat 16":       0,
		"files/p10/40689238 1\n# a\nd 16 200":      0,
		"median_beats/2 1\n2.dat 16":               0,
		"/home/me/r 1\nd 16":                       0,
		"r/1 1\ns 16 # as long as a format's name": 1,
		"beats/r/2 1\ns 80\nt 4":                   2,
	} {
		if h := parse(t, header); len(h.Segments) != segments || len(h.Signals) != 1-min(segments, 1) {
			t.Errorf("%q: %+v", header, h)
		}
	}
	_, err := ParseHeader(strings.NewReader("r/x 1\ns 4"))
	wantError(t, err, "number of segments")
}

func TestOtherCodePagesWarn(t *testing.T) {
	for comment, warns := range map[string]bool{
		"\xf0\xe8\xf2\xec": true, "sex: \xec": true, "sex: \xc4\xd0": true, "ECG\xd5\xfd\xb3\xa3": true,
		"prawid\xb3owy": true, "fibrila\xe7\xe3o \xe0 37\xb0C \x96 5 \xb5V": false, "ритм": false,
	} {
		if h := parse(t, "r 0\n# "+comment); (h.Warnings != nil) != warns {
			t.Errorf("%q: warnings %q", comment, h.Warnings)
		}
	}
}
