package main

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestARunOfHRVCanBeViewedAndExported(t *testing.T) {
	input, out, files := writeCohort(t, t.TempDir(), 3, 100, 70), t.TempDir(), t.TempDir()
	writeFile(t, string(make([]byte, len(readFile(t, input, "r001.dat")))), input, "r001.dat")
	ecgpipe(t, 0, "run", input, "-o", out, "--layout", "hrv", "--snr", "20", "--methods", "robust")
	ecgpipe(t, 0, "report", out)
	for _, record := range []string{"r000", "r001"} {
		ecgpipe(t, 0, "inspect", out, record, "--html", filepath.Join(files, record+".html"))
		ecgpipe(t, 0, "inspect", out, record, "--json")
	}
	ecgpipe(t, 0, "export", out, "-o", filepath.Join(files, "hrv.csv"), "--layout", "hrv")
	wantText(t, readFile(t, files, "hrv.csv"), "hrv_sdnn", "hrv_rmssd", "hrv_rr_longest", "hrv_af_burden")
}

func TestARunOfRhythmOnLongSpansPointsToHRV(t *testing.T) {
	input := writeCohort(t, t.TempDir(), 2, 100, 40)
	for flags, want := range map[string]int{"--layout rhythm": 1, "--layout rhythm --seconds 10": 0, "--layout hrv": 0} {
		command := append([]string{"run", input, "-o", t.TempDir()}, strings.Fields(flags+" --snr none --methods none")...)
		if said := ecgpipe(t, 0, command...).stdout; strings.Count(said, "the layout hrv has") != want {
			t.Errorf("with %s it said:\n%s", flags, said)
		}
	}
}
