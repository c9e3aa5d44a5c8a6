package data

import (
	"archive/zip"
	"fmt"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
)

func TestOnlyWhatIsUnderstoodDecidesHealth(t *testing.T) {
	for comments, want := range map[string]string{
		"#Dx: Normal":                     "true",
		"#Dx: AF,PVC":                     "false",
		"#Dx: I-AVB":                      "false",
		"#Dx: Normalbefund":               "",
		"#Dx: 12345":                      "",
		"#Dx: 426783006,12345":            "",
		"#Dx: 426783006,251139008":        "",
		"#Dx: 426783006,55930002":         "false",
		"#Dx: 426177001":                  "",
		"#Dx: no infarction":              "",
		"# Reason for admission: Normal":  "true",
		"# Reason for admission: Checkup": "",
		"# Reason for admission: Heart failure (NYHA 3)":                     "false",
		"#<diagnoses>:\n#Rhythm: Sinus rhythm.\n#Reviewed in 2020":           "",
		"#<diagnoses>:\n#Rhythm: Sinus arrhythmia.":                          "",
		"#<diagnoses>:\n#Rhythm: Sinus rhythm.\n#Scar formation: apical.":    "false",
		"#<age>: 40 <sex>: F <diagnoses>: healthy <medications>: none":       "true",
		"#<age>: 40 <sex>: F <diagnoses>: no ischemia, infarction or angina": "",
	} {
		tree(t, withComments("a", comments)...)
		if _, info, _ := find(t, Options{}, ".").Entries()[0].Open(); !strings.HasSuffix(brief(info), "|"+want) {
			t.Errorf("%q gives %s", comments, brief(info))
		}
	}
}

func TestFurtherHeaderStyles(t *testing.T) {
	for _, c := range [][3]string{
		{"100", "# 69 M 1085 1629 x1\n# Aldomet", "mitdb|100|||69|male|0|"},
		{"103", "# -1 M 742 654 x1", "mitdb|103||||male|0|"},
		{"a", "# 32 F", "|a|||32|female|0|"},
		{"a", "#<age>: 65 <sex>: F <diagnoses> Earlier MI, gout",
			"|a|Earlier MI, gout|Earlier MI;gout|65|female|0|false"},
		{"a", "# Age: 90+\n# Chagas label: True", "challenge|a|Chagas disease|Chagas disease|90||0|false"},
		{"a", "# Chagas label: False", "challenge|a|no Chagas disease|no Chagas disease|||0|"},
		{"a", "# Chagas label: nan", "challenge|a|||||0|"},
	} {
		tree(t, withComments(c[0], c[1])...)
		wantInfo(t, find(t, Options{}, "."), c[0], c[2])
	}
}

func TestMIMICMachineReports(t *testing.T) {
	const folder = "files/p1000/p10000032/s4000000%d/4000000%[1]d"
	table := "subject_id,study_id,cart_id,report_0,report_1,report_2,rr_interval\n" +
		strings.Repeat("1,1,1,fills the part that is decoded at once,,,1\r\n", 30_000) +
		"10000032,40000001,1,Sinus rhythm.,,Normal ECG,800\n" +
		"10000032,40000002,1,\"Infarct, old\",Abnormal ECG,,800\n" +
		"10000032,40000003,1,Sinus bradycardia,Normal ECG except for rate,,800\n" +
		"10000032,40000004,1,Left bundle branch block,Borderline ECG,,800\n" +
		"10000099,40000005,1,Normal ECG,,,800\n"
	tree(t, "db/machine_measurements.csv="+table)
	wants := []string{
		"Sinus rhythm, Normal ECG|Sinus rhythm;Normal ECG|||0|true",
		"Infarct, old, Abnormal ECG|Infarct, old;Abnormal ECG|||0|false",
		"Sinus bradycardia, Normal ECG except for rate|Sinus bradycardia;Normal ECG except for rate|||0|",
		"Left bundle branch block, Borderline ECG|Left bundle branch block;Borderline ECG|||0|false",
		"||||0|", "||||0|",
	}
	for i := range wants {
		growWith(t, "# <subject_id>: 10000032", "db/"+fmt.Sprintf(folder, i+1))
	}
	grow(t, "db.zip="+zipped(t, zip.Store, specsOf(t, "db", "db/")...))
	for _, input := range []string{"db", "db.zip", "db/files/p1000"} {
		c := find(t, Options{}, input)
		for i, want := range wants {
			wantInfo(t, c, c.Entries()[i].ID, "mimic-iv-ecg|10000032|"+want)
		}
	}
	grow(t, "db/machine_measurements.csv="+table[:len(table)-10])
	_, _, err := find(t, Options{}, "db").Entries()[0].Open()
	wantText(t, err, "machine_measurements.csv: line 30006: the row is cut short")
}

func TestAnUnlistedSCPCodeIsNotNormal(t *testing.T) {
	tree(t, ptbxlDownload...)
	grow(t, "xl/scp_statements.csv=,diagnostic_class\nNORM,NORM\n")
	wantInfo(t, find(t, Options{}, "xl"), "records500/00000/00001_hr", "ptbxl|15709|NORM|NORM;SR|56|female|3|")
}

func TestAFindingOutweighsTheMachinesSummary(t *testing.T) {
	for report, want := range map[string]string{
		"Sinus arrhythmia|Normal ECG":          "true",
		"Atrial fibrillation|Normal ECG":       "false",
		"Junctional rhythm|Borderline ECG":     "false",
		"Possible inferior infarct|Normal ECG": "unknown",
		"Low QRS voltages|Borderline ECG":      "unknown",
	} {
		if got := verdict(machineVerdict(strings.Split(report, "|"))); got != want {
			t.Errorf("%s gives %s, want %s", report, got, want)
		}
	}
}

func TestEveryMITBIHRecordIsRecognised(t *testing.T) {
	c := find(t, Options{}, testenv.Data(t, "mitdb"))
	wantInfo(t, c, "208", "mitdb|208|||23|female|0|")
	for _, e := range c.Entries() {
		if _, info, _ := e.Open(); info.Database != "mitdb" || !info.PatientKnown || info.Age == nil || info.Sex == "" {
			t.Errorf("%s: %s", e.ID, brief(info))
		}
	}
}
