package fetch

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gofrs/flock"
)

// fault answers the nth request for a file, or returns false to let it be served.
type fault func(w http.ResponseWriter, r *http.Request, content []byte, n int) bool

type mirror struct {
	*httptest.Server
	files  map[string]string
	faults map[string]fault

	mu           sync.Mutex
	ranges       map[string][]string // of each request
	active, peak int
}

func newMirror(t *testing.T, files map[string]string) *mirror {
	m := &mirror{files: maps.Clone(files), faults: map[string]fault{}, ranges: map[string][]string{}}
	if _, ok := files[listName]; !ok {
		for _, name := range slices.Sorted(maps.Keys(files)) {
			m.files[listName] += fmt.Sprintf("%x %s\n", sha256.Sum256([]byte(files[name])), name)
		}
	}
	m.Server = httptest.NewServer(m)
	t.Cleanup(m.Close)
	return m
}

func (m *mirror) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	name := strings.TrimPrefix(r.URL.Path, "/files/db/1.0/")
	m.mu.Lock()
	m.ranges[name] = append(m.ranges[name], r.Header.Get("Range"))
	n, misbehave := len(m.ranges[name]), m.faults[name]
	m.active++
	m.peak = max(m.peak, m.active)
	m.mu.Unlock()
	time.Sleep(time.Millisecond)
	m.mu.Lock()
	m.active--
	m.mu.Unlock()
	if content, ok := m.files[name]; !ok {
		http.NotFound(w, r)
	} else if misbehave == nil || !misbehave(w, r, []byte(content), n) {
		http.ServeContent(w, r, "", time.Time{}, strings.NewReader(content))
	}
}

func (m *mirror) requests(name string) []string {
	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.Clone(m.ranges[name])
}

func (m *mirror) options(dir string) Options {
	return Options{
		Database: Database{"db", "1.0"}, Mirror: m.URL + "/files", Dir: dir, Progress: io.Discard,
		backOff: time.Millisecond, stall: time.Minute,
	}
}

