package data

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/synth"
)

// zipped returns a zip of "name=text" files.
func zipped(t *testing.T, method uint16, specs ...string) string {
	t.Helper()
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, spec := range specs {
		name, content, _ := strings.Cut(spec, "=")
		member, err := w.CreateHeader(&zip.FileHeader{Name: name, Method: method})
		if err == nil {
			_, err = member.Write([]byte(content))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// specsOf returns the files of a folder, with their names below prefix.
func specsOf(t *testing.T, dir, prefix string) (specs []string) {
	t.Helper()
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			var content []byte
			content, err = fs.ReadFile(os.DirFS(dir), name)
			specs = append(specs, prefix+name+"="+string(content))
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return specs
}

func wantSameRecords(t *testing.T, a, b *Catalog, opts ecg.Options) {
	t.Helper()
	if ids(a) != ids(b) {
		t.Fatalf("%s\nagainst %s", ids(a), ids(b))
	}
	for i, e := range a.Entries() {
		got, gotInfo, gotErr := e.Load(opts)
		want, wantInfo, wantErr := b.Entries()[i].Load(opts)
		if !reflect.DeepEqual(got, want) || !reflect.DeepEqual(gotInfo, wantInfo) || (gotErr == nil) != (wantErr == nil) {
			t.Errorf("%s differs: %+v, %v against %+v, %v", e.ID, gotInfo, gotErr, wantInfo, wantErr)
		}
	}
}

func TestAZipEqualsItsFolder(t *testing.T) {
	tree(t, "db/RECORDS=a\nabsent\na.b/\n", "db/a.b/m.hea=m/1 12 500\ndeep/long 5000")
	for name, seconds := range map[string]float64{"a": 12, "a.b/deep/long": 400, "a.c": 12} {
		if err := synth.WriteRecord("db", name, 1, 500, seconds); err != nil {
			t.Fatal(err)
		}
	}
	want := wantIDs(t, "a a.b/m a.c absent", "db")
	for _, method := range []uint16{zip.Store, zip.Deflate} {
		for _, prefix := range []string{"", "./", `db-1.0\`} {
			grow(t, "download="+zipped(t, method, append(specsOf(t, "db", prefix), "__MACOSX/._a.hea=junk", "empty/=")...))
			got := find(t, Options{}, "download", "./download")
			wantSameRecords(t, got, want, ecg.Options{Start: 7, Seconds: 2})
			if got.Warnings() != nil {
				t.Errorf("warnings %q", got.Warnings())
			}
		}
	}
}

func TestDamagedAndHostileZips(t *testing.T) {
	record := withComments("r", "")
	good := zipped(t, zip.Store, record...)
	tree(t, "paths.zip="+zipped(t, zip.Store, "../a.hea=", "/b.hea=", `..\c.hea=`, "r.dat=old", record[0], record[1]),
		"crc.zip="+strings.Replace(good, "1234", "1235", 1))
	c := wantIDs(t, "r", "paths.zip")
	loadAll(t, c)
	wantText(t, c.Warnings(), "leave the zip are ignored (../a.hea and 2 more)", "more than once (r.dat)")
	_, _, err := wantIDs(t, "r", "crc.zip").Entries()[0].Load(leadI)
	wantText(t, err, "r.dat: zip: checksum error")

	for want, header := range map[string]zip.FileHeader{
		"expand over 200 times": {Name: "r.dat", Method: zip.Deflate, UncompressedSize64: 1 << 40},
		"limit of 16 MiB":       {Name: "r.hea", Method: zip.Deflate, UncompressedSize64: 1 << 27},
		"encrypted":             {Name: "r.dat", Flags: 1},
		"compression method 12": {Name: "r.dat", Method: 12},
	} {
		var out bytes.Buffer
		w := zip.NewWriter(&out)
		member, _ := w.Create("r.hea")
		_, _ = member.Write([]byte("r 1\nr.dat 16"))
		if _, err := w.CreateRaw(&header); err != nil || w.Close() != nil {
			t.Fatal(err)
		}
		grow(t, "bad.zip="+out.String())
		_, _, err := find(t, Options{}, "bad.zip").Entries()[0].Open()
		wantText(t, err, want)
	}
}
