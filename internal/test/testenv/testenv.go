// Package testenv finds what tests need from outside the repository: real
// records, reference values and other programs. A test skips where one is absent.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
)

// Root returns the repository's top folder.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..", "..")
}

// Data returns a path below the folder of real records: $ECGPIPE_TESTDATA, or
// shared/data beside the repository.
func Data(tb testing.TB, elem ...string) string {
	tb.Helper()
	return existing(tb, dataRoot(), elem)
}

// Reference returns a path below the folder of expected values, which lies
// beside the folder of real records.
func Reference(tb testing.TB, elem ...string) string {
	tb.Helper()
	return existing(tb, filepath.Join(dataRoot(), "..", "reference"), elem)
}

// Program returns the path of an installed program.
func Program(tb testing.TB, name string) string {
	tb.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(tb, name+" is not installed")
	}
	return path
}

// Python returns an interpreter that can import the modules. It prefers the
// system's, which is the one that sees Debian's packages.
func Python(tb testing.TB, modules ...string) string {
	tb.Helper()
	script := "import sys"
	for _, module := range modules {
		script += ", " + module
	}
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if exec.Command(python, "-c", script).Run() == nil {
			return python
		}
	}
	Missing(tb, "no Python can run: "+script)
	return ""
}

// Missing skips a test for want of a tool. CI installs every tool and sets
// ECGPIPE_REQUIRE_TOOLS, so that a broken install cannot pass as a skip.
func Missing(tb testing.TB, reason string) {
	tb.Helper()
	if os.Getenv("ECGPIPE_REQUIRE_TOOLS") != "" {
		tb.Fatal(reason)
	}
	tb.Skip("skipped: " + reason)
}

func dataRoot() string {
	if dir := os.Getenv("ECGPIPE_TESTDATA"); dir != "" {
		return dir
	}
	return filepath.Join(Root(), "..", "shared", "data")
}

func existing(tb testing.TB, root string, elem []string) string {
	tb.Helper()
	path := filepath.Join(append([]string{root}, elem...)...)
	if _, err := os.Stat(path); err != nil {
		// Where there are real records at all, CI must not pass for want of some.
		if _, err := os.Stat(dataRoot()); err == nil && os.Getenv("ECGPIPE_REQUIRE_TOOLS") != "" {
			tb.Fatalf("%s is absent, though %s is there", path, dataRoot())
		}
		tb.Skipf("skipped: %s is absent (set ECGPIPE_TESTDATA to the folder of real records)", path)
	}
	return path
}
