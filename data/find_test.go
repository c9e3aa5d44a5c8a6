package data

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/ecg"
)

// tree makes files in a new working folder. "name=text" is a file, "name->target"
// a link, and a bare name a record of 4 s with lead I.
func tree(t testing.TB, specs ...string) {
	t.Helper()
	t.Chdir(t.TempDir())
	grow(t, specs...)
}

func grow(t testing.TB, specs ...string) {
	t.Helper()
	for _, spec := range specs {
		name, content, isFile := strings.Cut(spec, "=")
		target, isLink := "", false
		if !isFile {
			name, target, isLink = strings.Cut(spec, "->")
		}
		if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
			t.Fatal(err)
		}
		switch {
		case isFile:
			if err := os.WriteFile(name, []byte(content), 0o666); err != nil {
				t.Fatal(err)
			}
		case isLink:
			if err := os.Symlink(target, name); err != nil {
				t.Skip("skipped: no symbolic links here")
			}
		default:
			grow(t, withComments(name, "")...)
		}
	}
}

func withComments(name, comments string) []string {
	return []string{
		fmt.Sprintf("%s.hea=r 1 1\n%s.dat 80 1 0 0 0 0 0 I\n%s",
			name, strings.ToValidUTF8(filepath.Base(name), "?"), comments),
		name + ".dat=1234",
	}
}

var leadI = ecg.Options{Leads: []string{"I"}}

func find(t testing.TB, opts Options, inputs ...string) *Catalog {
	t.Helper()
	c, err := Find(t.Context(), inputs, opts)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = c.Close() })
	return c
}

func ids(c *Catalog) string {
	var all []string
	for _, e := range c.Entries() {
		all = append(all, e.ID)
	}
	return strings.Join(all, " ")
}

// wantIDs also requires the same of the inputs in reverse.
func wantIDs(t *testing.T, want string, inputs ...string) *Catalog {
	t.Helper()
	c := find(t, Options{}, inputs...)
	slices.Reverse(inputs)
	if got, reversed := ids(c), ids(find(t, Options{}, inputs...)); got != want || reversed != want {
		t.Fatalf("%q gives %q, and in reverse %q; want %q", inputs, got, reversed, want)
	}
	return c
}

func wantText(t testing.TB, got any, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(filepath.ToSlash(fmt.Sprint(got)), part) {
			t.Errorf("%q is missing from: %v", part, got)
		}
	}
}

func loadAll(t *testing.T, c *Catalog) {
	t.Helper()
	for _, e := range c.Entries() {
		if _, _, err := e.Load(leadI); err != nil {
			t.Errorf("%s: %v", e.ID, err)
		}
	}
}

func TestFoldersAndSingleRecords(t *testing.T) {
	tree(t, "w/physionet.org/files/db/b", "w/physionet.org/files/db/index.html=<html>", "w/a.1", "w/a-b/c",
		"w/__MACOSX/a.hea=junk", "w/._a.hea=junk", "w/.git/x", "w/UP.HEA=r 1 1\nUP.DAT 80 1 0 0 0 0 0 I", "w/UP.DAT=1234")
	c := wantIDs(t, "UP a-b/c a.1 physionet.org/files/db/b", "w/")
	loadAll(t, c)
	if c.Warnings() != nil {
		t.Errorf("warnings %q", c.Warnings())
	}
	loadAll(t, wantIDs(t, "UP a.1 c", "w/a.1", "w/a.1.hea", "w/a-b/c.dat", "w/a-b/../a-b/c.hea", "w/UP"))
	wantIDs(t, "UP a-b/c a.1 physionet.org/files/db/b x", "w", "w/a-b", "./w", "w/a.1", "w/.git")
}

func TestBadInputs(t *testing.T) {
	tree(t, "empty/db.zip=PK", "empty/r.dat=", "notes.doc=", "lfs.zip=version https://git-lfs", "ok/r")
	for input, want := range map[string][]string{
		"empty": {"no records in empty", "*.hea", "zips inside an input are not opened (db.zip)",
			"no header for r.dat"},
		"absent":       {"absent: no such folder, zip or record"},
		"notes.doc":    {"not a folder, a zip or a WFDB, EDF, text or NumPy record"},
		"empty/db.zip": {"no whole zip"},
		"lfs.zip":      {"Git LFS"},
		"":             {"empty"},
	} {
		_, err := Find(t.Context(), []string{input}, Options{})
		wantText(t, err, want...)
	}
	wantText(t, wantIDs(t, "r", "ok", "empty").Warnings(), "empty adds no records")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Find(ctx, []string{"ok"}, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("after Ctrl-C: %v", err)
	}
}

