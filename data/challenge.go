package data

import (
	"cmp"
	"slices"
	"strings"
)

// challenge is the PhysioNet/CinC Challenges of 2020 and 2021, whose labels are
// SNOMED CT codes. They name no patients.
func challenge(c *clues, info *Info) error {
	codes, found := c.lookup("Dx")
	if !found {
		return nil
	}
	info.Database = "challenge"
	var names []string
	for code := range strings.SplitSeq(codes, ",") {
		if code = known(strings.TrimSpace(code)); code != "" {
			info.Labels = addNew(info.Labels, code)
			names = addNew(names, cmp.Or(snomedNames[code], code))
		}
	}
	// Sorted, so that the same findings always read the same.
	slices.Sort(names)
	info.Diagnosis = strings.Join(names, ", ")
	if info.Diagnosis == "sinus rhythm" {
		info.Healthy = new(true)
	} else if slices.ContainsFunc(names, func(name string) bool { return !strings.HasPrefix(name, "sinus ") }) {
		info.Healthy = new(false)
	}
	return nil
}

// snomedNames names the codes that the Challenges scored, and a few common others.
var snomedNames = map[string]string{
	"10370003":       "pacing rhythm",
	"111975006":      "prolonged QT interval",
	"164865005":      "myocardial infarction",
	"164873001":      "left ventricular hypertrophy",
	"164884008":      "ventricular ectopics",
	"164889003":      "atrial fibrillation",
	"164890007":      "atrial flutter",
	"164909002":      "left bundle branch block",
	"164917005":      "abnormal Q wave",
	"164931005":      "ST elevation",
	"164934002":      "abnormal T wave",
	"164947007":      "prolonged PR interval",
	"17338001":       "ventricular premature beats",
	"251146004":      "low QRS voltages",
	"270492004":      "first-degree AV block",
	"284470004":      "premature atrial contraction",
	"365413008":      "poor R wave progression",
	"39732003":       "left axis deviation",
	"426177001":      "sinus bradycardia",
	"426627000":      "bradycardia",
	"426783006":      "sinus rhythm",
	"427084000":      "sinus tachycardia",
	"427172004":      "premature ventricular contractions",
	"427393009":      "sinus arrhythmia",
	"429622005":      "ST depression",
	"445118002":      "left anterior fascicular block",
	"47665007":       "right axis deviation",
	"59118001":       "right bundle branch block",
	"59931005":       "T wave inversion",
	"63593006":       "supraventricular premature beats",
	"6374002":        "bundle branch block",
	"67741000119109": "left atrial enlargement",
	"698252002":      "nonspecific intraventricular conduction disorder",
	"713426002":      "incomplete right bundle branch block",
	"713427006":      "complete right bundle branch block",
	"733534002":      "complete left bundle branch block",
}
