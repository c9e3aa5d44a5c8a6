package main

import (
	"encoding/csv"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestARunKeepsAnEmptyListApartFromAnUnknownOne(t *testing.T) {
	table := writeFile(t, "record,labels\nr1,af\nr2,[]\nr4,['AF']\n", t.TempDir(), "l.csv")
	input, out := t.TempDir(), t.TempDir()
	for i, name := range []string{"r1", "r2", "r3", "r4"} {
		writeFile(t, "II\n"+strings.Repeat("0.1\n"+strings.Repeat("0\n", 90+i), 12), input, name+".csv")
	}
	ecgpipe(t, 0, "run", input, "-o", out, "--labels", table, "--snr", "none", "--methods", "none", "--leads", "II",
		"--input-rate", "100", "--input-unit", "mV")
	ecgpipe(t, 0, "export", out, "-o", filepath.Join(out, "x.csv"), "--targets", "labels")
	rows, err := csv.NewReader(strings.NewReader(readFile(t, out, "x.csv"))).ReadAll()
	noError(t, err)
	var got []string
	for _, row := range rows {
		got = append(got, row[slices.Index(rows[0], "in_training")+1])
	}
	if want := []string{"y_AF", "1", "0", "", "1"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
