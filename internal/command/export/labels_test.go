package export

import (
	"archive/zip"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/test/readers"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
	"github.com/ecgpipe/ecgpipe/output"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

// storedRun stores records a to j, then k010…, as version 1 did, each its own patient, with the changes of edit.
func storedRun(t *testing.T, records int, edit func(i int, row *store.RecordRow, tensor []float64)) *output.Folder {
	settings := pipeline.DefaultSettings()
	settings.SNRs, settings.Methods, settings.Layouts = nil, nil, []string{layout.Whole}
	manifest, dir := manifestOf(settings), t.TempDir()
	ids := strings.Split("abcdefghij"[:min(records, 10)], "")
	for i := len(ids); i < records; i++ {
		ids = append(ids, fmt.Sprintf("k%03d", i))
	}
	opts := store.WriterOptions{Claim: store.Claim{Manifest: manifest, Records: ids}, Checkpoint: time.Hour}
	writer := must(store.NewWriter(t.Context(), dir, opts))
	defer writer.Close()
	for i, id := range ids {
		result := fakeResult(manifest, settings, i+3, id)
		result.Row = store.RecordRow{Record: id, Patient: id, Status: store.OK}
		if edit != nil {
			edit(i, &result.Row, result.Tensors[layout.Whole][0].Values)
		}
		must(0, writer.Add(result))
	}
	must(writer.Finish(t.Context()))
	return must(output.Open(dir))
}

func fileWith(t *testing.T, name, content string) string {
	path := filepath.Join(t.TempDir(), name)
	must(0, os.WriteFile(path, []byte(content), 0o666))
	return path
}

// exportedCells returns the columns of a CSV export, each joined by bars, and all that the export said.
func exportedCells(t *testing.T, run *output.Folder, opts Options) (columns map[string]string, said string) {
	opts.Path = filepath.Join(t.TempDir(), "x.csv")
	summary := must(Write(t.Context(), run, opts))
	rows := must(csv.NewReader(strings.NewReader(string(must(os.ReadFile(opts.Path))))).ReadAll())
	columns = map[string]string{}
	for i, title := range rows[0] {
		var cells []string
		for _, row := range rows[1:] {
			cells = append(cells, row[i])
		}
		columns[title] = strings.Join(cells, "|")
	}
	return columns, strings.Join(slices.Concat(summary.Lines, summary.Warnings), "\n")
}

func wantSaid(t *testing.T, said any, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(fmt.Sprint(said), part) {
			t.Errorf("%q is missing from: %v", part, said)
		}
	}
}

func TestCopiesTieTheirPatientsToOneFold(t *testing.T) {
	run := storedRun(t, 5, func(i int, row *store.RecordRow, _ []float64) {
		row.Patient, row.SignalKey, row.Fold = "pqqrs"[i:i+1], "xxyyz"[i:i+1], new([]int32{4, 2, 2, 3, 1}[i])
	})
	columns, said := exportedCells(t, run, Options{})
	wantEqual(t, columns["fold"], "4|4|4|4|1")
	wantEqual(t, columns["flags"], "duplicate|duplicate|duplicate|duplicate|")
	wantSaid(t, said, "4 records are copies", "the given folds would split")
}

func TestVersionOneCopiesAreToldByTheirTensors(t *testing.T) {
	run := storedRun(t, 5, func(i int, _ *store.RecordRow, tensor []float64) {
		for k := range tensor {
			isCount := k/12%6 == 0 // a flat lead has one segment
			tensor[k] = map[bool]float64{true: 1, false: []float64{7, 0, 7, 0, 8}[i]}[isCount]
		}
	})
	columns, _ := exportedCells(t, run, Options{})
	wantEqual(t, columns["flags"], "duplicate||duplicate||")
	if folds := strings.Split(columns["fold"], "|"); folds[0] != folds[2] || folds[1] == folds[3] {
		t.Errorf("folds %v", folds)
	}
}

func TestOneNumberInTwoFoldersSharesAFold(t *testing.T) {
	records := []*record{{id: "1", patient: "hc:patient 7"}, {id: "2", patient: "mi:patient 7"},
		{id: "3", patient: "mi:patient 8"}}
	wantSaid(t, assignFolds(records, 2, 1).warnings, "same patient numbers")
	wantEqual(t, foldsOf(records), []int32{1, 1, 2})
}

