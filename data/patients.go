package data

import (
	"cmp"
	"path"
	"regexp"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/input/labels"
	"github.com/ecgpipe/ecgpipe/internal/text/charset"
)

// settlePatient leaves the record with a patient, if only itself.
func (c *clues) settlePatient(info *Info) {
	catalog := c.source.catalog
	if info.Patient == "" {
		info.Patient = c.commentedPatient(info.Database)
	}
	if info.Patient == "" {
		info.Patient = c.ID
		if id, ok := c.ecgID(); ok {
			info.Patient = cmp.Or(catalog.firstCopies()[id], c.ID)
		}
		return
	}
	info.PatientKnown = true
	// Keeps PTB-XL's patient 7 apart from a record 7 that is its own patient.
	if hasID(catalog.entries, info.Patient) {
		info.Patient = info.Database + ":" + info.Patient
	}
}

// firstCopies returns the first record of each ECG of PTB-XL, which may be there at both rates.
func (c *Catalog) firstCopies() map[int]string {
	c.copiesOnce.Do(func() {
		c.copies = map[int]string{}
		for _, e := range c.entries {
			if id, ok := labels.ECGID(stem(path.Base(e.file))); ok && c.copies[id] == "" {
				c.copies[id] = e.ID
			}
		}
	})
	return c.copies
}

var (
	patientComment = regexp.MustCompile(
		`(?i)^<?(?:patient|subject)(?:[ _-]?(id|no|nr|number)\b\.?)?>?[\s:=#_]*([\pL\d][\pL\d._-]*)$`)
	// serialNumber is a name so short that every database may have a patient of it.
	serialNumber = regexp.MustCompile(`^(\pL{0,3})[_-]?0*(\d{1,4})$`)
)

// commentedPatient reads comments such as "patient 7" and "Patient ID: AB123456".
func (c *clues) commentedPatient(database string) string {
	for _, comment := range c.comments {
		match := patientComment.FindStringSubmatch(comment)
		if match == nil {
			continue
		}
		name := labels.KnownPatient(strings.TrimRight(match[2], "."))
		// Without a word such as "id", only a number tells a name from "patient: asleep" or "patient 65yo".
		if name == "" || match[1] == "" && !labels.IsDigits(name[len(name)-1:]) {
			continue
		}
		serial := serialNumber.FindStringSubmatch(name)
		if serial == nil {
			return "patient " + cmp.Or(strings.TrimLeft(strings.ToUpper(name), "0"), "0")
		}
		if database != incartName {
			database = c.source.catalog.collections()[c.collection()]
		}
		return database + labels.SerialMark + strings.ToUpper(serial[1]) + serial[2]
	}
	return ""
}

// collection returns the folder within which a serial number is taken to mean
// one patient: the nearest with a RECORDS file, or else the record's own.
func (e Entry) collection() string {
	for dir := path.Dir(e.file); ; dir = path.Dir(dir) {
		if e.source.indexed[dir] {
			return e.source.fullPath(dir)
		}
		if dir == path.Dir(dir) {
			return path.Dir(e.source.fullPath(e.file))
		}
	}
}

// collections names each collection by as much of its path as tells it from the others.
func (c *Catalog) collections() map[string]string {
	c.collectionsOnce.Do(func() {
		c.collectionNames = map[string]string{}
		ending := map[string]int{} // how many collections end so
		for _, e := range c.entries {
			if dir := e.collection(); c.collectionNames[dir] == "" {
				c.collectionNames[dir] = charset.Line(dir)
				for _, end := range endings(dir) {
					ending[end]++
				}
			}
		}
		for dir := range c.collectionNames {
			for _, end := range endings(dir) {
				if ending[end] == 1 {
					c.collectionNames[dir] = charset.Line(end)
					break
				}
			}
		}
	})
	return c.collectionNames
}

// endings returns c, b/c and a/b/c for /a/b/c.
func endings(dir string) (ends []string) {
	for at := strings.LastIndex(dir, "/"); at >= 0; at = strings.LastIndex(dir[:at], "/") {
		ends = append(ends, dir[at+1:])
	}
	return ends
}
