package data

import (
	"regexp"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/input/labels"
)

const incartName = "incartdb"

var incartRecord = regexp.MustCompile(`(?i)^I\d\d$`)

// incart is the St Petersburg INCART database, whose headers number the patients.
func incart(c *clues, info *Info) error {
	const rate = 257
	if c.record == nil || !slices.ContainsFunc(c.comments, patientComment.MatchString) {
		return nil
	}
	if c.record.Rate == rate && (slices.ContainsFunc(c.names, incartRecord.MatchString) || c.taggedLine() != "") {
		info.Database = incartName
		c.readTaggedLine(info)
		// A further comment lists what the recording shows, as in "PVCs, noise".
		if slices.ContainsFunc(c.comments, func(comment string) bool {
			return !tag.MatchString(comment) && slices.ContainsFunc(splitFindings(comment), isAbnormal)
		}) {
			info.Healthy = new(false)
		}
	}
	return nil
}

var tag = regexp.MustCompile(`<(\w+)>:?`)

func (c *clues) taggedLine() string {
	for _, comment := range c.comments {
		if at := tag.FindAllStringIndex(comment, 2); len(at) == 2 && at[0][0] == 0 {
			return comment
		}
	}
	return ""
}

// readTaggedLine reads "<age>: 65 <sex>: F <diagnoses> Earlier MI, …", which many databases share.
func (c *clues) readTaggedLine(info *Info) {
	line := c.taggedLine()
	values := tag.Split(line, -1)
	for i, match := range tag.FindAllStringSubmatch(line, -1) {
		switch value := strings.TrimSpace(values[i+1]); strings.ToLower(match[1]) {
		case "age":
			info.Age = labels.ParseAge(value)
		case "sex":
			info.Sex = labels.ParseSex(value)
		case "diagnoses", "diagnosis":
			info.diagnose(splitFindings(value)...)
		}
	}
}

// splitFindings keeps a list whole if it has a denial, which may reach past a comma.
func splitFindings(list string) (findings []string) {
	parts := strings.FieldsFunc(list, func(r rune) bool { return r == ',' || r == ';' })
	if len(parts) > 1 && slices.ContainsFunc(parts[:len(parts)-1], hedge.MatchString) {
		parts = []string{list}
	}
	for _, part := range parts {
		if part = strings.Trim(part, ". "); !strings.EqualFold(strings.Trim(part, "()"), "none") {
			findings = append(findings, labels.Known(part))
		}
	}
	return findings
}
