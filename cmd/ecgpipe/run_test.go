package main

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
	"github.com/ecgpipe/ecgpipe/internal/synth"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
	"github.com/ecgpipe/ecgpipe/output"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

// quickRun is a run's command line with little to compute. Later flags win.
func quickRun(input, output string, flags ...string) []string {
	return append([]string{"run", input, "-o", output, "--snr", "10", "--methods", "xrank"}, flags...)
}

func TestRunOnPTBLooksLikeThePaper(t *testing.T) {
	out := t.TempDir()
	result := ecgpipe(t, 0, "run", testenv.Data(t, "ptbdb"), "-o", out, "--snr", "20", "--methods", "paper")
	wantText(t, result.stdout, "35 records done, 0 skipped, 0 failed", "6 short", "no denoiser", "cohort mean",
		"Median R²")
	folder := readRunFolder(t, out)
	if row := folder.records["patient001/s0014lre"]; row.Patient != "patient001" || *row.Age != 81 ||
		row.Sex != "female" ||
		row.Diagnosis != "Myocardial infarction" || *row.Seconds != 90 || *row.Rate != 1000 {
		t.Errorf("s0014lre: %+v", row)
	}
	for layout, records := range folder.tensors {
		mean := map[string]float64{}
		for _, rows := range records {
			for _, row := range rows[1:] {
				mean[row.Method] += *row.TensorSNR / float64(len(records))
			}
		}
		for method, snr := range mean {
			if snr > mean["xrank"] || (slices.Contains([]string{"cp", "hooi", "amp"}, method) && snr >= 0) {
				t.Errorf("%s: %s scores %.1f dB, xrank %.1f", layout, method, snr, mean["xrank"])
			}
		}
	}
}

func TestRunDemoFillsEveryColumn(t *testing.T) {
	out := t.TempDir()
	wantText(t, ecgpipe(t, 0, "run", "--demo", "-o", out, "--seconds", "4", "--snr", "5,-5", "--tune").stdout, "Synthetic",
		"tuned against")
	for name, records := range readRunFolder(t, out).tensors {
		for _, rows := range records {
			if want := map[string]int{layout.Whole: 360, layout.Windows: 1080}[name]; len(rows) != 21 ||
				len(rows[0].Values) != want || rows[0].TensorSNR != nil {
				t.Fatalf("%s: %d rows, the first %+v", name, len(rows), rows[0])
			}
			for _, row := range rows[1:] {
				tuned := row.Method == "xrank" || row.Method == "slicerank"
				zero := !slices.ContainsFunc(row.Values, func(v float64) bool { return v != 0 }) // it has no stable rank
				if *row.TensorSNR != layout.TensorSNR(rows[0].Values, row.Values) || tuned != (row.Oracle != nil && *row.Oracle) ||
					tuned != (row.Lambda != nil) || (tuned && !zero) != (row.StableRank != nil) ||
					(row.Method == "cp" && row.Rank == nil) {
					t.Fatalf("%s, %s: %+v", name, row.Method, row)
				}
			}
		}
	}
}

func TestValuesDoNotDependOnWorkersShardsOrFormat(t *testing.T) {
	input, one, many, sharded := smallCohort(t, 7), t.TempDir(), t.TempDir(), t.TempDir()
	command := func(out string, flags ...string) []string {
		return quickRun(input, out, append([]string{"--methods", "all", "--snr", "20,-5"}, flags...)...)
	}
	ecgpipe(t, 0, command(one, "--workers", "1")...)
	ecgpipe(t, 0, command(many, "--workers", "5", "--format", "arrow")...)
	wantSameRun(t, many, one)
	t.Run("shards at once", func(t *testing.T) {
		for index := range 4 {
			t.Run(fmt.Sprint(index), func(t *testing.T) {
				t.Parallel()
				ecgpipe(t, 0, command(sharded, "--workers", "2", "--shard", fmt.Sprintf("%d/4", index))...)
			})
		}
	})
	wantSameRun(t, sharded, one)
}

func TestARowDependsOnTheSeedButNotOnOtherRows(t *testing.T) {
	input, full, part, reseeded := smallCohort(t, 1), t.TempDir(), t.TempDir(), t.TempDir()
	ecgpipe(t, 0, quickRun(input, full, "--snr", "20,10", "--methods", "paper")...)
	ecgpipe(t, 0, quickRun(filepath.Join(input, "r000"), part, "--layout", "whole")...)
	ecgpipe(t, 0, quickRun(input, reseeded, "--seed", "2")...)
	last := func(dir string) []float64 {
		rows := readRunFolder(t, dir).tensors[layout.Whole]["r000"]
		return rows[len(rows)-1].Values
	}
	if !slices.Equal(last(full), last(part)) || slices.Equal(last(full), last(reseeded)) {
		t.Error("xrank at 10 dB should follow the seed alone")
	}
}

