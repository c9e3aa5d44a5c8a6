package data

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/input/labels"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

// ecgID returns the ecg_id of a record of PTB-XL.
func (c *clues) ecgID() (id int, ok bool) {
	for _, name := range c.names {
		if id, ok = labels.ECGID(name); ok {
			break
		}
	}
	return id, ok
}

// ptbxl is PTB-XL, whose headers say nothing: all is in two tables above them.
func ptbxl(c *clues, info *Info) error {
	id, ok := c.ecgID()
	if !ok {
		return nil
	}
	info.Database = "ptbxl"
	place := c.findTables(ptbxlTables)
	if place == nil {
		return nil
	}
	rows, err := place.rows()
	if err != nil {
		return err
	}
	row, ok := rows[id]
	if !ok {
		c.warnf("%s has no row for ecg_id %d, so its patient, labels and fold are unknown", ptbxlDatabase, id)
		return nil
	}
	info.Patient, info.Sex, info.Age, info.Fold = row.patient, row.sex, labels.ParseAge(row.age), row.fold
	info.Diagnosis, info.RecordedAt = strings.Join(row.classes, ", "), cmp.Or(row.recordedAt, info.RecordedAt)
	for _, label := range slices.Concat(row.classes, row.codes) {
		info.Labels = labels.AddNew(info.Labels, label)
	}
	info.Healthy = row.health()
	return nil
}

// arrhythmiaCodes are the SCP codes of rhythms other than sinus, and of premature beats. They have no diagnostic class.
var arrhythmiaCodes = strings.Fields("AFIB AFLT BIGU PAC PACE PRC(S) PSVT PVC SVARR SVTAC TRIGU")

// health is false for any disease or arrhythmia, even beside NORM. It is true
// for NORM unless a note speaks against it. The form of a wave does not overrule that verdict.
func (r ptbxlRow) health() *bool {
	isDisease := func(class string) bool { return class != "NORM" }
	isArrhythmia := func(code string) bool { return slices.Contains(arrhythmiaCodes, code) }
	switch {
	case slices.ContainsFunc(r.classes, isDisease), slices.ContainsFunc(r.codes, isArrhythmia):
		return new(false)
	case len(r.classes) == 0, r.doubted:
		return nil
	}
	return new(true)
}

// ptbxlCopy splits the ID of an ECG's copy in records100 or records500.
func ptbxlCopy(id string) (root, twin string, is500, ok bool) {
	if _, ok := labels.ECGID(path.Base(id)); !ok {
		return "", "", false, false
	}
	kinds := [][4]string{{"records100/", "_lr", "records500/", "_hr"}, {"records500/", "_hr", "records100/", "_lr"}}
	for _, kind := range kinds {
		if root, rest, found := strings.Cut(id, kind[0]); found && strings.HasSuffix(rest, kind[1]) {
			return root, root + kind[2] + strings.TrimSuffix(rest, kind[1]) + kind[3], kind[1] == "_hr", true
		}
	}
	return "", "", false, false
}

// settlePTBXL keeps each ECG once: at 500 Hz, unless the download has none at that rate.
func (l *listing) settlePTBXL() {
	if !slices.ContainsFunc(l.entries, func(e Entry) bool {
		_, ok := labels.ECGID(path.Base(e.ID))
		return ok && !e.absent
	}) {
		return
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
		l.finder.warnf("%s: PTB-XL's records500 is absent, so the 100 Hz copies of %s are used",
			l.shown(""), text.Count(lacking, "ECG"))
	}
	l.entries = kept
}
