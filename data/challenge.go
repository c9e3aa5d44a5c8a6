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

func isAbnormalCode(code string) bool {
	if name, ok := snomedNames[code]; ok {
		return !strings.HasPrefix(name, "sinus ")
	}
	return slices.Contains(unnamedFindings, code)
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

// unnamedFindings are the other codes that the Challenge of 2021 lists as diagnoses, except that for swapped leads.
var unnamedFindings = strings.Fields(`
	368009 5609005 11157007 13640000 17366009 27885002 29320008 49260003 49578007 50799005 53741008 54016002
	54329005 55827005 55930002 57054005 60423000 61277005 61721007 65778007 67198005 74390002 74615001 75532003
	77867006 81898007 82226007 84114007 89792004 106068003 111288001 164861001 164867002 164895002 164896001
	164912004 164921003 164930006 164937009 164942001 164951009 195042002 195060002 195080001 195101003 195126007
	204384007 233892002 233897008 233917008 251120003 251164006 251166008 251168009 251170000 251173003 251180001
	251182009 251187003 251198002 251199005 251200008 251205003 251223006 251259000 251266004 251268003 253339007
	253352002 266249003 266257000 282825002 314208002 370365005 413444003 413844008 418818005 425419005 425623009
	425856008 426183003 426434006 426648003 426664006 426749004 426761007 426995002 428417006 428750005 445211001
	446358003 446813000 698247007 704997005 713422000 67751000119106`)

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
