package data

import (
	"cmp"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/input/labels"
)

const challengeName = "challenge"

// challenge is the PhysioNet/CinC Challenges of 2020 and 2021, whose labels are
// SNOMED CT codes, or in the first edition words such as Normal and AF. They name no patients.
func challenge(c *clues, info *Info) error {
	codes, found := c.lookup("Dx")
	if !found {
		return nil
	}
	info.Database = challengeName
	var names []string
	for code := range strings.SplitSeq(codes, ",") {
		if code = labels.Known(strings.TrimSpace(code)); code != "" {
			info.Labels = labels.AddNew(info.Labels, code)
			names = labels.AddNew(names, cmp.Or(snomedNames[code], code))
		}
	}
	// Sorted, so that the same findings always read the same.
	slices.Sort(names)
	info.Diagnosis, info.Healthy = strings.Join(names, ", "), healthOf(names...)
	if slices.ContainsFunc(info.Labels, isAbnormalCode) {
		info.Healthy = new(false)
	}
	return nil
}

// readChagasLabel reads the label of the Challenge of 2025, which also holds
// records of PTB-XL. To be free of this one disease is not to be healthy.
func (c *clues) readChagasLabel(info *Info) {
	value, found := c.lookup("Chagas label")
	if !found {
		return
	}
	info.Database = cmp.Or(info.Database, challengeName)
	switch positive := labels.ParseBool(value); {
	case positive == nil:
	case *positive:
		const finding = "Chagas disease"
		info.Labels, info.Healthy = labels.AddNew(info.Labels, finding), new(false)
		info.Diagnosis = strings.TrimPrefix(info.Diagnosis+", "+finding, ", ")
	default:
		const finding = "no Chagas disease"
		info.Labels, info.Diagnosis = labels.AddNew(info.Labels, finding), cmp.Or(info.Diagnosis, finding)
	}
}
