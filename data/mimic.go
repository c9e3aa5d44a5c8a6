package data

import "regexp"

var mimicFolder = regexp.MustCompile(`/p(\d{8})/s\d{8,9}$`)

// mimic is MIMIC-IV-ECG. Its headers name the patient and nothing else; the
// folders do so too, which serves where a header is unreadable.
func mimic(c *clues, info *Info) error {
	patient, found := c.lookup("subject_id")
	if known(patient) == "" {
		if match := mimicFolder.FindStringSubmatch(c.dir); match != nil {
			patient, found = match[1], true
		}
	}
	if found {
		info.Database, info.Patient = "mimic-iv-ecg", known(patient)
	}
	return nil
}
