package data

import (
	"os"
	"path"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/format"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
)

// wantPatients compares each record's patient, in order. A question mark follows one that is not known.
func wantPatients(t *testing.T, c *Catalog, want ...string) {
	t.Helper()
	var got []string
	for _, e := range c.Entries() {
		_, info, _ := e.Open()
		got = append(got, info.Patient+map[bool]string{false: "?"}[info.PatientKnown])
	}
	if strings.Join(got, "|") != strings.Join(want, "|") {
		t.Errorf("%s:\n got %q\nwant %q", ids(c), got, want)
	}
}

func growWith(t *testing.T, comments string, names ...string) {
	t.Helper()
	for _, name := range names {
		grow(t, withComments(name, comments)...)
	}
}

func TestPTBRecordsKeepTheirPatientsOutsideTheirFolders(t *testing.T) {
	tree(t, "in/HC/s0015lre", "in/MI/s0010_re", "in/S0014LRE", "in/patient1/s0016lre", "in/s0999lre",
		"in/t.hea=t 1 1\ns0020are.dat 80", "in/s0020are.dat=1234")
	growWith(t, "# Reason for admission: n/a", "in/z_s0020bre(2)")
	wantPatients(t, find(t, Options{}, "in"),
		"patient002", "patient001", "patient001", "patient001", "s0999lre?", "patient004", "patient004")
}

func TestPTBPatientsAreThoseOfItsList(t *testing.T) {
	list, err := os.ReadFile(testenv.Data(t, "ptbdb-lists", "RECORDS"))
	if err != nil {
		t.Fatal(err)
	}
	s := &source{catalog: &Catalog{}, root: "/flat"}
	for _, name := range strings.Fields(string(list)) {
		e := s.entry(format.WFDB, path.Base(name)+".hea", "")
		if info, _ := e.describe(nil); info.Patient != path.Dir(name) {
			t.Errorf("%s is given to %s", name, info.Patient)
		}
	}
}

func TestCommentsNameThePatient(t *testing.T) {
	for comment, want := range map[string]string{
		"patient 7": "in:patient 7", "Patient: 007": "in:patient 7", "<subject>: s07": "in:patient S7",
		"Patient ID: ab123456": "patient AB123456", "patient_id=0012345": "patient 12345",
		"patient asleep": "a?", "Patient: 65yo": "a?", "patient_age:65": "a?", "Patient ID: anonymous": "a?",
		"patient 7 moved": "a?", "patient none": "a?",
	} {
		tree(t, withComments("in/a", "# "+comment)...)
		wantPatients(t, find(t, Options{}, "in"), want)
	}
}

func TestPatientSevenOfTwoDatabases(t *testing.T) {
	const incart = ".hea=r 1 257\nr.dat 80\n#<age>: 57 <sex>: M\n# patient 7"
	tree(t, "c/RECORDS=", "hc/I15"+incart, "hc/r.dat=1", "mi/I16"+incart, "mi/r.dat=1")
	growWith(t, "# patient 7", "a/data/1", "a/data/2", "b/data/3", "c/x/4", "c/y/5")
	wantPatients(t, find(t, Options{}, "."), "a/data:patient 7", "a/data:patient 7", "b/data:patient 7",
		"c:patient 7", "c:patient 7", "incartdb:patient 7", "incartdb:patient 7")
}

func TestPatientsThatNoHeaderNames(t *testing.T) {
	tree(t, "00001_hr", "00001_lr", "00002_lr")
	growWith(t, "# 68 M 1960 2851 x1", "200", "201", "202")
	growWith(t, "#<diagnoses>:", "3")
	growWith(t, "# <subject_id>: 10000032", "40000001", "40000002")
	wantPatients(t, find(t, Options{}, "."),
		"00001_hr?", "00001_hr?", "00002_lr?", "200", "mitdb:201", "mitdb:201", "3", "10000032", "10000032")
}

func TestABrokenMultiSegmentHeaderIsOneRecord(t *testing.T) {
	broken := []string{"m/3 1 x\nfirst 4\nm_0001 4\nm_0002 4", "m/3 1 1\nfirst 4\nm_00", "m/x\nFIRST 4\n\x00"}
	for _, header := range broken {
		tree(t, "m.hea="+header, "first", "m_0001", "m_0002", "m_layout.hea=m_layout 1 1\n~ 0", "other_1")
		if _, _, err := wantIDs(t, "m other_1", ".").Entries()[0].Open(); err == nil {
			t.Errorf("%q opened", header)
		}
	}
	tree(t, "m.hea=m 1 x", "m_1")
	wantIDs(t, "m m_1", ".")
}

func TestLabelsNeverMakeTwoPatientsOfOne(t *testing.T) {
	tree(t, "in/a", "in/b", "in/c", "in/d", "in/e", "in/f", "in/s0010_re", "in/s0014lre")
	c := mustLabel(t, "record,patient\na,007\nb,7\nc,P1\nd,p1\ne,none\nf,none\ns0014lre,Q")
	wantPatients(t, c, "007", "007", "P1", "P1", "e?", "f?", "Q", "Q")
	wantText(t, c.Warnings(), "leading zeros are taken as one")
	wantText(t, mustLabel(t, "record,patient\ns0010_re,A\ns0014lre,B").Warnings(), "several names to 1 patient")
	_, err := labelled(t, "record,patient\na,1.23457E+11")
	wantText(t, err, "line 2", "rounded number")
}
