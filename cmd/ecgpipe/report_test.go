package main

import (
	"fmt"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/ecgpipe/ecgpipe/internal/view/report"
)

func TestReportScoresEachGroupAsTheRowsSay(t *testing.T) {
	out := viewsRun(t, viewsCohort(t), "--format", "arrow")
	folder, got := readRunFolder(t, out), viewsJSON[report.Report](t, "report", out)
	var groups []string
	for _, group := range got.Groups {
		groups = append(groups, fmt.Sprint(group.Layout, " ", group.Name, " ", group.Records, " ", len(group.Scores)))
		for _, score := range group.Scores[:6] { // the cohort mean has no rows
			var snrs []float64
			for id, rows := range folder.tensors[group.Layout] {
				if healthy := folder.records[id].Healthy; group.Name != "all" &&
					(healthy == nil || *healthy != (group.Name == "healthy")) {
					continue
				}
				for _, row := range rows[1:] {
					if row.Method == score.Method && *row.SNR == *score.SNR {
						snrs = append(snrs, *row.TensorSNR)
					}
				}
			}
			mean, sd := stat.MeanStdDev(snrs, nil)
			if math.Abs(*score.Mean-mean) > 1e-9 || (score.SD == nil) != (len(snrs) == 1) ||
				score.SD != nil && math.Abs(*score.SD-sd) > 1e-9 {
				t.Errorf("%s, %s at %g dB: mean %g, want %g ± %g", groups[len(groups)-1], score.Method, *score.SNR, *score.Mean,
					mean, sd)
			}
		}
	}
	// The hostile diagnosis is not understood, so that record is in neither group.
	want := []string{"whole all 5 8", "whole healthy 1 8", "whole unhealthy 2 8", "windows all 5 8", "windows healthy 1 8",
		"windows unhealthy 2 8"}
	if !slices.Equal(groups, want) {
		t.Errorf("groups %q, want %q", groups, want)
	}
	if c := got.Cohort; c.Patients != 4 || *c.Age != (report.Range{Records: 5, Min: 40, Median: 60, Max: 80}) ||
		got.Flagged[0].Total != 5 {
		t.Errorf("cohort %+v, age %v, flagged %v", c, c.Age, got.Flagged)
	}
}

func TestReportWritesTablesPageAndFigures(t *testing.T) {
	out := viewsRun(t, viewsCohort(t))
	figures := filepath.Join(out, "new", "figures")
	wantText(t, ecgpipe(t, 0, "report", out, "--group", "unhealthy", "--figures", figures).stdout,
		"5 records of 4 patients; 0 skipped, 1 failed", "patient013/s0006lre: s0006lre.dat", "5 short",
		"Unhealthy, windows layout (2 records)", "Median R²", "no denoiser", "cohort mean")
	wantText(t, viewsFile(t, figures, "snr-by-health.svg"), "Healthy, whole layout (1 record)", "xrank", "cohort mean")
	_, err := png.Decode(strings.NewReader(viewsFile(t, figures, "snr.png")))
	noError(t, err)

	page := filepath.Join(out, "report.html")
	ecgpipe(t, 0, "report", out) // replaces its own page
	noError(t, os.WriteFile(page, []byte("<p>my notes"), 0o666))
	wantText(t, ecgpipe(t, exitCouldNotRun, "report", out).stderr, "not a page that ecgpipe wrote", "--html")
	wantText(t, ecgpipe(t, exitCouldNotRun, "inspect", out, "1", "--html", page).stderr, "not a page that ecgpipe wrote")
	wantText(t, viewsFile(t, page), "my notes")
}

func TestViewsOfRunsWithLittleInThem(t *testing.T) {
	input := viewsCohort(t)
	for want, flags := range map[string][]string{
		"used no denoiser":      {"--snr", "none", "--methods", "none"},
		"No noise was added":    {"--snr", "none"},
		"No record has tensors": {"--short", "skip"},
	} {
		out := t.TempDir()
		status := map[string]int{"--short": exitCouldNotRun}[flags[0]]
		ecgpipe(t, status, append([]string{"run", filepath.Join(input, "patient001"), "-o", out, "--methods", "amp"},
			flags...)...)
		wantText(t, ecgpipe(t, 0, "report", out).stdout, want)
		wantText(t, viewsFile(t, out, "report.html"), want)
		wantText(t, ecgpipe(t, exitCouldNotRun, "report", out, "--figures", out).stderr, "no figures")
		wantText(t, ecgpipe(t, 0, "inspect", out, "--html", filepath.Join(out, "patient.html")).stdout, "s0002lre")
	}
}

func TestViewsMarkPatientsThatTheModelHasSeen(t *testing.T) {
	input, model := smallCohort(t, 6), filepath.Join(t.TempDir(), "model.json")
	ecgpipe(t, 0, "calibrate", input, "-o", model, "--leads", "I,V2")
	out := t.TempDir()
	ecgpipe(t, 0, quickRun(writeCohort(t, input, 8, 250, 4), out, "--calibration", model, "--leads", "I,V2")...)
	noError(t, os.Remove(model)) // no view needs it
	wantText(t, ecgpipe(t, 0, "report", out, "--figures", out).stdout, "calibrated is scored on 2 records")
	wantText(t, viewsFile(t, out, "snr.svg"), "calibrated (6 left out)")
	wantText(t, ecgpipe(t, 0, "export", out, "-o", filepath.Join(out, "a.npz"), "--method", "calibrated").stderr,
		"6 rows; the in_training column")
	page := filepath.Join(out, "patient.html")
	wantText(t, ecgpipe(t, 0, "inspect", out, "r000", "--html", page).stdout, "calibrated was trained on this patient")
	wantText(t, viewsFile(t, page), "calibrated was trained on this patient", `id="tube"`)
}
