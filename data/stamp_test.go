package data

import (
	"fmt"
	"testing"
)

func TestStampsFollowLabelsAndPatients(t *testing.T) {
	tree(t, "in/a", "in/b")
	stamp := func(table string) uint64 { return mustLabel(t, table).Entries()[0].Stamp() }
	seen := map[uint64]bool{}
	for _, table := range []string{
		"patient\na,P", "patient\na,Q", "diagnosis\na,x", "labels\na,x", "age\na,1", "age\na,2", "sex\na,f",
		"fold\na,1", "healthy\na,no", "healthy\na,yes", "site\na,x", "site\na,y", "ward\na,y",
	} {
		next := stamp("record," + table)
		if seen[next] {
			t.Errorf("the stamp missed %q", table)
		}
		seen[next] = true
	}
	if stamp("record,age\na,1\nb,1") != stamp("record,age\na,1\nb,2") {
		t.Error("another record's row moved the stamp")
	}
	grow(t, "in/00001_lr")
	before := find(t, Options{}, "in").Entries()[0].Stamp()
	if grow(t, "in/00001_hr"); find(t, Options{}, "in").Entries()[1].Stamp() == before {
		t.Error("the stamp missed that another record now names the patient")
	}
}

// BenchmarkStamp is to be read as a ratio: what a rerun pays for a record, against opening it.
func BenchmarkStamp(b *testing.B) {
	header := "00001_hr 12 500 4"
	for lead := range 12 {
		header += fmt.Sprint("\n00001_hr.dat 80 1000/mV 8 0 0 0 0 V", lead)
	}
	tree(b, "in/00001_hr.hea="+header, "in/00001_hr.dat=", "scp_statements.csv=,diagnostic_class",
		"ptbxl_database.csv=ecg_id,patient_id\n1,1")
	entry := find(b, Options{}, "in").Entries()[0]
	b.Run("stamp", func(b *testing.B) {
		for b.Loop() {
			entry.Stamp()
		}
	})
	b.Run("open", func(b *testing.B) {
		for b.Loop() {
			if _, _, err := entry.Open(); err != nil {
				b.Fatal(err)
			}
		}
	})
}
