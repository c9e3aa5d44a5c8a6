package data

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/input/labels"
)

var mimicFolder = regexp.MustCompile(`/p(\d{8})/s\d{8,9}$`)

// mimic is MIMIC-IV-ECG. Its headers name the patient and nothing else; the
// folders do so too, which serves where a header is unreadable. The labels are
// the ECG machine's report, in a table above the records.
func mimic(c *clues, info *Info) error {
	patient, found := c.mimicPatient()
	if !found {
		return nil
	}
	info.Database, info.Patient = "mimic-iv-ecg", patient
	if c.patientOnly {
		return nil
	}
	place := c.findTables(mimicTables)
	if place == nil {
		return nil
	}
	reports, err := place.reports()
	if err != nil {
		return err
	}
	for _, name := range c.names {
		study, err := strconv.ParseInt(name, 10, 64)
		report, ok := reports[study]
		switch {
		case err != nil || !ok:
			continue
		case patient != "" && strings.TrimLeft(patient, "0") != fmt.Sprint(report.subject):
			c.warnf("%s gives study %d to subject %d, so its report is not used", mimicReports, study, report.subject)
		default:
			info.diagnose(report.statements()...)
			info.Healthy = machineVerdict(info.Labels)
		}
		return nil
	}
	c.warnf("%s has no row for study %s, so its labels are unknown", mimicReports, c.names[0])
	return nil
}

func (c *clues) mimicPatient() (patient string, found bool) {
	patient, found = c.lookup("subject_id")
	if patient = labels.KnownPatient(patient); patient == "" {
		if match := mimicFolder.FindStringSubmatch(c.dir); match != nil {
			return match[1], true
		}
	}
	return patient, found
}

var machineSummary = regexp.MustCompile(`(?i)^(?:summary:\s*)?(normal|abnormal|borderline|otherwise normal) ecg(.*)`)

// machineVerdict is false for an abnormal summary or finding. Only a plain "Normal ECG" with
// no finding, not even a doubtful one, is healthy.
func machineVerdict(statements []string) *bool {
	var summaries []string
	for _, statement := range statements {
		if match := machineSummary.FindStringSubmatch(strings.Trim(statement, "*- ")); match != nil {
			summaries = append(summaries, strings.ToLower(match[1]+match[2]))
		}
	}
	switch summary := strings.Join(slices.Compact(summaries), ","); {
	case summary == "abnormal", slices.ContainsFunc(statements, isAbnormal):
		return new(false)
	case summary == "normal" && !slices.ContainsFunc(statements, abnormalFinding.MatchString):
		return new(true)
	}
	return nil
}
