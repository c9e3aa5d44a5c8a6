package data

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/input/labels"
	"github.com/ecgpipe/ecgpipe/internal/text/date"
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
	doubted           bool // something besides the codes speaks against a normal ECG
}

var ptbxlSexes = map[string]string{"0": "male", "1": "female"}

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
	optional := []string{
		"age", "sex", "strat_fold", "scp_codes", "recording_date", //nolint:misspell // PTB-XL's spelling
		"extra_beats", "pacemaker", "infarction_stadium1", "infarction_stadium2",
	}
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
		row.doubted = slices.ContainsFunc(cells[7:], func(note string) bool { return note != "" })
		statements, _ := labels.ParseList(strings.Clone(cells[5]))
		for _, s := range statements {
			class, listed := classOf[s.Name]
			row.codes, row.classes = labels.AddNew(row.codes, s.Name), labels.AddNew(row.classes, class)
			row.doubted = row.doubted || !listed
		}
		slices.Sort(row.classes)
		rows[id] = row
		return nil
	})
	return rows, err
}
