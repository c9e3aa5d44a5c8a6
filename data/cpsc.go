package data

import (
	"regexp"
	"slices"
	"strings"
)

var (
	cpscRecord = regexp.MustCompile(`(?i)^data_(\d+)_\d+$`)
	cpscRhythm = regexp.MustCompile(`(?i)^(non|paroxysmal|persistent) atrial fibrillation$`)
)

// cpsc2021 is the China Physiological Signal Challenge of 2021. Its records are
// named data_PATIENT_N, and a comment gives the rhythm.
func cpsc2021(c *clues, info *Info) error {
	name, rhythm := slices.IndexFunc(c.names, cpscRecord.MatchString), slices.IndexFunc(c.comments, cpscRhythm.MatchString)
	if name >= 0 && rhythm >= 0 {
		info.Database, info.Patient = "cpsc2021", "cpsc2021:"+cpscRecord.FindStringSubmatch(c.names[name])[1]
		info.diagnose(strings.ToLower(c.comments[rhythm]))
	}
	return nil
}
