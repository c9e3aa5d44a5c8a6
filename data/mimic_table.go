package data

import (
	"fmt"
	"strconv"
	"strings"
	"unique"

	"github.com/ecgpipe/ecgpipe/internal/input/labels"
)

const mimicReports = "machine_measurements.csv"

// mimicTables lies above files/p1000/p10000032/s40689238.
var mimicTables = &tableKind{names: []string{mimicReports}, levels: 5}

// machineReport is small, since there are 800,000. Equal texts are held once.
type machineReport struct {
	subject int64
	text    unique.Handle[string] // a statement a line
}

func (r machineReport) statements() []string { return strings.Split(r.text.Value(), "\n") }

func (p *tablePlace) readReports() (map[int64]machineReport, error) {
	const columns = 32 // the database has 18
	var further []string
	for i := 1; i < columns; i++ {
		further = append(further, fmt.Sprint("report_", i))
	}
	reports := map[int64]machineReport{}
	required := []string{"subject_id", "study_id", "report_0"}
	var statements []string
	err := p.eachRow(mimicReports, required, further, func(_ string, cells []string) error {
		var ids [2]int64
		for i := range ids {
			var err error
			if ids[i], err = strconv.ParseInt(labels.WholeNumber(cells[i]), 10, 64); err != nil {
				return fmt.Errorf("the %s %.40q is not a number", required[i], cells[i])
			}
		}
		statements = statements[:0]
		for _, cell := range cells[len(ids):] {
			if cell != "" {
				statements = labels.AddNew(statements, labels.Known(strings.TrimRight(cell, ". ")))
			}
		}
		report := machineReport{ids[0], unique.Make(strings.Join(statements, "\n"))}
		if earlier, ok := reports[ids[1]]; ok && earlier != report {
			report.text = unique.Make("") // two reports of one study: neither is certain
		}
		reports[ids[1]] = report
		return nil
	})
	return reports, err
}
