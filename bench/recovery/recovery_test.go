package main

import (
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/stage/method"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
)

// The floors lie a little under the table of real noise in docs/restore.md.
func TestRobustRecoversPTBFromRealNoise(t *testing.T) {
	records, err := options{records: testenv.Data(t, "ptbdb"), patients: "even", seconds: 30}.load()
	if err != nil {
		t.Fatal(err)
	}
	floors := map[string]result{
		"white, 10":      {tensorSNR: 10.5, medianR2: 0.93, signalSNR: 24.7},
		"white, 0":       {tensorSNR: 10.3, medianR2: 0.84, signalSNR: 20.4},
		"ma, 10":         {tensorSNR: 17.3, medianR2: 0.97, signalSNR: 11.6},
		"ma, 0":          {tensorSNR: 15.0, medianR2: 0.94, signalSNR: 4.8},
		"em, 10":         {tensorSNR: 19.7, medianR2: 0.98, signalSNR: 11.9},
		"em, 0":          {tensorSNR: 16.1, medianR2: 0.94, signalSNR: 5.1},
		"mix, 10":        {tensorSNR: 14.2, medianR2: 0.95, signalSNR: 13.8},
		"mix, 0":         {tensorSNR: 10.7, medianR2: 0.88, signalSNR: 6.1},
		"mains, 10":      {tensorSNR: 27.8, medianR2: 0.99, signalSNR: 41.5},
		"mains, 0":       {tensorSNR: 27.4, medianR2: 0.99, signalSNR: 41.5},
		"a clean record": {tensorSNR: 50, medianR2: 0.995, signalSNR: 55, unchanged: 12},
	}
	rows, err := parseRows("white,ma,em,mix,mains,clean", testenv.Data(t, "nstdb"), "rest")
	if err != nil || len(rows) != len(floors) {
		t.Fatalf("%d rows: %v", len(rows), err)
	}
	for _, r := range rows {
		results, err := r.measure(records, []string{method.Robust}, 11)
		if err != nil {
			t.Fatal(err)
		}
		got, least := results[0], floors[r.label]
		t.Logf("%s: %v", r.label, got)
		if !(got.tensorSNR >= least.tensorSNR && got.medianR2 >= least.medianR2 && got.signalSNR >= least.signalSNR) ||
			got.unchanged < least.unchanged {
			t.Errorf("%s: got %v, want at least %#v", r.label, got, least)
		}
	}
}
