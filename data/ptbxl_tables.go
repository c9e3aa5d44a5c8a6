package data

import (
	"fmt"
	"regexp"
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

// scpCode finds the keys in "{'NORM': 100.0, 'SR': 0.0}".
var scpCode = regexp.MustCompile(`['"]([^'"]+)['"]\s*:`)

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
		row.sex = map[string]string{"0": "male", "1": "female"}[labels.WholeNumber(cells[3])]
		if row.fold, _ = strconv.Atoi(labels.WholeNumber(cells[4])); row.fold < 0 || row.fold > labels.MaxFold {
			return fmt.Errorf("the fold %.40q is not from 1 to %d", cells[4], labels.MaxFold)
		}
		for _, match := range scpCode.FindAllStringSubmatch(strings.Clone(cells[5]), -1) {
			class, listed := classOf[match[1]]
			row.codes, row.classes = labels.AddNew(row.codes, match[1]), labels.AddNew(row.classes, class)
			row.unlisted = row.unlisted || !listed
		}
		slices.Sort(row.classes)
		rows[id] = row
		return nil
	})
	return rows, err
}