func TestWithoutNoiseTheRecordingIsDenoised(t *testing.T) {
	out := t.TempDir()
	ecgpipe(t, 0, quickRun(smallCohort(t, 1), out, "--snr", "none", "--leads", "v2,ii", "--epsilons", "0.2,0.1",
		"--windows", "4")...)
	rows := readRunFolder(t, out).tensors[layout.Windows]["r000"]
	if len(rows) != 2 || rows[1].SNR != nil || rows[1].Method != "xrank" || len(rows[1].Values) != 2*6*2*4 {
		t.Errorf("%+v", rows)
	}
	run, err := output.Open(out)
	noError(t, err)
	if axes := run.Layouts[layout.Windows].Axes; !reflect.DeepEqual(axes[2],
		tensorize.Axis{Name: "lead", Labels: []string{"V2", "II"}}) {
		t.Errorf("%+v", axes)
	}
}

func TestBrokenAndShortRecordsGetRows(t *testing.T) {
	input, out := smallCohort(t, 3), t.TempDir()
	noError(t, os.Truncate(filepath.Join(input, "r001.dat"), 1000))
	noError(t, synth.WriteRecord(input, "blip", 1, 250, 1))
	noError(t, synth.WriteRecord(input, "faster", 1, 500, 4))
	result := ecgpipe(t, exitSomeFailed, quickRun(input, out)...)
	wantText(t, result.stdout, "3 records done, 1 skipped, 1 failed", "r001.dat holds", "blip")
	wantText(t, result.stderr, "not comparable", "--rate")
	folder := readRunFolder(t, out)
	if folder.records["r001"].Status != output.Failed || folder.records["blip"].Status != output.Skipped ||
		len(folder.tensors[layout.Whole]) != 3 {
		t.Errorf("%+v", folder.records)
	}
	wantText(t, ecgpipe(t, 0, "status", out, "--json").stdout,
		`"done":3,"skipped":1,"failed":1,"remaining":0,"finished":true`)
}

func TestWrongUsageIsRefusedBeforeAnyWork(t *testing.T) {
	out := filepath.Join(t.TempDir(), "out")
	for flags, hint := range map[string]string{
		"--methods pca": "hooi", "--methods calibrated": "--calibration", "--snr loud": "none", "--snr 5,5": "twice",
		"--snr NaN":    "number",
		"--layout all": "whole, windows", "--format csv": "parquet, arrow", "--short drop": "use, skip",
		"--epsilons 0": "number from",
		"--windows 0":  "from 1", "--windows 1.5": "whole number", "--seconds -1": "from 2", "--workers 0": "from 1",
		"--shard 2/2":  "N-1",
		"--noise pink": "white", "--filter sharp": "notch50", "--leads I,i": "I", "--tune --snr none": "needs added noise",
		"--overwrite --shard 0/2": "erase", "extra": "either", "--seed -1": "seed",
	} {
		wantText(t, ecgpipe(t, exitUsage, append([]string{"run", "--demo", "-o", out}, strings.Fields(flags)...)...).stderr,
			hint)
	}
	wantText(t, ecgpipe(t, exitUsage, "run", "--demo").stderr, "-o DIR")
	wantText(t, ecgpipe(t, exitCouldNotRun, "run", t.TempDir(), "-o", out).stderr, ".hea")
	wantText(t, ecgpipe(t, 0, quickRun(smallCohort(t, 3), out, "--dry-run")...).stdout, "Records: 3", "Rows:    18",
		"Time:", "Disk:")
	if _, err := os.Stat(out); err == nil {
		t.Error("the output folder was made")
	}
}

func TestOtherPeoplesFilesAreLeftAlone(t *testing.T) {
	input := smallCohort(t, 1)
	plant := func(dir, name string) (stillThere func()) {
		path := filepath.Join(dir, name)
		noError(t, os.MkdirAll(filepath.Dir(path), 0o777))
		noError(t, os.WriteFile(path, []byte(`{"mine": 1}`), 0o666))
		return func() {
			if content, _ := os.ReadFile(path); string(content) != `{"mine": 1}` {
				t.Errorf("%s was touched", name)
			}
		}
	}
	for _, name := range []string{"manifest.json", "records/part-s00000-000000.parquet", "whole"} {
		out := t.TempDir()
		stillThere := plant(out, name)
		wantText(t, ecgpipe(t, exitCouldNotRun, quickRun(input, out, "--overwrite")...).stderr, out)
		stillThere()
	}
	out := t.TempDir()
	notes := plant(out, "notes.txt")
	ecgpipe(t, 0, quickRun(input, out)...)
	inTable, hidden := plant(out, "whole/part-mine.parquet"), plant(out, "records/.mine")
	ecgpipe(t, 0, quickRun(input, out, "--overwrite", "--seed", "2")...)
	notes()
	inTable()
	hidden()
}
