package main

import (
	"fmt"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/output"
)

func TestTablesAsDevicesSaveThemGiveOneTensorOrTheCause(t *testing.T) {
	printed := ecgpipe(t, 0, "signals", filepath.Join(smallCohort(t, 1), "r000"), "--signals=II").stdout
	samples := strings.Fields(printed)[1:]
	table := func(heading string, front func(i int) any) string {
		var out strings.Builder
		for i, sample := range samples {
			fmt.Fprintf(&out, "%v,%s\n", front(i), sample)
		}
		return heading + "\n" + out.String()
	}
	dir := writeFiles(t, map[string]string{
		"plain.csv":   table("ms,II", func(i int) any { return 4 * i }),
		"packets.csv": table("timestamp,II", func(i int) any { return 1_700_000_000_000 + int64(i/73*292) }),
		"slow.csv":    table("time (s),II", func(i int) any { return i }),
		"row.csv":     "Sample rate: 250 Hz\nII," + strings.Join(samples, ",") + "\n",
		"watch.csv": "Recorded Date,2020-03-04 10:11:12 -0800\nSample Rate,250 hertz\nLead,Lead II\n\n" +
			strings.Join(samples, "\n") + "\n",
		"joined.csv": table("ecg_id,II", func(i int) any { return i / 500 }),
	})
	out := t.TempDir()
	args := []string{"--snr=none", "--methods=none", "--leads=II", "--seconds=4", "--input-unit=mV"}
	ecgpipe(t, exitSomeFailed, append([]string{"run", dir, "-o", out, "--input-rate=250"}, args...)...)
	got := readRunFolder(t, out)
	for id, date := range map[string]any{
		"packets": "2023-11-14T22:13:20", "slow": nil, "row": nil, "watch": "2020-03-04T10:11:12",
	} {
		if row := got.records[id]; row.Status != output.OK || row.Measures["recorded_at"] != date {
			t.Fatalf("%s: %+v", id, row)
		}
		for layout, records := range got.tensors {
			if !reflect.DeepEqual(records[id][0].Values, records["plain"][0].Values) {
				t.Errorf("%s has another %s tensor", id, layout)
			}
		}
	}
	wantText(t, got.records["joined"].Reason, "line 502", "ecg_id")
	wantText(t, ecgpipe(t, exitCouldNotRun, "signals", filepath.Join(dir, "slow.csv")).stderr,
		"1 Hz, which no ECG has", "--input-rate")
}
