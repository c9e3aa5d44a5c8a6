// Package readers lets tests open our files with readers that are not ours.
// They are npm packages: run "npm ci" in this folder, or the tests skip.
package readers

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
)

// DuckDB returns the rows of a query, as JSON values.
func DuckDB(tb testing.TB, sql string) (rows []map[string]any) {
	tb.Helper()
	read(tb, "duckdb", sql, &rows)
	return rows
}

// Table is an Arrow IPC file as the JavaScript library sees it.
type Table struct {
	Metadata map[string]string
	Fields   []struct {
		Name, Type string
		Metadata   map[string]string
	}
	Rows []map[string]any
}

// ArrowIPC returns the content of an Arrow IPC file.
func ArrowIPC(tb testing.TB, path string) (table Table) {
	tb.Helper()
	read(tb, "arrow", path, &table)
	return table
}

func read(tb testing.TB, reader, argument string, into any) {
	tb.Helper()
	dir := filepath.Join(testenv.Root(), "internal", "test", "readers")
	if _, err := os.Stat(filepath.Join(dir, "node_modules")); err != nil {
		testenv.Missing(tb, "the outside readers are not installed: run npm ci in internal/test/readers")
	}
	var stderr bytes.Buffer
	node := exec.Command(testenv.Program(tb, "node"), filepath.Join(dir, "read.mjs"), reader, argument)
	node.Stderr = &stderr
	output, err := node.Output()
	if err == nil {
		err = json.Unmarshal(output, into)
	}
	if err != nil {
		tb.Fatalf("%s %s: %v\n%s", reader, argument, err, &stderr)
	}
}
