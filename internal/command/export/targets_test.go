package export

import (
	"encoding/csv"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

func TestTasksGiveTheirClassesAndLeaveOtherRecordsUnknown(t *testing.T) {
	run := storedRun(t, 6, func(i int, row *store.RecordRow, _ []float64) {
		row.Database = []string{"ptbxl", "ptbxl", "ptbxl", "ptbxl", "challenge", "challenge"}[i]
		row.Labels = strings.Fields([]string{"MI STTC INJAS ISCAL AFIB", "SR", "STTC NDT", "", "59118001 42", "PVC"}[i])
	})
	for targets, want := range map[string]map[string]string{
		"superclass":          {"y_MI": "1|0|0|||", "y_STTC": "1|0|1|||", "y_NORM": "0|0|0|||"},
		"subclass":            {"y_AMI": "1|0|0|||", "y_STTC": "0|0|1|||"},
		"superclass,subclass": {"y_STTC": "1|0|1|||", "y_subclass=STTC": "0|0|1|||", "y_subclass=NORM": ""},
		"diagnostic":          {"y_AMI": "0|0|0|||", "y_INJAS": "1|0|0|||", "y_SR": ""},
		"Rhythm,form":         {"y_SR": "0|1|0|||", "y_PVC": "0|0|0|||", "y_NDT": "0|0|1|||"},
		"challenge":           {"y_42": "||||1|0", "y_PVC": "||||0|1", "y_SR": ""},
		"challenge-scored":    {"y_713427006|59118001": "||||1|", "y_42": ""},
		"labels":              {"y_SR": "0|1|0||0|0"},
	} {
		columns, _ := exportedCells(t, run, Options{Targets: strings.Split(targets, ",")})
		for title, cells := range want {
			if columns[title] != cells {
				t.Errorf("%s: %s is %q, want %q", targets, title, columns[title], cells)
			}
		}
	}
	counts := map[string]int{}
	for name, k := range tasks {
		counts[name] = len(k.classes)
	}
	wantEqual(t, counts, map[string]int{"superclass": 5, "subclass": 23, "diagnostic": 44, "form": 19, "rhythm": 12,
		"all": 71, "challenge": 0, "challenge-scored": 26})
}

func TestTasksAgreeWithPTBXLsTable(t *testing.T) {
	text := must(os.ReadFile(filepath.Join(testenv.Data(t, "ptbxl-1.0.1"), "scp_statements.csv")))
	rows := must(csv.NewReader(strings.NewReader(string(text))).ReadAll())
	for _, row := range rows[1:] {
		cell := func(title string) string { return row[slices.Index(rows[0], title)] }
		itself := func(title string) string { return map[string]string{"1.0": row[0]}[cell(title)] }
		for name, want := range map[string]string{
			"superclass": cell("diagnostic_class"), "subclass": cell("diagnostic_subclass"), "all": row[0],
			"diagnostic": itself("diagnostic"), "form": itself("form"), "rhythm": itself("rhythm"),
		} {
			got, known := tasks[name].target().of(&record{database: "ptbxl", labels: row[:1]})
			if strings.Join(got, " ") != want || !known {
				t.Errorf("%s of %s is %v, want %q", name, row[0], got, want)
			}
		}
	}
}

func TestAUsersColumnsAreTargets(t *testing.T) {
	run := storedRun(t, 3, nil)
	opts := Options{Labels: fileWith(t, "l.csv",
		"record,died,stage,rhythm,troponin,y\na,1,2,af;paced,0.5,u\nb,0,2.0,af,3,v\nc,,3,n/a,1,w\n")}
	opts.Targets = []string{"Died", "stage", "rhythm"}
	columns, said := exportedCells(t, run, opts)
	wantEqual(t, []string{columns["y_Died"], columns["y_stage=2"], columns["y_rhythm=af"], columns["y_rhythm=paced"]},
		[]string{"1|0|", "1|1|0", "1|1|", "1|0|"})
	wantSaid(t, said, "5 classes; 3 records with at least one, 1 with unknown labels", `"y" is exported as "user_y"`)
	for name, want := range map[string]string{
		"troponin": "measurements, not classes", "form": "labels of PTB-XL", "dead": "valid: all, ", "sex": "no record has",
	} {
		opts.Targets, opts.Path = []string{name}, filepath.Join(t.TempDir(), "x.npz")
		_, err := Write(t.Context(), run, opts)
		wantSaid(t, err, "--targets "+name, want)
	}
}

func TestJoinedLayoutsAndTargetsReachNumPy(t *testing.T) {
	python := testenv.Python(t, "numpy")
	run := fakeRun(t, 4, func(s *pipeline.Settings) {
		s.Layouts, s.Methods = []string{"whole", "rhythm"}, []string{"robust", "amp"}
	})
	const script = `
import sys, numpy as np
d = np.load(sys.argv[1], allow_pickle=False)
n = d["X"].shape[1] - 360
assert list(d["method"][:3]) == ["none", "robust", "none"] and len(d["X"]) == 6
value = lambda r, v, size: [-(r * 1000000 + v * 10000 + e + 1) / 7 for e in range(size)]
assert (d["X"][5] == value(3, 4, n) + value(3, 5, 360)).all()
assert len(set(d["columns"])) == len(d["units"]) == n + 360 and d["columns"][n + 79] == "V2_eps0.1575_segments"
assert d["units"][:n].tolist().count("") < n and list(d["axes"]) == ["feature"]
assert list(d["classes"]) == ["a", "b", "healthy"]
np.testing.assert_equal(d["Y"][::2], [[1, 1, 1], [np.nan] * 3, [1, 1, 0]])
`
	path := exported(t, run, "a.npz", Options{Targets: []string{"labels", "healthy"},
		Selection: Selection{Layout: "rhythm,whole", Methods: []string{All}, SNRs: []string{"-5"}}})
	if output, err := exec.Command(python, "-c", script, path).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	_, err := Write(t.Context(), run, Options{Path: path,
		Selection: Selection{Layout: "whole,rhythm", Methods: []string{"amp"}}})
	wantSaid(t, err, "--method amp", "--method none,robust")
}

func TestAClassIsOneHoweverItIsWritten(t *testing.T) {
	table := fileWith(t, "l.csv", `record,kind,grade,died,codes,label
a,af,1,Y,"{'IMI': 100.0, 'SR': 0.0}",['x']
a,AF,1.0,,,
b,AF,1.0,n,[],[]
c,af,x,,"['SR','a']",X
d,MI,,yes,,
`)
	columns, said := exportedCells(t, storedRun(t, 4, nil),
		Options{Labels: table, Targets: []string{"kind", "grade", "died", "codes", "label"}})
	maps.DeleteFunc(columns, func(title, _ string) bool { return !strings.HasPrefix(title, "y_") })
	wantEqual(t, columns, map[string]string{
		"y_kind=AF": "1|1|1|0", "y_kind=MI": "0|0|0|1", "y_grade=1": "1|1|0|", "y_grade=x": "0|0|1|", "y_died": "1|0||1",
		"y_codes=IMI": "1|0|0|", "y_codes=SR": "1|0|1|", "y_codes=a": "0|0|1|", "y_X": "1|0|1|",
	})
	wantSaid(t, said, `--targets kind: spellings of one class are taken as one, such as "AF" and "af"`)
}
