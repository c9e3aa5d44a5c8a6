package data

import (
	"github.com/ecgpipe/ecgpipe/internal/input/labels"
)

// KeyError is the error of [Find] when it is in doubt which column of the labels
// file names the records or patients. [Options.LabelsKey] settles that.
type KeyError = labels.KeyError

// join gives each row of the labels file to its records.
func (c *Catalog) join(file *labels.File) (err error) {
	ids := make([]string, len(c.entries))
	for i, e := range c.entries {
		ids[i] = e.ID
	}
	c.labels, err = file.Join(labels.Records{
		IDs: ids,
		Paths: func(i int) []string {
			e := c.entries[i]
			return []string{e.within(stem(e.source.fullPath(e.file)))}
		},
		Patient: func(i int) (string, bool) { return c.entries[i].patient() },
	})
	if err == nil {
		c.warnings = append(c.warnings, c.labels.Warnings...)
	}
	return err
}

// patient returns the patient that the database gives. It spares the header
// where the path tells, as it does for MIMIC's 800,000 records.
func (e Entry) patient() (name string, known bool) {
	info := e.clues(nil).identify()
	if !info.PatientKnown {
		if record, err := e.open(); err == nil {
			info = e.clues(record).identify()
		}
	}
	return info.Patient, info.PatientKnown
}

func (info *Info) apply(table *labels.Table, id string) {
	f := labels.Facts{
		Patient: info.Patient, PatientKnown: info.PatientKnown, Diagnosis: info.Diagnosis, Sex: info.Sex,
		Labels: info.Labels, Age: info.Age, Fold: info.Fold, Healthy: info.Healthy,
	}
	table.Apply(id, &f)
	info.Patient, info.PatientKnown, info.Diagnosis, info.Sex = f.Patient, f.PatientKnown, f.Diagnosis, f.Sex
	info.Labels, info.Age, info.Fold, info.Healthy = f.Labels, f.Age, f.Fold, f.Healthy
	for _, field := range f.Extra {
		info.Extra = append(info.Extra, Field(field))
	}
}
