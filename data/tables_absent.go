package data

import (
	"fmt"
	"path"

	"github.com/ecgpipe/ecgpipe/internal/input/labels"
)

// warnOfAbsentTables names each missing table once, however many inputs lack it.
// One record answers for its neighbours, so that 800,000 need few looks at the disk.
func (c *Catalog) warnOfAbsentTables() {
	type neighbourhood struct {
		source *source
		kind   *tableKind
		dir    string
	}
	asked, said := map[neighbourhood]bool{}, map[string]bool{}
	for _, e := range c.entries {
		kind := e.likelyTables()
		if kind == nil || e.absent {
			continue
		}
		dir := path.Dir(e.source.fullPath(e.file))
		if kind == mimicTables && mimicFolder.MatchString(dir) {
			dir = path.Dir(path.Dir(dir))
		}
		if near := (neighbourhood{e.source, kind, dir}); !asked[near] {
			asked[near] = true
			if lack := e.lackOf(kind); lack != "" && !said[lack] {
				said[lack], c.warnings = true, append(c.warnings, e.source.shown("")+": "+lack)
			}
		}
	}
}

// likelyTables goes by the file's name alone.
func (e Entry) likelyTables() *tableKind {
	name := stem(path.Base(e.file))
	if _, isPTBXL := labels.ECGID(name); isPTBXL {
		return ptbxlTables
	}
	if isStudy := labels.IsDigits(name) && (len(name) == 8 || len(name) == 9); isStudy && e.format.Header != nil {
		return mimicTables
	}
	return nil
}

// lackOf says which table the record lacks and what follows from that, or returns "".
func (e Entry) lackOf(kind *tableKind) string {
	const message = "%s's %s was not found in or above the records' folders, so they have no %s"
	switch place := e.findTables(kind); {
	case kind == ptbxlTables && place == nil:
		return fmt.Sprintf(message, "PTB-XL", ptbxlDatabase, "patients, labels or folds")
	case kind == ptbxlTables && !place.has(ptbxlStatements):
		return fmt.Sprintf(message, "PTB-XL", ptbxlStatements, "diagnostic classes")
	case place == nil:
		record, _ := e.open() // the folders may tell even so
		if _, isMIMIC := e.clues(record).mimicPatient(); isMIMIC {
			return fmt.Sprintf(message, "MIMIC-IV-ECG", mimicReports, "labels")
		}
	}
	return ""
}