// contents returns every file below dir but the list.
func contents(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() && name != listName {
			var content []byte
			content, err = os.ReadFile(filepath.Join(dir, name))
			files[name] = string(content)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func write(t *testing.T, path, content string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
}

func half(w http.ResponseWriter, content []byte) {
	w.Header().Set("Content-Length", fmt.Sprint(len(content)))
	_, _ = w.Write(content[:len(content)/2])
	w.(http.Flusher).Flush()
}

func status(code, times int) fault {
	return func(w http.ResponseWriter, _ *http.Request, _ []byte, n int) bool {
		if n <= times {
			w.WriteHeader(code)
		}
		return n <= times
	}
}

func once(answer func(w http.ResponseWriter, r *http.Request, content []byte)) fault {
	return func(w http.ResponseWriter, r *http.Request, content []byte, n int) bool {
		if n == 1 {
			answer(w, r, content)
		}
		return n == 1
	}
}

var truncate = once(func(w http.ResponseWriter, _ *http.Request, content []byte) { half(w, content) })

func TestAnUnreliableMirrorGivesTheRightFiles(t *testing.T) {
	faults := map[string]fault{
		listName: truncate, "truncated": truncate, "429": status(429, 2), "503": status(503, 3), "500": status(500, 1),
		"stalls": once(func(w http.ResponseWriter, r *http.Request, content []byte) {
			half(w, content)
			<-r.Context().Done()
		}),
		"silent": once(func(_ http.ResponseWriter, r *http.Request, _ []byte) { <-r.Context().Done() }),
		"corrupt": once(func(w http.ResponseWriter, _ *http.Request, content []byte) {
			_, _ = w.Write(bytes.ToUpper(content))
		}),
		"no ranges": func(w http.ResponseWriter, r *http.Request, content []byte, n int) bool {
			r.Header.Del("Range")
			return truncate(w, r, content, n)
		},
		"wrong range": func(w http.ResponseWriter, r *http.Request, content []byte, n int) bool {
			if n == 2 {
				r.Header.Set("Range", "bytes=7-")
			}
			return truncate(w, r, content, n)
		},
		// More breaks than attempts, but each try gets further.
		"trickle": func(w http.ResponseWriter, _ *http.Request, content []byte, n int) bool {
			from := (n - 1) * 100
			w.Header().Set("Content-Range", fmt.Sprintf("bytes %d-999/1000", from))
			w.Header().Set("Content-Length", fmt.Sprint(1000-from))
			w.WriteHeader(http.StatusPartialContent)
			_, _ = w.Write(content[from:min(from+100, 1000)])
			return true
		},
	}
	files := map[string]string{"empty": "", "deep/er/a b#?%.dat": "odd name"}
	for name := range faults {
		if name != listName {
			files[name] = strings.Repeat("x"+name, 1000)[:1000]
		}
	}
	m, dir := newMirror(t, files), t.TempDir()
	m.faults = faults
	opts := m.options(dir)
	opts.stall = time.Second
	result, err := Run(t.Context(), opts)
	if err != nil || result.Failed != nil || result.Downloaded != len(files) {
		t.Fatalf("%+v, %v", result, err)
	}
	if got := contents(t, dir); !maps.Equal(got, files) {
		t.Errorf("the folder holds %v", slices.Sorted(maps.Keys(got)))
	}
	for _, name := range []string{"truncated", "stalls"} {
		if got := m.requests(name); !slices.Contains(got, "bytes=500-") {
			t.Errorf("%s was not resumed: %q", name, got)
		}
	}
	if m.peak > connections {
		t.Errorf("%d requests at once", m.peak)
	}
	before := len(m.requests("corrupt"))
	result, err = Run(t.Context(), opts)
	if err != nil || result.Present != len(files) || len(m.requests("corrupt")) != before {
		t.Errorf("a second run: %+v, %v", result, err)
	}
}

func TestLastingFailuresAreListedAndLeaveNoFile(t *testing.T) {
	m := newMirror(t, map[string]string{"good": "1", "gone": "2", "bad": "3", "closed": "4", "huge": "5"})
	dir := t.TempDir()
	delete(m.files, "gone")
	m.files["bad"], m.faults["closed"] = "wrong", status(403, 99)
	m.faults["huge"] = once(func(w http.ResponseWriter, _ *http.Request, _ []byte) {
		w.Header().Set("Content-Length", "999999999999")
	})
	result, err := Run(t.Context(), m.options(dir))
	if err != nil || len(result.Failed) != 4 {
		t.Fatalf("%+v, %v", result, err)
	}
	for i, want := range []string{"checksum", "only open databases", "404", "limit"} {
		if !strings.Contains(result.Failed[i].Err.Error(), want) {
			t.Errorf("%v lacks %q", result.Failed[i], want)
		}
	}
	if got := contents(t, dir); !maps.Equal(got, map[string]string{"good": "1"}) {
		t.Errorf("the folder holds %v", got)
	}
	if gone, bad := len(m.requests("gone")), len(m.requests("bad")); gone != 1 || bad != attempts {
		t.Errorf("%d requests for a 404 and %d for a corrupt file", gone, bad)
	}
}

func TestAnInterruptedDownloadContinues(t *testing.T) {
	files := map[string]string{"big": strings.Repeat("0123456789", 100)}
	m, dir := newMirror(t, files), t.TempDir()
	ctx, cancel := context.WithCancel(t.Context())
	m.faults["big"] = once(func(w http.ResponseWriter, r *http.Request, content []byte) {
		half(w, content)
		part := filepath.Join(dir, ".big.part")
		for info, err := os.Stat(part); err == nil && info.Size() < 500; info, err = os.Stat(part) {
			time.Sleep(time.Millisecond)
		}
		cancel()
		<-r.Context().Done()
	})
	if _, err := Run(ctx, m.options(dir)); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	result, err := Run(t.Context(), m.options(dir))
	if err != nil || result.Bytes != 500 || !maps.Equal(contents(t, dir), files) {
		t.Errorf("%+v, %v", result, err)
	}
}

func TestDamagedFilesAreReplacedAndKept(t *testing.T) {
	m, dir := newMirror(t, map[string]string{"a": "right", "b": "right", "c": "right"}), t.TempDir()
	write(t, filepath.Join(dir, "a"), "edited")
	write(t, filepath.Join(dir, ".b.part"), "longer than the file")
	write(t, filepath.Join(dir, ".c.part"), "XX")
	if _, err := Run(t.Context(), m.options(dir)); err != nil {
		t.Fatal(err)
	}
	got := contents(t, dir)
	if !maps.Equal(got, map[string]string{"a": "right", "b": "right", "c": "right", ".a.old1": "edited"}) {
		t.Errorf("the folder holds %v", got)
	}
}

func TestRetryAfterIsObeyed(t *testing.T) {
	m := newMirror(t, map[string]string{"a": "1"})
	ask := func(pause string) fault {
		return once(func(w http.ResponseWriter, _ *http.Request, _ []byte) {
			w.Header().Set("Retry-After", pause)
			w.WriteHeader(http.StatusTooManyRequests)
		})
	}
	m.faults["a"] = ask("1")
	start := time.Now()
	if _, err := Run(t.Context(), m.options(t.TempDir())); err != nil || time.Since(start) < time.Second {
		t.Errorf("back after %v: %v", time.Since(start), err)
	}
	m = newMirror(t, map[string]string{"a": "1"})
	m.faults["a"] = ask(time.Now().Add(time.Hour).UTC().Format(http.TimeFormat))
	if _, err := Run(t.Context(), m.options(t.TempDir())); !errors.Is(err, errLongWait) {
		t.Errorf("asked to wait an hour: %v", err)
	}
}

func TestAServerThatIsDownIsLeftAlone(t *testing.T) {
	files := map[string]string{}
	for i := range 100 {
		files[fmt.Sprintf("%03d", i)] = "x"
	}
	m := newMirror(t, files)
	for name := range files {
		m.faults[name] = status(500, 99)
	}
	if _, err := Run(t.Context(), m.options(t.TempDir())); err == nil || !strings.Contains(err.Error(), "giving up") ||
		m.requests("099") != nil {
		t.Errorf("%v, after %d requests for the last file", err, len(m.requests("099")))
	}
}

func TestBadListsAreRefusedBeforeAnythingIsWritten(t *testing.T) {
	sum := strings.Repeat("0", 64)
	for list, want := range map[string]string{
		sum + " ../x\n": "leaves the folder", sum + " /x\n": "leaves the folder", sum + " a/../../x\n": "leaves the folder",
		sum + ` ..\x`: "leaves the folder", "<html>": "not a checksum", "\n": "no files",
		sum + " a\n" + strings.Repeat("1", 64) + " a\n": "two checksums",
	} {
		dir := t.TempDir()
		_, err := Run(t.Context(), newMirror(t, map[string]string{listName: list}).options(filepath.Join(dir, "db")))
		if entries, _ := os.ReadDir(dir); err == nil || !strings.Contains(err.Error(), want) || len(entries) > 0 {
			t.Errorf("%q: %v, leaving %v", list, err, entries)
		}
	}
}

func TestALinkDoesNotLeadOutOfTheFolder(t *testing.T) {
	dir, outside := t.TempDir(), t.TempDir()
	if err := os.Symlink(outside, filepath.Join(dir, "p")); err != nil {
		t.Skip("skipped: no symbolic links here")
	}
	result, err := Run(t.Context(), newMirror(t, map[string]string{"p/a": "1"}).options(dir))
	if err == nil && result.Failed == nil || len(contents(t, outside)) > 0 {
		t.Errorf("%+v, %v", result, err)
	}
}

func TestFoldersInUseAreRefused(t *testing.T) {
	m, dir := newMirror(t, map[string]string{"a": "1"}), t.TempDir()
	lock := flock.New(filepath.Join(dir, lockName))
	if err := lock.Lock(); err != nil {
		t.Fatal(err)
	}
	if _, err := Run(t.Context(), m.options(dir)); err == nil || !strings.Contains(err.Error(), "another fetch") {
		t.Errorf("a locked folder: %v", err)
	}
	if err := lock.Unlock(); err != nil {
		t.Fatal(err)
	}
	write(t, filepath.Join(dir, listName), strings.Repeat("1", 64)+" a\n")
	if _, err := Run(t.Context(), m.options(dir)); err == nil ||
		!strings.Contains(err.Error(), "another database or version") {
		t.Errorf("another database's folder: %v", err)
	}
}

func TestLimitTakesWholeRecords(t *testing.T) {
	m, dir := newMirror(t, map[string]string{
		"RECORDS": "all", "ptbxl_database.csv": "table", "records100/a.hea": "", "records100/a.dat": "",
		"records500/a.hea": "a/1 1 250\npart 4\n", "records500/a.atr": "", "records500/b.hea": "", "records500/b.dat": "",
		"records500/part.hea": "part 1\nsamples.dat 16\n", "records500/samples.dat": "12345678",
	}), t.TempDir()
	opts := m.options(dir)
	// The site's top serves as a mirror too.
	opts.Limit, opts.Mirror = 1, m.URL
	if _, err := Run(t.Context(), opts); err != nil {
		t.Fatal(err)
	}
	want := []string{
		"ptbxl_database.csv", "records500/a.atr", "records500/a.hea", "records500/part.hea", "records500/samples.dat",
	}
	if got := slices.Sorted(maps.Keys(contents(t, dir))); !slices.Equal(got, want) {
		t.Errorf("the folder holds %v", got)
	}
}
