package accuracy

import (
	"context"
	"encoding/csv"
	"os"
	"path/filepath"
	"strings"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
)

// Judged is a record of the CinC Challenge 2011, with its verdict.
type Judged struct {
	*ecg.Recording
	Unacceptable bool
}

// Challenge reads set-a.zip and quality.csv. Records without a verdict are left out.
func Challenge(dir string) (records []Judged, err error) {
	rows, err := ReadTable(filepath.Join(dir, "quality.csv"))
	if err != nil {
		return nil, err
	}
	verdicts := map[string]string{}
	for _, row := range rows {
		verdicts[row["record"]] = row["quality"]
	}
	catalog, err := data.Find(context.Background(), []string{filepath.Join(dir, "set-a.zip")}, data.Options{})
	if err != nil {
		return nil, err
	}
	defer func() { _ = catalog.Close() }()
	for _, entry := range catalog.Entries() {
		r, _, err := entry.Load(ecg.Options{})
		if err != nil {
			return nil, err
		}
		if verdict := verdicts[r.Name]; strings.HasSuffix(verdict, "acceptable") {
			records = append(records, Judged{r, verdict == "unacceptable"})
		}
	}
	return records, nil
}

// ReadTable returns the rows of a CSV file, by title.
func ReadTable(path string) (rows []map[string]string, err error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	cells, err := csv.NewReader(strings.NewReader(string(content))).ReadAll()
	for i := 1; i < len(cells); i++ {
		row := map[string]string{}
		for k, title := range cells[0] {
			row[title] = strings.TrimSpace(cells[i][k])
		}
		rows = append(rows, row)
	}
	return rows, err
}
