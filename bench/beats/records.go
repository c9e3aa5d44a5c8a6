package main

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/ecgpipe/ecgpipe/wfdb"
)

type record struct {
	name, group string
	leads       []string
	samples     [][]float64
	rate        float64
}

// read returns up to 30 s of the first twelve leads.
func read(dir, name, group string) record {
	opened := must(wfdb.Open(os.DirFS(dir), name))
	got := must(opened.Read(wfdb.Span{To: min(opened.Frames, int64(30*opened.Rate)), Units: "mV"}))
	r := record{name: filepath.Base(name), group: group, samples: got.Values[:12], rate: got.Rate}
	for _, s := range opened.Signals[:12] {
		r.leads = append(r.leads, s.Description)
	}
	return r
}

var statements = []string{"BIGU", "3AVB", "2AVB", "SVTAC", "AFLT", "PACE", "PVC", "CLBBB", "AFIB", "NORM"}

// readPTBXL returns up to count records of each statement, from folds 1 to 8 or else from fold 9.
func readPTBXL(dir string, tuning bool, count int) (records []record) {
	text := must(os.ReadFile(filepath.Join(dir, "ptbxl_database.csv")))
	table := must(csv.NewReader(strings.NewReader(string(text))).ReadAll())
	taken := map[string]int{}
	for _, row := range table[1:] {
		field := func(name string) string { return row[slices.Index(table[0], name)] }
		fold := must(strconv.Atoi(field("strat_fold"))) //nolint:misspell // the name that PTB-XL gives it
		k := slices.IndexFunc(statements, func(s string) bool { return strings.Contains(field("scp_codes"), "'"+s+"'") })
		if fold <= 9 && (fold < 9) == tuning && k >= 0 && taken[statements[k]] < count {
			taken[statements[k]]++
			records = append(records, read(dir, field("filename_lr"), statements[k]))
		}
	}
	return records
}

// readPTB returns the records of the patients with odd numbers, or else even ones.
func readPTB(dir string, tuning bool) (records []record) {
	for _, path := range must(filepath.Glob(filepath.Join(dir, "patient*", "*.hea"))) {
		if patient := filepath.Dir(path); (patient[len(patient)-1]%2 == 1) == tuning {
			records = append(records, read(patient, strings.TrimSuffix(filepath.Base(path), ".hea"), "PTB"))
		}
	}
	return records
}
