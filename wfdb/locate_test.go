package wfdb

import (
	"io/fs"
	"net/url"
	"slices"
	"strings"
	"testing"
)

// rawNameFS has names that are not UTF-8, by keeping them escaped. Only ReadDir lists it.
type rawNameFS struct{ escaped fs.FS }

func escape(name string) string { return strings.ReplaceAll(url.PathEscape(name), "%2F", "/") }

func (r rawNameFS) Open(name string) (fs.File, error) {
	file, err := r.escaped.Open(escape(name))
	return struct{ fs.File }{file}, err
}

func (r rawNameFS) ReadDir(name string) ([]fs.DirEntry, error) {
	entries, err := fs.ReadDir(r.escaped, escape(name))
	for i, entry := range entries {
		entries[i] = rawEntry{entry}
	}
	return entries, err
}

type rawEntry struct{ fs.DirEntry }

func (e rawEntry) Name() string {
	name, _ := url.PathUnescape(e.DirEntry.Name())
	return name
}

func TestRespelledFiles(t *testing.T) {
	for _, c := range []struct{ header, named, onDisk string }{
		{"1.HEA", "1.dat", "1.DAT"},
		{"r.hea", "R.DAT", "r.dat"},
		{"r.hea", "myecg.dat", "MyEcg.Dat"},
		{"r.hea", "raw/r.dat", "RAW/R.DAT"},
		{"r.hea", "caf\u00e9.dat", "cafe\u0301.dat"},
		{"r.hea", "café.dat", "caf\x82.dat"},
		{"r.hea", "\xfd\xea\xe3.dat", "экг.dat"},
		{"r.hea", "心电.dat", "\xd0\xc4\xb5\xe7.dat"},
		{"r.hea", "r", "r.mat"},
		{"r.hea", "median_beats/r.dat", "r.dat"},
	} {
		fsys := rawNameFS{files(c.header, "r 1\n"+c.named+" 16 1", escape(c.onDisk), encode(16, 7))}
		record, err := Open(fsys, stem(c.header))
		if err != nil {
			t.Errorf("%q: %v", c, err)
		} else if got, err := record.Read(Span{}); err != nil || !slices.Equal(got.Values[0], []float64{7}) {
			t.Errorf("%q: %v, %v", c, got, err)
		}
	}
	segments := files("r.hea", "r/1 1\nseg 1", "SEG.HEA", "seg 1\nseg.dat 16 1", "SEG.DAT", encode(16, 7))
	wantValues(t, segments, Span{}, []float64{7})
}

func TestNoFileStandsInForAnother(t *testing.T) {
	for want, names := range map[string][]string{
		`both "r.dat" and "r.mat"`:    {"r.hea", "r 1\nr 16", "r.dat", "12", "r.mat", "12"},
		`both "r.DAT" and "R.dat"`:    {"r.hea", "r 1\nr.dat 16", "R.dat", "12", "r.DAT", "12"},
		`"R.dat" belongs to another`:  {"r.hea", "r 1\nr.dat 16", "R.hea", "R 1\nR.dat 16", "R.dat", "12"},
		"r.xyz: file does not exist":  {"r.hea", "r 1\nr.xyz 16", "r.dat", "12"},
		"ré.dat: file does not exist": {"r.hea", "r 1\nré.dat 16", "re.dat", "12", "rè.dat", "12"},
	} {
		_, err := tryRead(files(names...), Span{})
		wantError(t, err, want)
	}
}
