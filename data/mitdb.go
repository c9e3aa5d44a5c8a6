package data

import (
	"regexp"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/input/labels"
)

var (
	// mitComment is age, sex, tape, recorder and playback speed, as in "69 M 1085 1629 x1" or "23 F 2546 N/A x1".
	mitComment = regexp.MustCompile(`^(\S+)\s+([MF?])(\s+\S+){2}\s+x\d$`)
	// mitAgeAndSex is how the other MIT-BIH databases write the first two.
	mitAgeAndSex = regexp.MustCompile(`^(\d+|\?)\s+([MF])$`)
	mitRecord    = regexp.MustCompile(`^[12]\d\d$`)
)

// mitdb is the MIT-BIH Arrhythmia Database: 48 records of 47 people, since 201 and 202 are from one tape.
func mitdb(c *clues, info *Info) error {
	for _, comment := range c.comments {
		match := mitComment.FindStringSubmatch(comment)
		if at := slices.IndexFunc(c.names, mitRecord.MatchString); match != nil && at >= 0 {
			info.Database, info.PatientKnown = "mitdb", true
			if c.names[at] == "201" || c.names[at] == "202" {
				info.Patient = "mitdb:201"
			}
		}
		if match == nil {
			match = mitAgeAndSex.FindStringSubmatch(comment)
		}
		if match != nil && info.Age == nil && info.Sex == "" {
			info.Age, info.Sex = labels.ParseAge(match[1]), labels.ParseSex(match[2])
		}
	}
	return nil
}
