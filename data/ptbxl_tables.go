package data

import (
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/input/date"
	"github.com/ecgpipe/ecgpipe/internal/input/labels"
)

const (
	ptbxlDatabase   = "ptbxl_database.csv"
	ptbxlStatements = "scp_statements.csv"
)

// ptbxlTables lie above records500/00000.
var ptbxlTables = &tableKind{names: []string{ptbxlDatabase, ptbxlStatements}, levels: 3}

type ptbxlRow struct {
	patient, age, sex string
	recordedAt        string
	fold              int
	codes, classes    []string
	unlisted          bool // a code is not among the statements, and could be anything
}

var ptbxlSexes = map[string]string{"0": "male", "1": "female"}

// scpCodes yields the keys in "{'NORM': 100.0, 'SR': 0.0}": whatever is in quotes before a colon.
func scpCodes(cell string) iter.Seq[string] {
	return func(yield func(string) bool) {
		start := -1 // of the text since the last quote
		for i, b := range []byte(cell) {
			if b != '\'' && b != '"' {
				continue
			}
			if start < 0 || start == i || !strings.HasPrefix(strings.TrimLeft(cell[i+1:], " \t\n\f\r"), ":") {
				start = i + 1
			} else if yield(cell[start:i]) {
				start = -1
			} else {
				return
			}
		}
	}
}

func (p *tablePlace) readPTBXL() (map[int]ptbxlRow, error) {
	classOf := map[string]string{}
	if p.has(ptbxlStatements) {
		err := p.eachRow(ptbxlStatements, []string{"diagnostic_class"}, nil, func(code string, cells []string) error {
			classOf[code] = cells[0]
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	rows := map[int]ptbxlRow{}
	optional := []string{"age", "sex", "strat_fold", "scp_codes", "recording_date"} //nolint:misspell // PTB-XL's spelling
	err := p.eachRow(ptbxlDatabase, []string{"ecg_id", "patient_id"}, optional, func(_ string, cells []string) error {
		id, err := strconv.Atoi(labels.WholeNumber(cells[0]))
		if err != nil {
			return fmt.Errorf("the ecg_id %.40q is not a number", cells[0])
		}
		row := ptbxlRow{patient: strings.Clone(labels.KnownPatient(cells[1])), age: strings.Clone(cells[2])}
		row.recordedAt = date.ISO(cells[6])
		row.sex = ptbxlSexes[labels.WholeNumber(cells[3])]
		if row.fold, _ = strconv.Atoi(labels.WholeNumber(cells[4])); row.fold < 0 || row.fold > labels.MaxFold {
			return fmt.Errorf("the fold %.40q is not from 1 to %d", cells[4], labels.MaxFold)
		}
		for code := range scpCodes(strings.Clone(cells[5])) {
			class, listed := classOf[code]
			row.codes, row.classes = labels.AddNew(row.codes, code), labels.AddNew(row.classes, class)
			row.unlisted = row.unlisted || !listed
		}
		slices.Sort(row.classes)
		rows[id] = row
		return nil
	})
	return rows, err
}
