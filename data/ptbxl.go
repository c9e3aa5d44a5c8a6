package data

import (
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/text"
)

// ptbxlID returns the ecg_id in a name such as 00001_hr.
func ptbxlID(name string) (id int, ok bool) {
	n := len(name) - len("_hr")
	if n != 5 || name[n:] != "_hr" && name[n:] != "_lr" || !isDigits(name[:n]) {
		return 0, false
	}
	id, err := strconv.Atoi(name[:n])
	return id, err == nil
}

// ptbxl is PTB-XL, whose headers say nothing: all is in two tables above them.
func ptbxl(c *clues, info *Info) error {
	id, ok := ptbxlID(c.name)
	if !ok {
		return nil
	}
	info.Database = "ptbxl"
	place := c.ptbxlTables()
	if place == nil {
		return nil
	}
	rows, err := place.rows()
	if err != nil {
		return err
	}
	row, ok := rows[id]
	if !ok {
		if c.record != nil {
			c.record.Warnings = append(c.record.Warnings, fmt.Sprintf("%s has no row for ecg_id %d, so its patient, labels and fold are unknown", ptbxlDatabase, id))
		}
		return nil
	}
	info.Patient, info.Sex, info.Age, info.Fold = row.patient, row.sex, parseAge(row.age), row.fold
	info.Diagnosis = strings.Join(row.classes, ", ")
	for _, label := range slices.Concat(row.classes, row.codes) {
		info.Labels = addNew(info.Labels, label)
	}
	if info.Diagnosis != "" {
		info.Healthy = new(info.Diagnosis == "NORM")
	}
	return nil
}

// mendPTBXLIndex parts the two lines that run together in version 1.0.3's RECORDS.
func mendPTBXLIndex(index string) string {
	return strings.ReplaceAll(index, "_lrrecords500/", "_lr\nrecords500/")
}

// ptbxlCopy splits the ID of an ECG's copy in records100 or records500.
func ptbxlCopy(id string) (root, twin string, is500, ok bool) {
	if _, ok := ptbxlID(path.Base(id)); !ok {
		return "", "", false, false
	}
	for _, kind := range [][4]string{{"records100/", "_lr", "records500/", "_hr"}, {"records500/", "_hr", "records100/", "_lr"}} {
		if root, rest, found := strings.Cut(id, kind[0]); found && strings.HasSuffix(rest, kind[1]) {
			return root, root + kind[2] + strings.TrimSuffix(rest, kind[1]) + kind[3], kind[1] == "_hr", true
		}
	}
	return "", "", false, false
}

// settlePTBXL keeps each ECG once: at 500 Hz, unless the download has none at that rate.
func (l *listing) settlePTBXL() {
	first := slices.IndexFunc(l.entries, func(e Entry) bool {
		_, ok := ptbxlID(path.Base(e.ID))
		return ok && !e.absent
	})
	if first < 0 {
		return
	}
	if place := l.entries[first].ptbxlTables(); place == nil {
		l.finder.warnf("%s: PTB-XL's %s was not found, so its records have no patients, labels or folds", l.shown(""), ptbxlDatabase)
	} else if !place.has(ptbxlStatements) {
		l.finder.warnf("%s: PTB-XL's %s was not found, so its records have no diagnostic classes", l.shown(""), ptbxlStatements)
	}
	has500 := map[string]bool{}
	for _, e := range l.entries {
		if root, _, is500, ok := ptbxlCopy(e.ID); ok && is500 && !e.absent {
			has500[root] = true
		}
	}
	var kept []Entry
	lacking := 0
	for _, e := range l.entries {
		root, twin, is500, ok := ptbxlCopy(e.ID)
		if !ok || is500 == has500[root] || !hasID(l.entries, twin) {
			kept = append(kept, e)
		} else if is500 {
			lacking++
		}
	}
	if lacking > 0 {
		l.finder.warnf("%s: PTB-XL's records500 is absent, so the 100 Hz copies of %s are used", l.shown(""), text.Count(lacking, "ECG"))
	}
	l.entries = kept
}
