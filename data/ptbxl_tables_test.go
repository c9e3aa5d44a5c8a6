package data

import (
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
)

func verdict(healthy *bool) string {
	if healthy == nil {
		return "unknown"
	}
	return fmt.Sprint(*healthy)
}

func TestPTBXLHealthWeighsTheWholeRow(t *testing.T) {
	for cells, want := range map[string]string{
		`"{'NORM': 100.0, 'SR': 0.0}",LAD,,,`:  "true",
		`"{'NORM': 80.0, 'SBRAD': 0.0}",,,,`:   "true",
		`"{'NORM': 100.0, 'AFIB': 0.0}",,,,`:   "false",
		`"{'NORM': 100.0, 'PRC(S)': 0.0}",,,,`: "false",
		`{'AFLT': 100.0},,,,`:                  "false",
		`"{'NORM': 100.0, 'LVOLT': 0.0}",,,,`:  "true",
		`{'SR': 0.0},,,,`:                      "unknown",
		`{'NORM': 15.0},,,,`:                   "true",
		`{'NORM': 100.0},ALAD,,,`:              "true",
		`{'NORM': 100.0},,2ES,,`:               "unknown",
		`{'NORM': 100.0},,,ja,`:                "unknown",
		`{'NORM': 100.0},,,,Stadium III`:       "unknown",
	} {
		tree(t, "00001_hr", "scp_statements.csv=,diagnostic_class\nNORM,NORM\nSR,\nSBRAD,\nAFIB,\nAFLT,\nLVOLT,\n",
			"ptbxl_database.csv=ecg_id,patient_id,scp_codes,heart_axis,extra_beats,pacemaker,infarction_stadium1\n1,7,"+cells)
		if _, info, err := find(t, Options{}, ".").Entries()[0].Open(); verdict(info.Healthy) != want || err != nil {
			t.Errorf("%s gives %s and the error %v, want %s", cells, verdict(info.Healthy), err, want)
		}
	}
}

// The counts are from pandas.
func TestHealthInAllOfPTBXL(t *testing.T) {
	rows, err := (&tablePlace{files: folder(testenv.Data(t, "ptbxl-1.0.1"))}).readPTBXL()
	if err != nil {
		t.Fatal(err)
	}
	counts := map[string]int{}
	for _, row := range rows {
		counts[verdict(row.health())]++
	}
	if !maps.Equal(counts, map[string]int{"true": 8431, "false": 13117, "unknown": 289}) {
		t.Errorf("the counts are %v", counts)
	}
	for id, want := range map[int]string{3: "true", 17: "false", 330: "false"} {
		if got := verdict(rows[id].health()); got != want {
			t.Errorf("ECG %d with %s is %s", id, strings.Join(rows[id].codes, " "), got)
		}
	}
}
