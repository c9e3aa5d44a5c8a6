package data

import (
	"archive/zip"
	"fmt"
	"io/fs"
	"testing"
)

var readFiles = []string{
	"in/00001_hr.hea=r 1 1\nSUB/X.dat 80", "in/sub/x.DAT=1234",
	"in/00002_hr.hea=m/1 1 1\nseg 4", "in/seg.hea=seg 1 1\nseg.dat 80", "in/seg.dat=1234",
	"ptbxl_database.csv=ecg_id,patient_id\n1,1\n2,2", "scp_statements.csv=,diagnostic_class",
}

func TestStampsFollowEveryFile(t *testing.T) {
	tree(t, append(readFiles, "labels.csv=record,v\n00001_hr,1")...)
	stamps := func() string {
		entries := find(t, Options{Labels: "labels.csv"}, "in").Entries()
		return fmt.Sprint(entries[0].Stamp(), entries[1].Stamp())
	}
	for _, spec := range append(readFiles, "labels.csv=record,v\n00001_hr,2") {
		before := stamps()
		if grow(t, "in/notes.txt="+spec); stamps() != before {
			t.Errorf("the stamps moved before %q changed", spec)
		}
		if grow(t, spec+"\n"); stamps() == before {
			t.Errorf("the stamps missed %q", spec)
		}
	}
	zippedStamp := func(samples string) uint64 {
		grow(t, "in.zip="+zipped(t, zip.Store, "r.hea=r 1 1\nr.dat 80", "r.dat="+samples))
		return find(t, Options{}, "in.zip").Entries()[0].Stamp()
	}
	if first := zippedStamp("1234"); first != zippedStamp("1234") || first == zippedStamp("1235") {
		t.Error("a zipped record's stamp does not follow its content")
	}
}

func TestReadsAndGaps(t *testing.T) {
	tree(t, append(readFiles, "labels.csv=record,v", "in/RECORDS=", "in/notes.txt=", "alias->in/seg.dat",
		"in/disk->/not/mounted", "empty/x.txt=", "z.zip="+zipped(t, zip.Store, "z.hea=z 0"))...)
	c := find(t, Options{Labels: "labels.csv"}, "in", "empty", "z.zip")
	for name, want := range map[string]bool{
		"in/00001_hr.hea": true, "in/sub/x.DAT": true, "in/seg.hea": true, "alias": true, "in/RECORDS": true,
		"ptbxl_database.csv": true, "labels.csv": true, "z.zip": true, "in/notes.txt": false, "absent": false,
	} {
		if c.Reads(name) != want {
			t.Errorf("Reads(%q) is not %v", name, want)
		}
	}
	if wantText(t, c.Gaps(), "/empty", "/in/disk"); len(c.Gaps()) != 2 {
		t.Errorf("gaps %q", c.Gaps())
	}
}

func TestZipsListTheirFolders(t *testing.T) {
	tree(t, "z.zip="+zipped(t, zip.Store, "a.hea=a 0", "a/b/c=", "a/b/d=", "a/b-=", "a0="))
	files := find(t, Options{}, "z.zip").Entries()[0].source.files
	for dir, want := range map[string]string{".": "[d a/ - a.hea - a0]", "a": "[d b/ - b-]"} {
		children, err := fs.ReadDir(files, dir)
		var got []string
		for _, child := range children {
			got = append(got, fs.FormatDirEntry(child))
		}
		if fmt.Sprint(got) != want || err != nil {
			t.Errorf("%s holds %v (%v)", dir, got, err)
		}
	}
}

func TestNamesInAnyLetterCase(t *testing.T) {
	const rest = " 1 1\n%s.dat 80 1 0 0 0 0 0 I"
	tree(t, "in/1.HEA=1"+fmt.Sprintf(rest, "1"), "in/1.DAT=1234", "in/R.Hea=r"+fmt.Sprintf(rest, "r"), "in/r.Dat=1234",
		"in/RECORDS=1\nr\nm", "in/m.hea=m/1 1 1\nseg 4", "in/SEG.HEA=seg"+fmt.Sprintf(rest, "seg"), "in/SEG.DAT=1234")
	c := wantIDs(t, "1 R m", "in")
	if loadAll(t, c); c.Warnings() != nil {
		t.Errorf("warnings %q", c.Warnings())
	}
	loadAll(t, wantIDs(t, "1 R", "in/1.DAT", "in/R"))
	grow(t, "in.zip="+zipped(t, zip.Store, specsOf(t, "in", "")...))
	loadAll(t, wantIDs(t, "1 R m", "in.zip"))
}
