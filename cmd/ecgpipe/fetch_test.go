package main

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"testing"
	"testing/fstest"

	"github.com/ecgpipe/ecgpipe/internal/synth"
)

func TestFetch(t *testing.T) {
	header, samples := synth.Generate(synth.Spec{Name: "a", Rate: 100, Seconds: 3})
	list := fmt.Sprintf("%x p/a.hea\n%x p/a.dat\n%x p/b.hea\n",
		sha256.Sum256(header), sha256.Sum256(samples), sha256.Sum256(header))
	mirror := httptest.NewServer(http.FileServerFS(fstest.MapFS{
		"ptbdb/1.0.0/SHA256SUMS.txt": {Data: []byte(list)},
		"ptbdb/1.0.0/p/a.hea":        {Data: header},
		"ptbdb/1.0.0/p/a.dat":        {Data: samples},
	}))
	defer mirror.Close()
	t.Chdir(t.TempDir())
	fetch := func(status int, args ...string) outcome {
		return ecgpipe(t, status, append([]string{"fetch", "--mirror", mirror.URL}, args...)...)
	}
	wantText(t, fetch(0, "ptbdb", "--limit", "1").stdout, "ptbdb/1.0.0 in ptbdb: 2 files downloaded")
	wantText(t, ecgpipe(t, 0, "signals", filepath.Join("ptbdb", "p", "a")).stdout, "I,II,III")
	got := fetch(exitSomeFailed, "ptbdb")
	wantText(t, got.stdout, "2 already there, 1 failed")
	wantText(t, got.stderr, "p/b.hea: not found on the server (404)")
	wantText(t, fetch(exitCouldNotRun, "ptbdb/9.9", "other").stderr, "check the database's name and version")
	wantText(t, fetch(exitUsage, "nonsense").stderr, "ptb-xl", "with its version")
	wantText(t, fetch(exitUsage, "../x/1.0").stderr, "unknown database")
	wantText(t, fetch(exitUsage, "ptbdb", "--limit", "0").stderr, "--limit")
	wantText(t, fetch(exitUsage, "ptbdb", "--mirror", "folder").stderr, "--mirror")
}
