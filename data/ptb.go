package data

import (
	"fmt"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	ptbFolder    = regexp.MustCompile(`^patient\d{3}$`)
	ptbAnyFolder = regexp.MustCompile(`^patient\d+$`)
	ptbRecord    = regexp.MustCompile(`(?i)^s\d{4}[_a-z]re$`)
	// ptbNumber also finds the name inside a copy's, such as "MI_s0010_re (2)".
	ptbNumber = regexp.MustCompile(`(?i)s(\d{4})[_a-z]re`)
)

// ptb is the PTB Diagnostic ECG Database, which keeps a folder for each patient.
func ptb(c *clues, info *Info) error {
	const diagnosisKey = "Reason for admission"
	if _, found := c.lookup(diagnosisKey); !found && !slices.ContainsFunc(c.names, ptbRecord.MatchString) {
		return nil
	}
	info.Database, info.Patient = "ptbdb", c.ptbPatient()
	info.diagnose(c.value(diagnosisKey))
	info.Healthy = healthOf(slices.Concat(info.Labels, c.ptbHistory())...)
	return nil
}

// ptbHistory returns the findings that a header states beside the reason for admission.
func (c *clues) ptbHistory() (findings []string) {
	isStated := func(value string) bool { return value != "" && !strings.EqualFold(value, "no") }
	if isStated(c.value("Acute infarction (localization)")) || isStated(c.value("Former infarction (localization)")) {
		findings = append(findings, "infarction")
	}
	if further := c.value("Additional diagnoses"); isStated(further) {
		findings = append(findings, splitFindings(further)...)
	}
	return findings
}

// ptbPatient trusts a folder that is named as PTB's are, and next the record's number.
func (c *clues) ptbPatient() string {
	folders := []string{strings.ToLower(path.Base(c.dir))}
	if !ptbFolder.MatchString(folders[0]) {
		folders = append(folders, strings.ToLower(path.Base(c.realDir())))
	}
	if at := slices.IndexFunc(folders, ptbFolder.MatchString); at >= 0 {
		return folders[at]
	}
	for _, name := range c.names {
		if match := ptbNumber.FindStringSubmatch(name); match != nil {
			if number, _ := strconv.Atoi(match[1]); number < len(ptbPatients) && ptbPatients[number] != 0 {
				return fmt.Sprintf("patient%03d", ptbPatients[number])
			}
		}
	}
	if at := slices.IndexFunc(folders, ptbAnyFolder.MatchString); at >= 0 {
		return folders[at]
	}
	return ""
}
