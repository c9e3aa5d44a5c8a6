package data

import (
	"path"
	"regexp"
	"strings"
)

var (
	ptbPatient = regexp.MustCompile(`^patient\d+$`)
	ptbRecord  = regexp.MustCompile(`^s\d{4}[_a-z]re$`)
)

// ptb is the PTB Diagnostic ECG Database, which keeps a folder for each patient.
func ptb(c *clues, info *Info) error {
	const diagnosisKey = "Reason for admission"
	if _, found := c.lookup(diagnosisKey); !found && !ptbRecord.MatchString(c.name) {
		return nil
	}
	info.Database = "ptbdb"
	patient := path.Base(c.dir)
	if !ptbPatient.MatchString(patient) {
		patient = path.Base(c.realDir())
	}
	if ptbPatient.MatchString(patient) {
		info.Patient = patient
	}
	info.diagnose(c.value(diagnosisKey))
	return nil
}

// diagnose sets what follows from a diagnosis in PTB's words.
func (info *Info) diagnose(diagnosis string) {
	if diagnosis != "" {
		info.Diagnosis, info.Labels = diagnosis, []string{diagnosis}
		info.Healthy = new(strings.EqualFold(diagnosis, "Healthy control"))
	}
}
