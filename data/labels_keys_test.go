package data

import (
	"errors"
	"fmt"
	"strings"
	"testing"
)

func mustLabel(t *testing.T, table string) *Catalog {
	t.Helper()
	c, err := labelled(t, table)
	if err != nil {
		t.Fatalf("%q: %v", table, err)
	}
	return c
}

// lastExtras joins each record's last further column.
func lastExtras(c *Catalog) string {
	var values []string
	for _, e := range c.Entries() {
		_, info, _ := e.Open()
		values = append(values, info.Extra[len(info.Extra)-1].Value)
	}
	return strings.Join(values, "|")
}

func TestLabelsAttachByAnyKey(t *testing.T) {
	xl := append([]string{"in/ptbxl_database.csv=ecg_id,patient_id\n1,2.0\n2,9\n3,9"},
		"in/00001_hr", "in/00002_hr", "in/00003_hr")
	mimic := []string{"in/p10000032/s40000001/40000001", "in/p10000032/s40000002/40000002"}
	const doubt = "in doubt"
	for _, c := range []struct {
		records          []string
		table, key, want string
	}{
		{xl, "ecg_id,v\n1.0,a\n3,c", "", "a||c"},
		{append(xl, "in/1"), "ECG ID,v\n1,a", "", "a|||"},
		{xl, "filename_lr,v\nrecords100/00000/00002_lr,b", "", "|b|"},
		{xl, "ecg_id,patient_id,v\n2,9,b", "", "|b|"},
		{xl, "patient_id,v\n9,b\n002,a", "", "a|b|b"},
		{xl, "id,ecg_id,v\n1,3,c", "", doubt},
		{xl, "id,ecg_id,v\n1,3,c", "ECG_ID", "||c"},
		{xl, "id,patient_id,v\n1,9,b", "", doubt},
		{xl, "id,patient_id,v\n1,9,b", "patient_id", "|b|b"},
		{xl, "id,v\n2,b", "", doubt},
		{xl, "id,v\n1,a\n2,b", "", "a|b|"},
		{xl, "patient,ECG name,v\n9,00002_hr,b", "", doubt},
		{xl, "who,v\n9,b", "", doubt},
		{xl, "who,v\n9,b", "who", "|b|b"},
		{xl, "ecg_id,v\n1,a", "absent", doubt},
		{mimic, "subject_id,study_id,v\n10000032,40000002,b", "", "|b"},
		{mimic, "subject_id,v\n10000032,b", "", "b|b"},
		{mimic, "subject_id,study_id,v\n10000032,50000001,b", "", doubt},
		{[]string{"in/s0010_re", "in/s0014lre", "in/s0015lre"}, "patient,v\n1,a", "", "a|a|"},
		{[]string{"in/P1/a", "in/P1/x/b", "in/P2/c"}, "patient,v\np1,a", "", "a|a|"},
		{[]string{"in/01000/01001_lr"}, "patient,v\n1000,a", "", ""},
	} {
		tree(t, append([]string{"labels.csv=" + c.table}, c.records...)...)
		catalog, err := Find(t.Context(), []string{"in"}, Options{Labels: "labels.csv", LabelsKey: c.key})
		got := fmt.Sprint(err)
		if _, inDoubt := errors.AsType[*KeyError](err); inDoubt {
			got = doubt
		} else if err == nil {
			got = lastExtras(catalog)
		}
		if got != c.want {
			t.Errorf("%q by %q: got %q (%v), want %q", c.table, c.key, got, err, c.want)
		}
	}
}

func TestAPatientsRowNamesOnlyUnknownPatients(t *testing.T) {
	tree(t, "in/P1/a", "in/P1/b", "in/s0010_re")
	wantPatients(t, mustLabel(t, "patient,died\nP1,no\n1,yes"), "P1", "P1", "patient001")
}

func TestRowsThatDifferInAFurtherColumnLeaveItUnknown(t *testing.T) {
	tree(t, "in/a", "in/b", "in/c")
	c := mustLabel(t, "record,site,died\na,x,\na,,no\na,x,yes\na,x,yes\nb,y,no\nb,y,yes\nc,z,no")
	for i, want := range []string{"[{site x} {died }]", "[{site y} {died }]", "[{site z} {died no}]"} {
		if _, info, _ := c.Entries()[i].Source(); fmt.Sprint(info.Extra) != want {
			t.Errorf("got %v, want %s", info.Extra, want)
		}
	}
	if wantText(t, c.Warnings(), "lines 3 and 4 differ in the died of a", "2 records"); len(c.Warnings()) != 1 {
		t.Errorf("warnings %q", c.Warnings())
	}
}

func TestLabelsLeaveNothingContradictory(t *testing.T) {
	tree(t, withComments("in/a", "# Reason for admission: Healthy control")...)
	for table, want := range map[string]string{
		"record,label\na,MI":              "MI|MI|||0|",
		"record,label,healthy\na,MI,no":   "MI|MI|||0|false",
		"record,healthy\na,no":            "||||0|false",
		"record,healthy\na,yes":           "Healthy control|Healthy control|||0|true",
		"record,label\na,healthy control": "Healthy control|healthy control|||0|true",
	} {
		wantInfo(t, mustLabel(t, table), "a", "ptbdb|a|"+want)
	}
}

func TestFoldsFromZeroAndHiddenAges(t *testing.T) {
	tree(t, "in/a", "in/b")
	c := mustLabel(t, "record,fold,age\na,1,90+\nb,4,> 89\nabsent,0,")
	wantInfo(t, c, "a", "|a|||90||2|")
	wantInfo(t, c, "b", "|b|||90||5|")
	wantText(t, c.Warnings(), "count from 0")
	_, err := labelled(t, "record,fold\na,2000000000")
	wantText(t, err, "line 2", "from 0 to 100,000")
}

func TestFurtherColumnsAreKept(t *testing.T) {
	tree(t, "in/a", "in/b")
	c := mustLabel(t, ";Troponin (ng/L);record;cost;note;note;\n0;0,04;a;1,200;NA;n/a;x\n;ng/L")
	for i, want := range []string{
		"[{Troponin (ng/L) 0.04} {cost 1,200} {note NA} {note_6 } {column_7 x}]",
		"[{Troponin (ng/L) } {cost } {note } {note_6 } {column_7 }]",
	} {
		if _, info, _ := c.Entries()[i].Open(); fmt.Sprint(info.Extra) != want {
			t.Errorf("got %v, want %s", info.Extra, want)
		}
	}
}

func TestDoubtfulNumbersWarn(t *testing.T) {
	tree(t, "in/a", "in/b", "in/c")
	wantText(t, mustLabel(t, "record;troponin;cost\na;1;1.250\nb;<0.01;900\nc;3;").Warnings(),
		`line 3: "<0.01" is no plain number`, "line 2: the point in the cost 1.250")
}
