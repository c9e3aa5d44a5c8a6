package main

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/view/report"
)

// runOfMixedQuality runs eight records, of which r001 is all noise and r004 is flat.
func runOfMixedQuality(t *testing.T) (out, said string) {
	input, out := smallCohort(t, 8), t.TempDir()
	samples := make([]byte, len(readFile(t, input, "r001.dat")))
	writeFile(t, string(samples), input, "r004.dat")
	_, _ = rand.NewChaCha8([32]byte{}).Read(samples)
	writeFile(t, string(samples), input, "r001.dat")
	result := ecgpipe(t, 0, quickRun(input, out)...)
	return out, result.stdout + result.stderr
}

func TestFiltersOnlyTakeRowsAway(t *testing.T) {
	out, said := runOfMixedQuality(t)
	wantText(t, said, "noisy: 2 records unfit to read")
	file := filepath.Join(t.TempDir(), "x.csv")
	labels := "record,dose\n"
	for i := range 8 {
		labels += fmt.Sprintf("r%03d,%d\n", i, i)
	}
	command := []string{"export", out, "-o", file, "--method", "all", "--columns", "quality,noise_kind",
		"--labels", writeFile(t, labels, t.TempDir(), "doses.csv")}
	ecgpipe(t, 0, command...)
	want := slices.DeleteFunc(strings.Split(readFile(t, file), "\n"), func(line string) bool {
		return strings.HasPrefix(line, "r001,") || strings.HasPrefix(line, "r004,")
	})
	for _, filter := range [][]string{{"--min-quality", "0.5"}, {"--exclude-flags", "paced,noisy"}} {
		wantText(t, ecgpipe(t, 0, slices.Concat(command, filter)...).stdout, "18 rows", "Left out: 2 records")
		if readFile(t, file) != strings.Join(want, "\n") {
			t.Errorf("%v changed the rows that stay", filter)
		}
	}
	wantText(t, ecgpipe(t, 1, append(command, "--min-quality", "1")...).stderr, "nothing is left")
	wantText(t, ecgpipe(t, 2, append(command, "--exclude-flags", "noise")...).stderr, `no "noise"`, "noisy")
	ecgpipe(t, 2, append(command, "--min-quality", "80")...)
}

func TestAReleasedFolderGetsItsQualityByResuming(t *testing.T) {
	_, out, resume := releasedRun(t, "v1/all")
	command := []string{"export", out, "-o", filepath.Join(t.TempDir(), "x.npz")}
	wantText(t, ecgpipe(t, 1, append(command, "--min-quality", "0.1")...).stderr, "has no quality")
	wantText(t, ecgpipe(t, 1, append(command, "--exclude-flags", "noisy")...).stderr, "has no quality")
	wantText(t, ecgpipe(t, 0, append(command, "--exclude-flags", "flat")...).stdout, "Left out: 0 records flagged flat")
	wantText(t, ecgpipe(t, 0, "report", out).stdout, "without a quality")
	ecgpipe(t, 0, resume...)
	wantText(t, ecgpipe(t, 0, append(command, "--min-quality", "0.1")...).stdout, "Left out: 0 records with a quality")
}

func TestReportShowsQualityAndTheWorstRecords(t *testing.T) {
	out, _ := runOfMixedQuality(t)
	q := viewsJSON[report.Report](t, "report", out).Quality
	counted := 0
	for _, count := range q.Distribution {
		counted += count.Records
	}
	worst := []string{q.Worst[0].Record, q.Worst[1].Record}
	if slices.Sort(worst); counted != 8 || q.Distribution[len(q.Distribution)-1].Records != 2 ||
		!slices.Equal(worst, []string{"r001", "r004"}) || q.Worst[2].Quality < 0.8 {
		t.Errorf("%+v", q)
	}
	wantText(t, ecgpipe(t, 0, "report", out).stdout, "r004: quality 0.00", "0 to 0.25 (2)")
	wantText(t, readFile(t, out, "report.html"), "Worst records", "<td>r004</td><td>0.00</td>")
}
