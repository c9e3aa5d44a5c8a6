package data

import (
	"strings"
	"testing"
	"testing/fstest"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"

	"github.com/ecgpipe/ecgpipe/internal/format"
	"github.com/ecgpipe/ecgpipe/internal/input/labels"
)

func labelled(t *testing.T, table string) (*Catalog, error) {
	grow(t, "labels.csv="+table)
	return Find(t.Context(), []string{"in"}, Options{Labels: "labels.csv"})
}

const plainLabels = "record,patient,diagnosis,labels,age,sex,fold,healthy\np/a,7,Ménière,x;y,61.5,F,2,no\n"

var savedLabels = []string{
	plainLabels,
	"\ufeff" + strings.ReplaceAll(plainLabels, "\n", "\r\n"),
	strings.NewReplacer("é", "\xe9", "è", "\xe8", "\n", "\r").Replace(plainLabels),
	"sep=;\nRecord;Patient ID;Diagnosis;Label;Age;Gender;Fold;Healthy\nP\\A.hea;7,0;Ménière;\"x;y\";61,5;female;2;FALSE",
	"Study \"records, by patient\n,,\n\n RECORD \tpatient_id\tnote\tdiagnosis\tlabels\tage\tsex\tfold\thealthy\n" +
		"\t\t\n a \t7.0\t\tMénière\tx, y\t61.5\tf\t2.0\t0\t\n",
	",record,patient,diagnosis,labels,age,sex,fold,healthy\n0,/else/where/p/a,7,Ménière,\"['x', 'y']\",61.5,F,2,False\n",
	"record,patient,diagnosis,labels,age,sex,fold,healthy\n,,,,years,,,\n" +
		"p/a,7,Ménière\x00,x;\u00a0y,６１．５,Ｆ.,2,no\nTotal,,,,999\n",
	"record|patient|diagnosis|labels|age|sex|fold|healthy\nin/p/a|7|Ménière\na.dat|7|N/A|x;y|61.5|F|2|n\n",
}

func TestLabelsAsSpreadsheetsSaveThem(t *testing.T) {
	tree(t, "in/p/a")
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(plainLabels)
	for _, table := range append(savedLabels, wide) {
		c, err := labelled(t, table)
		if err != nil {
			t.Fatalf("%q: %v", table, err)
		}
		wantInfo(t, c, "p/a", "|7|Ménière|x;y|61.5|female|2|false")
	}
}

func TestLabelsAddToTheDatabase(t *testing.T) {
	const comments = "# age: 60\n# Reason for admission: Healthy control"
	tree(t, "in/1", "in/2", "in/sub/2", "in/007")
	for _, name := range []string{"a", "b", "c"} {
		grow(t, withComments("in/patient001/"+name, comments)...)
	}
	c, err := labelled(t, "record,patient,diagnosis,label,notes\na,,Angina\nb,P,,smoker\n"+
		"2,1,,odd\nnone,,\nother/1,,\n7,seven")
	if err != nil {
		t.Fatal(err)
	}
	wantInfo(t, c, "patient001/a", "ptbdb|P|Angina|Angina|60||0|")
	wantInfo(t, c, "patient001/b", "ptbdb|P|smoker|smoker|60||0|")
	wantInfo(t, c, "2", "|1|odd|odd|||0|")
	wantInfo(t, c, "1", "|record:1|||||0|")
	wantInfo(t, c, "007", "|seven|||||0|")
	wantText(t, c.Warnings(), `no record matches 2 of 6 rows, the first being "none" on line 5`,
		"no row for 3 of 7 records")
}

func TestGuessesInLabelsWarn(t *testing.T) {
	tree(t, "in/a")
	c, err := labelled(t, "record,sex\na,m\xe4nnlich")
	if err != nil {
		t.Fatal(err)
	}
	wantText(t, c.Warnings(), "Windows-1252", `the sex "männlich"`)
}

var badLabels = map[string]string{
	"":                                      "it needs a column record",
	"p/a,7\n":                               "it needs a column record",
	"record\n":                              "and one more",
	"PK\x03\x04\xff":                        "save the sheet as CSV",
	"\xd0\xcf\x11\xe0":                      "save the sheet as CSV",
	"record,age,Age\n":                      "two columns age",
	"record,label\na,x":                     `line 2: "a" could be p/a or q/a`,
	"title\nrecord,patient\np/a,1\n\nP/A,2": "lines 3 and 5 differ in the patient of p/a",
	"record,age\np/a,1\np/a,2":              "differ in the age",
	"record,label\np/a,x\np/a,y":            "differ in the labels",
	"record,age\np/a,old":                   `line 2: the age "old"`,
	"record,sex\np/a,1":                     "male or female",
	"record,fold\np/a,-1":                   "from 0 to 100,000",
	"record,healthy\np/a,maybe":             "yes or no",
	"record,diagnosis\np/a,x, y":            "more cells than there are titles",
	"record,label\np/a,\"x\nq/a,y\n":        "line 2",
}

func TestBadLabels(t *testing.T) {
	tree(t, "in/p/a", "in/q/a")
	for table, want := range badLabels {
		_, err := labelled(t, table)
		wantText(t, err, "labels.csv: ", want)
	}
	_, err := Find(t.Context(), []string{"in"}, Options{Labels: "absent.csv"})
	wantText(t, err, "absent.csv: ")
}

func FuzzLabels(f *testing.F) {
	for _, table := range savedLabels {
		f.Add([]byte(table))
	}
	for table := range badLabels {
		f.Add([]byte(table))
	}
	f.Fuzz(func(t *testing.T, table []byte) {
		file, err := labels.Parse("labels.csv", table, "")
		if err != nil {
			return
		}
		c := &Catalog{}
		s := &source{catalog: c, root: "/in", files: fstest.MapFS{}}
		c.entries = []Entry{
			s.entry(format.WFDB, "1.hea", ""), s.entry(format.WFDB, "p/a.hea", ""), s.entry(format.WFDB, "q/A.hea", ""),
		}
		if c.join(file) != nil {
			return
		}
		for _, e := range c.entries {
			info, _ := e.describe(nil)
			if info.Patient == "" || !utf8.ValidString(brief(info)) || info.Age != nil && !(*info.Age >= 0) {
				t.Fatalf("%s: %s", e.ID, brief(info))
			}
		}
	})
}
