package main

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
	"github.com/ecgpipe/ecgpipe/internal/view/inspect"
)

type inspectJSON struct {
	Patient string
	Records []struct {
		Record, Date, Diagnosis string
		Features                struct{ Whole [][][]float64 }
		Scores                  []inspect.Score
	}
	Others []string `json:"other_records"`
}

func TestInspectFindsPatientsAndRecords(t *testing.T) {
	out := viewsRun(t, viewsCohort(t), "--format", "arrow")
	for id, want := range map[string]string{
		"patient001": "patient001/s0002lre patient001/s0001lre", "1": "patient001/s0002lre patient001/s0001lre",
		"011": "patient011/s0004lre", "Patient002/": "patient002/s0003lre",
		"s0001lre": "patient001/s0001lre", "patient001/s0001lre.hea": "patient001/s0001lre",
	} {
		var names []string
		for _, r := range viewsJSON[inspectJSON](t, "inspect", out, id).Records {
			names = append(names, r.Record)
		}
		if got := strings.Join(names, " "); got != want {
			t.Errorf("%s gives %s, want %s", id, got, want)
		}
	}
	wantText(t, ecgpipe(t, 0, "inspect", out).stdout, "patient001  2        Myocardial infarction",
		"patient012  1        -")
	wantText(t, ecgpipe(t, 0, "inspect", out, "1").stdout, "1990-10-17 · 12 s at 250 Hz · flags: short", "string_power",
		"aVF", "no denoiser", "xrank")
	wantText(t, ecgpipe(t, 0, "inspect", out, "13").stdout, "failed: s0006lre.dat")
	wantText(t, ecgpipe(t, exitCouldNotRun, "inspect", out, "s0003lr").stderr, "the nearest: patient002/s0003lre")
	wantText(t, ecgpipe(t, exitCouldNotRun, "inspect", out, "pateint012").stderr, "the nearest: patient012")
	wantText(t, ecgpipe(t, exitUsage, "inspect", out, "1", "--seed", "2").stderr, "keeps its own settings")
	wantText(t, ecgpipe(t, exitUsage, "inspect", out, "1", "--from", "2").stderr, "add --html")
	page := filepath.Join(out, "patient.html")
	wantText(t, ecgpipe(t, exitUsage, "inspect", out, "--html", page).stderr, "needs an ID")
	wantText(t, ecgpipe(t, exitCouldNotRun, "inspect", out, "1", "--html", page, "--from", "12").stderr, "from 0 to 12 s")
}

func TestInspectRefusesToGuessBetweenRecords(t *testing.T) {
	input := t.TempDir()
	writeCohort(t, filepath.Join(input, "a"), 1, 250, 4)
	writeCohort(t, filepath.Join(input, "b"), 1, 250, 4)
	wantText(t, ecgpipe(t, exitCouldNotRun, "inspect", input, "r000").stderr, "more than one", "a/r000, b/r000")
}

func TestInspectShowsOfADownloadWhatARunStores(t *testing.T) {
	input, out := filepath.Join(viewsCohort(t), "patient002"), t.TempDir()
	flags := []string{"--leads", "V2,I", "--seed", "7", "--filter", "0.5-40"}
	ecgpipe(t, 0, append([]string{"run", input, "-o", out}, flags...)...)
	stored := viewsJSON[inspectJSON](t, "inspect", out, "2")
	if raw := viewsJSON[inspectJSON](t, append([]string{"inspect", input, "2"}, flags...)...); !reflect.DeepEqual(raw,
		stored) {
		t.Error("the download and its run differ")
	}
	rows, record := readRunFolder(t, out).tensors["whole"]["s0003lre"], stored.Records[0]
	if record.Features.Whole[1][3][1] != rows[0].Values[(1*6+3)*2+1] ||
		*record.Scores[9].TensorSNR != *rows[10].TensorSNR {
		t.Error("the view differs from the stored rows")
	}
}

func TestInspectShowsOnlySignalsThatGiveTheStoredTensors(t *testing.T) {
	input, moved := viewsCohort(t), filepath.Join(t.TempDir(), "moved")
	out := viewsRun(t, input, "--layout", "windows")
	page := filepath.Join(out, "patient.html")
	check := func(signals bool, warning string, flags ...string) {
		t.Helper()
		stderr := ecgpipe(t, 0, append([]string{"inspect", out, "1", "--html", page}, flags...)...).stderr
		html := viewsFile(t, page)
		wantText(t, stderr, warning)
		wantText(t, html, warning, `id="maps"`)
		if strings.Contains(html, `id="sheet"`) != signals || strings.Contains(stderr, "warning") != (warning != "") {
			t.Errorf("want signals %v and the warning %q; got %s", signals, warning, stderr)
		}
	}
	check(true, "")
	noError(t, os.Rename(input, moved))
	check(false, "--recordings PATH")
	check(true, "", "--recordings", moved)
	check(true, "", "--recordings", filepath.Join(moved, "patient001"))
	check(false, "not among the recordings", "--recordings", filepath.Join(moved, "patient002"))

	manifest := filepath.Join(out, "manifest.json")
	noError(t, os.WriteFile(manifest, []byte(strings.Replace(viewsFile(t, manifest), `"seed": 1`, `"seed": 2`, 1)), 0o666))
	check(true, "the noise made now at 10 dB does not give the stored tensor", "--recordings", moved)

	noError(t, os.Rename(filepath.Join(moved, "patient002", "s0003lre.dat"),
		filepath.Join(moved, "patient001", "s0002lre.dat")))
	check(false, "no longer gives the stored tensor", "--recordings", moved)
}

func TestInspectPageOfAFullPTBRecordIsUnder5MB(t *testing.T) {
	page := filepath.Join(t.TempDir(), "patient.html")
	ecgpipe(t, 0, "inspect", testenv.Data(t, "ptbdb", "patient001", "s0016lre.hea"), "--html", page)
	html := viewsFile(t, page)
	wantText(t, html, `"levels":[{"first":0,"count":90000,`)
	if len(html) >= 5e6 {
		t.Errorf("the page has %d bytes", len(html))
	}
}
