package data

import (
	"archive/zip"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
)

// brief writes database|patient|diagnosis|labels|age|sex|fold|healthy.
func brief(info Info) string {
	age, healthy := "", ""
	if info.Age != nil {
		age = fmt.Sprint(*info.Age)
	}
	if info.Healthy != nil {
		healthy = fmt.Sprint(*info.Healthy)
	}
	return strings.Join([]string{info.Database, info.Patient, info.Diagnosis, strings.Join(info.Labels, ";"), age,
		info.Sex, fmt.Sprint(info.Fold), healthy}, "|")
}

func wantInfo(t *testing.T, c *Catalog, id, want string) {
	t.Helper()
	at := slices.IndexFunc(c.Entries(), func(e Entry) bool { return e.ID == id })
	if at < 0 {
		t.Fatalf("no %s among %s", id, ids(c))
	}
	if _, info, _ := c.Entries()[at].Open(); brief(info) != want {
		t.Errorf("%s:\n got %s\nwant %s", id, brief(info), want)
	}
}

func TestHeaderComments(t *testing.T) {
	for _, c := range [][3]string{
		{"patient007/x", "# age: 60\n# sex: Male\n# Reason for admission: Healthy control\n# age: 1",
			"ptbdb|patient007|Healthy control|Healthy control|60|male|0|true"},
		{"flat/s0001_re", "# age: n/a\n# sex:\n# Reason for admission: n/a", "ptbdb|patient119|||||0|"},
		{"a", "# <subject_id>: 10000032", "mimic-iv-ecg|10000032|||||0|"},
		{"a", "#Age: NaN\n#Sex: F\n#Dx: ,164889003,,7, 164889003,",
			"challenge|a|7, atrial fibrillation|164889003;7||female|0|false"},
		{"a", "# Age: 300\n# Sex: Unknown\n# Dx: Unknown", "challenge|a|||90||0|"},
		{"a", "#<age>: >89\n#<sex>: M\n#<diagnoses>:\n#Rhythm: Sinus rhythm.",
			"ludb|a|Sinus rhythm|Rhythm: Sinus rhythm|90|male|0|true"},
		{"a", "# <age>: 25  <sex>: M  <diagnoses>: (none)", "|a|||25|male|0|"},
		{"patient001/s0010_re", "\x00broken", "ptbdb|patient001|||||0|"},
		{"p10000032/s40689238/40689238", "\x00broken", "mimic-iv-ecg|10000032|||||0|"},
	} {
		tree(t, withComments(c[0], c[1])...)
		wantInfo(t, find(t, Options{}, "."), c[0], c[2])
	}
}

var ptbxlDownload = []string{
	"xl/records100/00000/00001_lr", "xl/records100/00000/00002_lr", "xl/records100/00000/00003_lr",
	"xl/records500/00000/00001_hr", "xl/records500/00000/00002_hr",
	"xl/RECORDS=records100/00000/00001_lr\nrecords100/00000/00003_lrrecords500/00000/00001_hr\n" +
		"records500/00000/00003_hr\n",
	"xl/scp_statements.csv=,description,diagnostic_class\nNORM,normal,NORM\nIMI,\"a, b\",MI\n" +
		"LVH,x,HYP\nSR,sinus rhythm,\n",
	"xl/ptbxl_database.csv=ecg_id,patient_id,age,sex,report," +
		"scp_codes,strat_fold\n" + //nolint:misspell // PTB-XL's spelling
		"1,15709.0,56.0,1,\"two\nlines\",\"{'NORM': 100.0, 'SR': 0.0}\",3\n" +
		"2,7.0,300.0,0,,\"{'IMI': 15.0, 'LVH': 0.0}\",10\n3,7.0,,0,,{'SR': 0.0},10\n",
}

func TestPTBXL(t *testing.T) {
	const first = "ptbxl|15709|NORM|NORM;SR|56|female|3|true"
	tree(t, ptbxlDownload...)
	c := wantIDs(t, "records500/00000/00001_hr records500/00000/00002_hr records500/00000/00003_hr", "xl")
	wantInfo(t, c, "records500/00000/00001_hr", first)
	wantInfo(t, c, "records500/00000/00002_hr", "ptbxl|7|HYP, MI|HYP;MI;IMI;LVH|90|male|10|false")
	wantInfo(t, c, "records500/00000/00003_hr", "ptbxl|7||SR||male|10|")
	wantInfo(t, wantIDs(t, "00000/00001_lr 00000/00002_lr 00000/00003_lr", "xl/records100"), "00000/00001_lr", first)
	wantInfo(t, wantIDs(t, "00001_hr", "xl/records500/00000/00001_hr"), "00001_hr", first)
	grow(t, "xl.zip="+zipped(t, zip.Deflate, specsOf(t, "xl", "ptb-xl-1.0.3/")...), "pick/some->../xl/records500/00000",
		"ludb/7")
	wantSameRecords(t, find(t, Options{}, "xl.zip"), c, leadI)
	wantInfo(t, find(t, Options{}, "pick"), "some/00001_hr", first)

	both := find(t, Options{}, "xl", "ludb")
	wantInfo(t, both, "7", "|7|||||0|")
	wantInfo(t, both, "records500/00000/00003_hr", "ptbxl|ptbxl:7||SR||male|10|")

	if err := os.RemoveAll("xl/records500"); err != nil {
		t.Fatal(err)
	}
	const lowRate = "records100/00000/00001_lr records100/00000/00002_lr records100/00000/00003_lr"
	wantText(t, wantIDs(t, lowRate, "xl").Warnings(), "100 Hz copies")
	grow(t, "xl/ptbxl_database.csv=ecg_id,patient_id\n2,7\n")
	recording, _, err := find(t, Options{}, "xl").Entries()[0].Load(leadI)
	if err != nil {
		t.Fatal(err)
	}
	wantText(t, recording.Warnings, "no row for ecg_id 1")
	grow(t, "xl/ptbxl_database.csv=ecg_id,patient_id,age\n1,157")
	_, _, err = find(t, Options{}, "xl").Entries()[0].Open()
	wantText(t, err, "ptbxl_database.csv: line 2: the row is cut short")
}