func TestFoldsByRecordAreCalledSo(t *testing.T) {
	run := storedRun(t, 5, nil)
	_, said := exportedCells(t, run, Options{})
	wantSaid(t, said, "Folds: 5, by record,", "no patient is known for 5 of 5 records")
	_, said = exportedCells(t, run, Options{Labels: fileWith(t, "l.csv", "record,patient\na,1\nb,2")})
	wantSaid(t, said, "by patient where known", "no patient is known for 3 of 5 records")
}

func TestAHugeStoredFoldIsRefused(t *testing.T) {
	run := storedRun(t, 2, func(i int, row *store.RecordRow, _ []float64) { row.Fold = new(int32(i * 2_000_000_000)) })
	_, err := Write(t.Context(), run, Options{Path: filepath.Join(t.TempDir(), "x.npz")})
	wantSaid(t, err, "the fold of b is 2000000000")
	exported(t, run, "x.npz", Options{Labels: fileWith(t, "l.csv", "record,fold\nb,2")})
}

const furtherColumns = "record,troponin (ng/L),died,code,mrn,method,user_method,X,../up,age.npy\n" +
	"a,-0.5,yes,007,10000032,NA,u,1,2,3\nb,NA,No,7,,ecg,v,4,5,6\n"

func TestFurtherColumnsAreTypedAndOverwriteNothing(t *testing.T) {
	run, opts := storedRun(t, 3, nil), Options{Labels: fileWith(t, "l.csv", furtherColumns)}
	columns, said := exportedCells(t, run, opts)
	for title, want := range map[string]string{
		"troponin (ng/L)": "-0.5||", "died": "true|false|", "code": "007|7|", "mrn": "10000032||",
		"method": "none|none|none", "user_method": "u|v|", "user_method_2": "NA|ecg|", "user_X": "1|4|",
	} {
		wantEqual(t, title+": "+columns[title], title+": "+want)
	}
	wantSaid(t, said, `"method" is exported as "user_method_2"`)

	archive := must(zip.OpenReader(exported(t, run, "x.npz", opts)))
	defer func() { _ = archive.Close() }()
	var names []string
	for _, member := range archive.File {
		names = append(names, strings.TrimSuffix(member.Name, ".npy"))
	}
	wantSaid(t, names,
		"in_training troponin (ng_L) died code mrn user_method_2 user_method user_X ___up age_npy epsilon")
}

func TestOtherReadersSeeFurtherColumns(t *testing.T) {
	run, opts := storedRun(t, 3, nil), Options{Labels: fileWith(t, "l.csv", furtherColumns)}
	t.Run("numpy", func(t *testing.T) {
		const script = "import numpy, sys; d = numpy.load(sys.argv[1]); " +
			"print(d['troponin (ng_L)'], d['died'], d['code'])"
		out := must(exec.Command(testenv.Python(t, "numpy"), "-c", script, exported(t, run, "x.npz", opts)).Output())
		wantEqual(t, strings.TrimSpace(string(out)), "[-0.5  nan  nan] [ 1.  0. nan] ['007' '7' '']")
	})
	t.Run("arrow", func(t *testing.T) {
		first := readers.Open(t, readers.PyArrow, exported(t, run, "x.arrow", opts)).Rows[0]
		wantEqual(t, []any{first["troponin (ng/L)"], first["died"], first["code"]}, []any{-0.5, true, "007"})
	})
}

func TestExportSparesItsInputs(t *testing.T) {
	run, table := storedRun(t, 2, nil), fileWith(t, "l.csv", "record,v\na,1")
	inside, above := fileWith(t, "quality.csv", "x"), fileWith(t, "ptbxl_database.csv", "x")
	run.Inputs = []string{filepath.Dir(inside)}
	settings := must(pipeline.SettingsOf(run))
	settings.Calibration = fileWith(t, "model.npz", "x")
	run.Settings = must(json.Marshal(settings))
	for _, path := range []string{table, inside, above, settings.Calibration} {
		_, err := Write(t.Context(), run, Options{Path: path, Labels: table})
		wantSaid(t, err, "choose another name")
	}
	for range 2 {
		must(Write(t.Context(), run, Options{Path: filepath.Join(filepath.Dir(inside), "features.csv")}))
	}
}
