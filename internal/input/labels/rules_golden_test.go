package labels_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/input/labels"
)

// Every expected value in this file is written by hand.

func pointed[T any](p *T) string {
	if p == nil {
		return ""
	}
	return fmt.Sprint(*p)
}

func TestEverySpellingOfAValue(t *testing.T) {
	age := func(s string) string { return pointed(labels.ParseAge(s)) }
	truth := func(s string) string { return pointed(labels.ParseBool(s)) }
	ecgID := func(s string) string { return fmt.Sprint(labels.ECGID(s)) }
	for _, c := range []struct {
		parse           func(string) string
		spellings, want string
	}{
		{labels.Known, "N/A #N/A NA <NA> NaN null Unknown ? -", ""},
		{labels.KnownPatient, "None missing anonymous anonymized anonymised -1 . NaN", ""},
		{labels.KnownPatient, "7 7.0 7,0", "7"},
		{labels.ParseSex, "M Male", "male"},
		{labels.ParseSex, "F Female", "female"},
		{labels.ParseSex, "0 1 x", ""},
		{age, "300 >89 >90 >=90 ≥90 89+ 90+ 90", "90"},
		{age, "-1 130.5 299 301 NaN old", ""},
		{age, "0", "0"},
		{age, "130", "130"},
		{truth, "True T Yes Y 1 1.0", "true"},
		{truth, "False F No N 0 0.0", "false"},
		{truth, "2 maybe", ""},
		{ecgID, "00012_hr 00012_LR", "12 true"},
		{ecgID, "0012_hr 000012_hr 00012_mr 00012", "0 false"},
	} {
		for spelling := range strings.FieldsSeq(c.spellings) {
			if got := c.parse(spelling); got != c.want {
				t.Errorf("%q gives %q, want %q", spelling, got, c.want)
			}
		}
	}
}

// readCells gives the record "a" a row for each cell of one column, and returns its facts.
func readCells(t *testing.T, column string, cells ...string) (string, error) {
	t.Helper()
	path, content := filepath.Join(t.TempDir(), "l.csv"), "record,"+column+"\n"
	for _, cell := range cells {
		content += `a,"` + cell + "\"\n"
	}
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	file, err := labels.Read(path, "")
	if err != nil {
		return "", err
	}
	table, err := file.Join(labels.Records{
		IDs:     []string{"a"},
		Paths:   func(int) []string { return nil },
		Patient: func(int) (string, bool) { return "a", false },
	})
	if err != nil {
		return "", err
	}
	var f labels.Facts
	table.Apply("a", &f)
	return fmt.Sprintf("%s|%s|%s|%s|%s|%d|%s",
		f.Patient, f.Diagnosis, strings.Join(f.Labels, ";"), pointed(f.Age), f.Sex, f.Fold, pointed(f.Healthy)), nil
}

func TestCellsGiveTheirFacts(t *testing.T) {
	for _, c := range [][3]string{
		{"patient", "15709.0", "15709|||||0|"},
		{"diagnosis", "MI", "|MI|MI|||0|"},
		{"labels", "a;b|c,d\ne", "|a, b, c, d, e|a;b;c;d;e|||0|"},
		{"labels", "['a', 'b']", "|a, b|a;b|||0|"},
		{"age", "61,5", "|||61.5||0|"},
		{"sex", "F.", "||||female|0|"},
		{"fold", "0", "|||||1|"},
		{"fold", "3", "|||||3|"},
		{"fold", "100000", "|||||100000|"},
		{"healthy", "no", "|||||0|false"},
	} {
		if got, err := readCells(t, c[0], c[1]); err != nil || got != c[2] {
			t.Errorf("%s %q gives %q and error %v, want %q", c[0], c[1], got, err, c[2])
		}
	}
	for _, c := range [][2]string{{"patient", "1.2E+11"}, {"sex", "1"}, {"fold", "100001"}, {"fold", "-1"}} {
		if got, err := readCells(t, c[0], c[1]); err == nil {
			t.Errorf("%s %q gives %q, want an error", c[0], c[1], got)
		}
	}
}

func TestRowsThatConflictNameTheColumn(t *testing.T) {
	for _, c := range [][3]string{
		{"patient", "p", "q"}, {"diagnosis", "p", "q"}, {"labels", "p", "q"}, {"sex", "m", "f"},
		{"fold", "1", "2"}, {"age", "1", "2"}, {"healthy", "yes", "no"},
	} {
		_, err := readCells(t, c[0], c[1], c[2])
		if err == nil || !regexp.MustCompile(`\b`+c[0]+`\b`).MatchString(err.Error()) {
			t.Errorf("two values of %s give the error %v", c[0], err)
		}
	}
}