func TestRealDatabases(t *testing.T) {
	for name, c := range map[string]struct {
		outcomes map[string]int // by flags, or by error
		patients int
		id, info string
	}{
		"ptbdb": {map[string]int{"": 29, "short": 6}, 33,
			"patient001/s0014lre", "ptbdb|patient001|Myocardial infarction|Myocardial infarction|81|female|0|false"},
		"ptbxl": {map[string]int{"short": 1}, 1, "records500/00000/00001_hr", "ptbxl|records500/00000/00001_hr|||||0|"},
		"mimic-ecg-demo": {map[string]int{"short": 6, "short gaps": 2, "short flat": 2,
			"lead V1 is missing 1,195 of 5,000 samples (23.9%); at most 10% are bridged": 1}, 10,
			"files/p10014354/s103469929/103469929", "mimic-iv-ecg|10014354|||||0|"},
		"challenge": {map[string]int{"short": 5}, 5, "A0001",
			"challenge|A0001|right bundle branch block|59118001|74|male|0|false"},
		"ludb": {map[string]int{"short scale warned": 4}, 4, "data/2",
			"ludb|data/2|Sinus rhythm|Rhythm: Sinus rhythm;Electric axis of the heart: normal;" +
				"Left atrial hypertrophy;Left ventricular hypertrophy;" +
				"Non-specific repolarization abnormalities: posterior wall|64|male|0|false"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := testenv.Data(t, name)
			catalog, outcomes, patients := find(t, Options{}, dir), map[string]int{}, map[string]bool{}
			for _, e := range catalog.Entries() {
				recording, info, err := e.Load(ecg.Options{Seconds: 90})
				if patients[info.Patient] = true; err != nil {
					outcomes[err.Error()]++
				} else if recording.Warnings != nil {
					outcomes[strings.Join(recording.Flags, " ")+" warned"]++
				} else {
					outcomes[strings.Join(recording.Flags, " ")]++
				}
			}
			if !reflect.DeepEqual(outcomes, c.outcomes) || len(patients) != c.patients {
				t.Errorf("%d patients and outcomes %v", len(patients), outcomes)
			}
			wantInfo(t, catalog, c.id, c.info)
			tree(t, "db.zip="+zipped(t, zip.Store, specsOf(t, dir, name+"/")...))
			wantSameRecords(t, find(t, Options{}, "db.zip"), catalog, ecg.Options{Seconds: 5})
		})
	}
}

func TestPTBControlsAreTheHealthy(t *testing.T) {
	dir := testenv.Data(t, "ptbdb")
	controls, err := os.ReadFile(filepath.Join(dir, "CONTROLS"))
	if err != nil {
		t.Fatal(err)
	}
	for _, e := range find(t, Options{}, dir).Entries() {
		if _, info, _ := e.Open(); (info.Healthy != nil && *info.Healthy) != strings.Contains(string(controls), e.ID) {
			t.Errorf("%s: %s", e.ID, brief(info))
		}
	}
	_, info, _ := find(t, Options{}, filepath.Join(dir, "patient001", "s0010_re")).Entries()[0].Open()
	if info.Patient != "patient001" {
		t.Errorf("a single record's patient is %q", info.Patient)
	}
}

func TestMIMICLeadsAreReordered(t *testing.T) {
	c := find(t, Options{}, testenv.Data(t, "mimic-ecg-demo", "files", "p10000032"))
	r, _, err := c.Entries()[0].Load(ecg.Options{})
	if err != nil {
		t.Fatal(err)
	}
	// The header gives 12 as aVL's first sample and -7 as aVF's.
	if r.Signals[4][0] != 12.0/200 || r.Signals[5][0] != -7.0/200 {
		t.Errorf("aVL starts at %g and aVF at %g", r.Signals[4][0], r.Signals[5][0])
	}
}

func TestDemo(t *testing.T) {
	c, patients := Demo(), map[string]bool{}
	wantInfo(t, c, "synthetic02/demo02b",
		"synthetic|synthetic02|Myocardial infarction|Myocardial infarction|67|male|0|false")
	for _, e := range c.Entries() {
		r, info, err := e.Load(ecg.Options{Seconds: 90})
		if err != nil || r.Flags != nil || r.Warnings != nil || r.Seconds() != 90 {
			t.Fatalf("%s: %v", e.ID, err)
		}
		patients[info.Patient] = true
		// In a healthy heart V1 points down and II up.
		low, high := slices.Min(r.Signals[6]), slices.Max(r.Signals[1])
		if *info.Healthy && (low > -0.5 || high < 0.5 || high > 2) {
			t.Errorf("%s: V1 reaches %g mV and II %g mV", e.ID, low, high)
		}
	}
	if len(patients) != 12 || !slices.IsSortedFunc(c.Entries(), compareIDs) {
		t.Errorf("%d patients in %s", len(patients), ids(c))
	}
	wantSameRecords(t, c, Demo(), ecg.Options{Seconds: 2})
}

func BenchmarkLoadPTB(b *testing.B) {
	e := find(b, Options{}, testenv.Data(b, "ptbdb", "patient001", "s0014lre.hea")).Entries()[0]
	b.ReportAllocs()
	for b.Loop() {
		if _, _, err := e.Load(ecg.Options{Seconds: 90}); err != nil {
			b.Fatal(err)
		}
	}
}
