package export

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/output"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

// databaseTables are looked for above an input too, so they are spared wherever they lie.
var databaseTables = []string{"ptbxl_database.csv", "scp_statements.csv", "machine_measurements.csv", "record_list.csv"}

// checkTarget keeps an export out of the run's tables, and off all that it or the run reads.
func checkTarget(run *output.Folder, settings pipeline.Settings, opts Options) error {
	path := opts.Path
	for _, table := range slices.Concat([]string{"records"}, settings.Layouts, run.Tables()) {
		if sameFile(filepath.Dir(path), filepath.Join(run.Dir, table)) {
			return fmt.Errorf("%s would lie among the run's own %s table; choose another folder", path, table)
		}
	}
	info, err := os.Stat(path)
	if err != nil {
		return nil //nolint:nilerr // there is nothing to lose, and writing reports any other trouble
	}
	var role string
	inputs := slices.Concat(run.Inputs, opts.Recordings)
	switch {
	case !info.Mode().IsRegular():
		return fmt.Errorf("%s is there already, and is not a file", path)
	case sameFile(path, opts.Labels):
		role = "the labels file"
	case sameFile(path, settings.Labels):
		role = "the run's labels file"
	case sameFile(path, settings.Calibration):
		role = "the run's model"
	case sameFile(path, filepath.Join(run.Dir, "manifest.json")):
		role = "the run's manifest"
	case slices.ContainsFunc(inputs, func(input string) bool { return sameFile(path, input) }):
		role = "an input of the run"
	case isInputTable(path, inputs):
		role = "a table of the run's inputs"
	default:
		return nil
	}
	return fmt.Errorf("%s is %s; choose another name", path, role)
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}

// isInputTable tells a database's table, and any other CSV file in an input folder except an earlier export.
func isInputTable(path string, inputs []string) bool {
	for _, input := range inputs {
		isTarget := func(name string) bool { return sameFile(path, filepath.Join(input, name)) }
		if slices.ContainsFunc(databaseTables, isTarget) {
			return true
		}
	}
	absolute, _ := filepath.Abs(path)
	real, _ := filepath.EvalSymlinks(absolute)
	for _, place := range []string{absolute, real} {
		if !strings.EqualFold(filepath.Ext(place), ".csv") || isExport(path) {
			continue
		}
		if slices.Contains(databaseTables, strings.ToLower(filepath.Base(place))) {
			return true
		}
		for dir := filepath.Dir(place); dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
			if slices.ContainsFunc(inputs, func(input string) bool { return sameFile(dir, input) }) {
				return true
			}
		}
	}
	return false
}

func isExport(path string) bool {
	var titles []byte
	for _, c := range recordColumns() {
		titles = append(appendText(titles, c.name), ',')
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	start, _ := io.ReadAll(io.LimitReader(file, int64(len(titles))))
	return string(start) == string(titles)
}
