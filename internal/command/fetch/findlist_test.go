package fetch

import (
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

func numberedFiles(count int) map[string]string {
	files := map[string]string{}
	for i := range count {
		files[fmt.Sprintf("%03d", i)] = fmt.Sprint(i)
	}
	return files
}

// cutAfter takes ranges, and sends at most so many bytes of each. If honest, its headers say so.
func cutAfter(most int, honest bool) fault {
	return func(w http.ResponseWriter, r *http.Request, content []byte, _ int) bool {
		from := 0
		_, _ = fmt.Sscanf(r.Header.Get("Range"), "bytes=%d-", &from)
		to, promised := min(from+most, len(content)), len(content)
		if honest {
			promised = to
		}
		w.Header().Set("Content-Length", fmt.Sprint(promised-from))
		if from > 0 || honest {
			w.Header().Set("Content-Range", fmt.Sprintf("bytes %d-%d/%d", from, promised-1, len(content)))
			w.WriteHeader(http.StatusPartialContent)
		}
		_, _ = w.Write(content[from:to])
		return true
	}
}

func wantFiles(t *testing.T, m *mirror, opts Options, files map[string]string) {
	t.Helper()
	result, err := Run(t.Context(), opts)
	got := contents(t, opts.Dir)
	delete(got, listOriginName)
	list, _ := os.ReadFile(filepath.Join(opts.Dir, listName))
	if err != nil || result.Failed != nil || !maps.Equal(got, files) || string(list) != m.files[listName] {
		t.Errorf("%+v, error %v; the folder holds %v", result, err, slices.Sorted(maps.Keys(got)))
	}
}

func TestListsThatAreAlwaysCutResume(t *testing.T) {
	files := numberedFiles(10)
	const line = 69
	// A cut at the end of a line leaves a list that looks whole.
	for _, cut := range []fault{cutAfter(6*line, false), cutAfter(50, false), cutAfter(line, true)} {
		m := newMirror(t, files)
		m.faults[listName] = cut
		wantFiles(t, m, m.options(t.TempDir()), files)
	}
	m := newMirror(t, database("a b", map[string]string{"RECORDS": "# the order of records\nb\na\n"}))
	m.faults["RECORDS"], m.faults["b.dat"] = cutAfter(2, false), cutAfter(2, true)
	if dir, _, err := fetchFirst(t, m, 1); err != nil || !maps.Equal(contents(t, dir), database("b", nil)) {
		t.Errorf("%v, error %v", contents(t, dir), err)
	}
}

func TestPartOfTheListIsKeptForTheNextRun(t *testing.T) {
	for _, changes := range []bool{false, true} {
		files := numberedFiles(10)
		m := newMirror(t, files)
		opts := m.options(filepath.Join(t.TempDir(), "new"))
		m.faults[listName] = func(w http.ResponseWriter, r *http.Request, content []byte, n int) bool {
			return truncate(w, r, content, n) || status(500, attempts)(w, r, content, n)
		}
		if _, err := Run(t.Context(), opts); err == nil {
			t.Fatal("a server that went down gave no error")
		}
		if changes {
			files = numberedFiles(11)
			files["000"] = "corrected"
			m.files = newMirror(t, files).files
		}
		wantFiles(t, m, opts, files)
		if got := m.requests(listName)[attempts:]; got[0] != "bytes=345-" || len(got) > 1 != changes {
			t.Errorf("the second run asked for %q", got)
		}
	}
}

func TestAWholeListIsFetchedAgainOnlyIfItMayHaveChanged(t *testing.T) {
	files, modified := numberedFiles(10), time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)
	m := newMirror(t, files)
	opts := m.options(t.TempDir())
	m.faults[listName] = func(w http.ResponseWriter, r *http.Request, content []byte, _ int) bool {
		http.ServeContent(w, r, "", modified, strings.NewReader(string(content)))
		return true
	}
	wantFiles(t, m, opts, files)
	wantFiles(t, m, opts, files)
	write(t, filepath.Join(opts.Dir, listName), strings.Repeat("\n", 690))
	wantFiles(t, m, opts, files)
	if got := m.requests(listName); !slices.Equal(got, []string{"", "bytes=689-", ""}) {
		t.Errorf("the requests were %q", got)
	}
	files["000"] = "corrected"
	m.files, modified = newMirror(t, files).files, modified.Add(time.Hour)
	if _, err := Run(t.Context(), opts); err == nil || !strings.Contains(err.Error(), "another database or version") {
		t.Errorf("a list that has changed: %v", err)
	}
}

// answering serves m's files below one folder, and gives an answer of its own for all else.
func answering(t *testing.T, m *mirror, folder string, status int, body string) Options {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		name, _ := strings.CutPrefix(r.URL.Path, folder)
		content, ok := m.files[name]
		if !ok {
			w.WriteHeader(status)
			content = body
		}
		_, _ = w.Write([]byte(content))
	}))
	t.Cleanup(server.Close)
	opts := m.options(t.TempDir())
	opts.Mirror = server.URL
	return opts
}

func TestEveryAddressIsTriedHoweverAbsenceIsTold(t *testing.T) {
	files := numberedFiles(2)
	m := newMirror(t, files)
	for _, status := range []int{403, 401, 400, 410, 200} {
		for _, folder := range []string{"/files/db/1.0/", "/"} {
			wantFiles(t, m, answering(t, m, folder, status, "<html>Nothing here</html>"), files)
		}
	}
	if _, err := Run(t.Context(), answering(t, m, "/other/", 403, "")); err == nil ||
		!strings.Contains(err.Error(), "403") || !strings.Contains(err.Error(), "name and version") {
		t.Errorf("no address serves: %v", err)
	}
}

func TestAPartialMirrorThatAnswers403GivesWhatItHas(t *testing.T) {
	files := database("z", numberedFiles(3*failuresInARow))
	files["RECORDS"] = "z"
	m := newMirror(t, files)
	maps.DeleteFunc(m.files, func(name string, _ string) bool { return name != listName && stem(name) != "z" })
	for _, limit := range []int{0, 1} {
		opts := answering(t, m, "/db/1.0/", 403, "")
		opts.Limit = limit
		if _, err := Run(t.Context(), opts); err != nil || !maps.Equal(contents(t, opts.Dir), database("z", nil)) {
			t.Errorf("%v, error %v", contents(t, opts.Dir), err)
		}
	}
}
