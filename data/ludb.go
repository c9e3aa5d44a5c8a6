package data

import (
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/input/labels"
)

// ludb is the Lobachevsky University database: one record a patient, with a
// finding on each line after "<diagnoses>:", the rhythm first.
func ludb(c *clues, info *Info) error {
	at := slices.Index(c.comments, "<diagnoses>:")
	if at < 0 {
		return nil
	}
	info.Database, info.PatientKnown = "ludb", true
	var findings []string
	for _, line := range c.comments[at+1:] {
		line = strings.TrimRight(line, ". ")
		info.Labels = labels.AddNew(info.Labels, line)
		if line != "" && line != "Electric axis of the heart: normal" {
			findings = append(findings, strings.TrimPrefix(line, "Rhythm: "))
		}
	}
	info.Diagnosis, info.Healthy = strings.TrimRight(c.value("Rhythm"), ". "), healthOf(findings...)
	return nil
}