func TestCollidingPaths(t *testing.T) {
	tree(t, "a/data/1", "a/data/2", "b/data/1", "c/1", "d/c/1", "e/r", "e/r.HEA=r 0")
	wantText(t, wantIDs(t, "2 a/data/1 b/data/1", "a/data", "b/data").Warnings(), "2 records have the same path")
	loadAll(t, wantIDs(t, "2 c/1 data/1", "a/data", "c"))
	grow(t, "c/0", "a/data/3")
	wantIDs(t, "0 2 3 c/1 data/1", "a/data", "c")
	// Here the longer name is taken too.
	for _, inputs := range [][]string{{"a/data", "c", "d"}, {"e"}} {
		c := find(t, Options{}, inputs...)
		if c.sharedIDs() != nil {
			t.Errorf("%q gives %s", inputs, ids(c))
		}
	}
}

func TestLinks(t *testing.T) {
	tree(t, "in/real/r", "in/alias->real", "in/real/loop->..", "in/up->..", "in/self->self", "in/gone.hea->nowhere",
		"out/deep/s", "in/x->../out/deep", "in/y->../out", "out/t", "out/back->../in",
		"other/u", "other/unlinked", "in/u.hea->../other/u.hea", "in/u.dat->../other/u.dat", "in/twin.hea->real/r.hea",
		"via->in")
	const want = "gone real/r u x/s y/t"
	c := wantIDs(t, want, "in")
	wantText(t, c.Warnings(), "up leads to a folder above itself", "self leads nowhere")
	if _, _, err := c.entries[0].Open(); err == nil {
		t.Error("a dangling link opened")
	}
	c.entries = c.entries[1:]
	loadAll(t, c)
	wantIDs(t, want, "via", "in", "in/alias", "via/x/s", "other/u")
}

func TestRecordsThatShareAHeaderStayApart(t *testing.T) {
	tree(t, "in/a/r", "in/b/r.hea->../a/r.hea", "in/b/r.dat=5678")
	loadAll(t, wantIDs(t, "a/r b/r", "in"))
}

func TestAbsentRecordsAreEntriesThatFail(t *testing.T) {
	tree(t, "in/p1/a", "in/RECORDS=\ufeffp1/a\r\n./p1/b \r\n\r\np1/b\np2/\np3/\np1\n../x\n/y\nz.edf", "in/p2/RECORDS=c",
		"in/p4/RECORDS=<html>")
	c := wantIDs(t, "p1/a p1/b p2/c", "in")
	_, info, err := c.Entries()[1].Load(leadI)
	wantText(t, err, "listed in RECORDS", "b.hea: file does not exist")
	if info.Patient != "p1/b" || errors.Is(err, ErrSkipped) {
		t.Errorf("%+v, %v", info, err)
	}
	wantText(t, c.Warnings(), "folders that are absent (p3)", "(../x and 2 more)", "web page")
}

func TestSegmentsAreNoRecords(t *testing.T) {
	tree(t, "m.hea=m/4 1 1\nlay 0\nfirst 4\n~ 4\nlater 4", "lay.hea=lay 1 1\n~ 0 1 0 0 0 0 0 I", "first", "m_0001",
		"RECORDS=m\nfirst\nlater")
	wantIDs(t, "m m_0001", ".")
	wantIDs(t, "first", "first")
}

func TestUnreadableFoldersAreReported(t *testing.T) {
	tree(t, "in/r")
	// Permissions do not stop an administrator, but a path too long to open does.
	root, err := os.OpenRoot("in")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = root.Close() }()
	err = root.MkdirAll(strings.Repeat(strings.Repeat("d", 200)+"/", 22), 0o777)
	if err != nil || filepath.Separator != '/' {
		t.Skip("skipped: no path is too long here")
	}
	wantText(t, wantIDs(t, "r", "in").Warnings(), "cannot be read")
}

func TestNamesThatAreNotUTF8(t *testing.T) {
	tree(t)
	if os.Mkdir("caf\xe9", 0o777) != nil {
		t.Skip("skipped: the file system refuses such names")
	}
	grow(t, "caf\xe9/r")
	loadAll(t, wantIDs(t, "café/r", "."))
}

func TestSkippedAndConfined(t *testing.T) {
	tree(t, "in/a.hea=a 1 1\n../out.dat 80", "out.dat=1234", "in/b", "in/b.dat=1")
	c := wantIDs(t, "a b", "in")
	_, _, err := c.Entries()[0].Open()
	wantText(t, err, "outside the input folder")
	if _, _, err = c.Entries()[1].Load(leadI); !errors.Is(err, ErrSkipped) || !errors.Is(err, ecg.ErrTooShort) {
		t.Errorf("a record of 1 s: %v", err)
	}
}

func BenchmarkFind(b *testing.B) {
	const records = 20_000
	for _, layout := range []string{"flat", "folders"} {
		b.Run(layout, func(b *testing.B) {
			tree(b)
			for i := range records {
				name := fmt.Sprint(i)
				if layout == "folders" {
					name = fmt.Sprintf("p%d/s%d/%[2]d", i/5, i)
				}
				grow(b, name+".hea=", name+".dat=")
			}
			for b.Loop() {
				find(b, Options{}, ".")
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/records, "ns/record")
		})
	}
}
