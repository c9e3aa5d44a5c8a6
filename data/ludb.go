package data

import (
	"slices"
	"strings"
)

// ludb is the Lobachevsky University database: one record a patient, with a
// finding on each line after "<diagnoses>:", the rhythm first.
func ludb(c *clues, info *Info) error {
	at := slices.Index(c.comments, "<diagnoses>:")
	if at < 0 {
		return nil
	}
	info.Database = "ludb"
	for _, line := range c.comments[at+1:] {
		info.Labels = addNew(info.Labels, strings.TrimRight(line, ". "))
	}
	info.Diagnosis = strings.TrimRight(c.value("Rhythm"), ". ")
	const axis = "Electric axis of the heart: "
	borderline := info.Diagnosis == ""
	for _, label := range info.Labels {
		switch {
		case label == "Rhythm: Sinus rhythm", label == axis+"normal":
		case strings.HasPrefix(label, axis), strings.HasPrefix(label, "Rhythm: Sinus"), label == "Rhythm: Irregular sinus rhythm":
			borderline = true
		default:
			info.Healthy = new(false)
			return nil
		}
	}
	if !borderline {
		info.Healthy = new(true)
	}
	return nil
}
