package data_test

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/data"
)

// headerFacts writes a record at 257 Hz, and returns its database|patient|diagnosis|healthy.
// MIMIC's table beside it gives study 40 to subject 10.
func headerFacts(t *testing.T, name, comments string) string {
	t.Helper()
	dir := t.TempDir()
	header := fmt.Sprintf("%s 1 257\n%[1]s.dat 80 1 0 0 0 0 0 I\n# %s\n", name, strings.ReplaceAll(comments, "\n", "\n# "))
	for file, content := range map[string]string{
		name + ".hea": header, name + ".dat": "1234",
		"machine_measurements.csv": "subject_id,study_id,report_0\n10,40,Normal ECG\n",
	} {
		if err := os.WriteFile(filepath.Join(dir, file), []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	catalog, err := data.Find(t.Context(), []string{dir}, data.Options{})
	if err != nil {
		t.Fatal(err)
	}
	_, info, err := catalog.Entries()[0].Open()
	if err != nil {
		t.Fatal(err)
	}
	healthy := ""
	if info.Healthy != nil {
		healthy = fmt.Sprint(*info.Healthy)
	}
	return strings.Join([]string{info.Database, info.Patient, info.Diagnosis, healthy}, "|")
}

func wantHeaderFacts(t *testing.T, name, comments, want string) {
	t.Helper()
	if got := headerFacts(t, name, comments); got != want {
		t.Errorf("%s with %q: got %q, want %q", name, comments, got, want)
	}
}

// The expected values are written by hand.
func TestEachDatabasesRules(t *testing.T) {
	for _, c := range [][3]string{
		{"201", "68 M 1960 2851 x1", "mitdb|mitdb:201||"},
		{"202", "68 M 1960 2851 x1", "mitdb|mitdb:201||"},
		{"203", "43 M 1878 356 x1", "mitdb|203||"},
		{"208", "23 F 2546 N/A x1\nNone", "mitdb|208||"},
		{"219", "? M n/a ? x2", "mitdb|219||"},
		{"a", "23 F 2546 N/A x1", "|a||"},
		{"data_0_1", "non atrial fibrillation", "cpsc2021|cpsc2021:0|non atrial fibrillation|"},
		{"data_104_27", "paroxysmal atrial fibrillation", "cpsc2021|cpsc2021:104|paroxysmal atrial fibrillation|false"},
		{"data_104_3", "Persistent atrial fibrillation", "cpsc2021|cpsc2021:104|persistent atrial fibrillation|false"},
		{"data_2020_3", "at rest", "|data_2020_3||"},
		{"a", "Dx: 55827005,428750005", "challenge|a|left ventricular high voltage, nonspecific ST-T abnormality|false"},
		{"a", "Dx: 426783006,5609005", "challenge|a|sinus arrest, sinus rhythm|false"},
		{"a", "Dx: 251139008", "challenge|a|suspected reversal of the arm leads|"},
		{"a", "Reason for admission: n/a\nFormer infarction (localization): inferior", "ptbdb|a||false"},
		{"a", "Reason for admission: n/a\nAdditional diagnoses: Gout, Atrial fibrillation", "ptbdb|a||false"},
		{"a", "Reason for admission: n/a\nAdditional diagnoses: no", "ptbdb|a||"},
		{"a", "Reason for admission: Healthy control\nAdditional diagnoses: Gout", "ptbdb|a|Healthy control|"},
		{"a", "Reason for admission: Healthy control\nAdditional diagnoses: no\nAcute infarction (localization): unknown",
			"ptbdb|a|Healthy control|true"},
		{"I01", "<age>: 65 <sex>: F\npatient 1\nPVCs, noise", "incartdb|incartdb:patient 1||false"},
		{"I01", "<age>: 65 <sex>: F\npatient 1\nnoise", "incartdb|incartdb:patient 1||"},
		{"40", "<subject_id>: 010", "mimic-iv-ecg|010|Normal ECG|true"},
		{"40", "<subject_id>: x10", "mimic-iv-ecg|x10||"},
		{"a", "Chagas label: True", "challenge|a|Chagas disease|false"},
		{"a", "Chagas label: False", "challenge|a|no Chagas disease|"},
		{"a", "Dx: 426783006\nChagas label: True", "challenge|a|sinus rhythm, Chagas disease|false"},
		{"a", "<diagnoses>:\nRhythm: Sinus rhythm.\nElectric axis of the heart: normal.", "ludb|a|Sinus rhythm|true"},
		{"a", "<diagnoses>:\nRhythm: Sinus rhythm.\nLeft atrial overload.", "ludb|a|Sinus rhythm|false"},
		{"a", "<age>: 5 <diagnosis> MI; angina.", "|a|MI, angina|false"},
		{"a", "<age>: 5 <diagnoses> no MI, angina", "|a|no MI, angina|"},
	} {
		wantHeaderFacts(t, c[0], c[1], c[2])
	}
}

// The expected values are written by hand.
func TestEachWordOfAFinding(t *testing.T) {
	for healthy, findings := range map[string]string{
		"true": "healthy,Healthy control,normal,normal ECG,NORM,sinus rhythm,normal sinus rhythm,NSR,SNR",
		"false": "infarction,ischemia,ischaemia,NSTEMI,scar,angina,coronary artery disease,hypertrophy,overload," +
			"enlargement,cardiomyopathy,myocarditis,heart failure,heart disease,hypertension,block,conduction delay," +
			"conduction defect,conduction disorder,aberrant,preexcitation,pre-excitation,node dysfunction," +
			"repolarisation,repolarization,fibrillation,flutter,dysrhythmia,palpitation,extrasystole,premature," +
			"bigeminy,atrial tachycardia,ventricular tachycardia,junctional tachycardia,pacing,paced,pacemaker," +
			"P-synchrony,MI,AF,AFIB,AFL,IAVB,I-AVB,LBBB,IRBBB,CRBBB,PAC,PVCs,STD,STE,LVH,RVH,WPW,CAD," +
			"ectopic beats,escape beat,junctional rhythm,idioventricular rhythm,asystole,sinus arrest,AV dissociation," +
			"long QT,prolonged QT,ST elevation,ST depression,Wolff-Parkinson-White,Brugada,VT,SVT,APCs,VEB",
		"": "MI?,non-MI,non AF,r/o MI,no MI,not MI,without MI,MI absent,absence of MI,MI free,MI negative," +
			"normal pacing,rule out MI,MI ruled out,MI excluded,possible MI,probably MI,consider MI,suspected MI," +
			"borderline LVH,family MI,risk of MI,sinus tachycardia,mild,non atrial fibrillation",
	} {
		for finding := range strings.SplitSeq(findings, ",") {
			wantHeaderFacts(t, "a", "Reason for admission: "+finding, "ptbdb|a|"+finding+"|"+healthy)
		}
	}
}

// The named codes are pinned from commit ab90f8b, and the others from b741915.
func TestEachChallengeCode(t *testing.T) {
	for line := range strings.Lines(strings.TrimSpace(pinnedNamedCodes)) {
		code, want, _ := strings.Cut(strings.TrimSpace(line), " ")
		wantHeaderFacts(t, "a", "Dx: "+code, "challenge|a|"+want)
	}
	for code := range strings.FieldsSeq(pinnedAbnormalCodes) {
		if got := headerFacts(t, "a", "Dx: "+code); strings.Contains(got, code) || !strings.HasSuffix(got, "|false") {
			t.Errorf("%s gives %q, want a name and false", code, got)
		}
	}
}

// The digest is pinned from commit b741915.
func TestEachPTBRecordKeepsItsPatient(t *testing.T) {
	digest := sha256.New()
	for number := range 570 {
		fmt.Fprintln(digest, headerFacts(t, fmt.Sprintf("s%04d_re", number), "age: 1"))
	}
	if got := fmt.Sprintf("%.8x", digest.Sum(nil)); got != "0674ee4bce5ad68c" {
		t.Errorf("the digest of the records' patients is %s", got)
	}
}

const pinnedNamedCodes = `
10370003 pacing rhythm|false
111975006 prolonged QT interval|false
164865005 myocardial infarction|false
164873001 left ventricular hypertrophy|false
164884008 ventricular ectopics|false
164889003 atrial fibrillation|false
164890007 atrial flutter|false
164909002 left bundle branch block|false
164917005 abnormal Q wave|false
164931005 ST elevation|false
164934002 abnormal T wave|false
164947007 prolonged PR interval|false
17338001 ventricular premature beats|false
251146004 low QRS voltages|false
270492004 first-degree AV block|false
284470004 premature atrial contraction|false
365413008 poor R wave progression|false
39732003 left axis deviation|false
426177001 sinus bradycardia|
426627000 bradycardia|false
426783006 sinus rhythm|true
427084000 sinus tachycardia|
427172004 premature ventricular contractions|false
427393009 sinus arrhythmia|
429622005 ST depression|false
445118002 left anterior fascicular block|false
47665007 right axis deviation|false
59118001 right bundle branch block|false
59931005 T wave inversion|false
63593006 supraventricular premature beats|false
6374002 bundle branch block|false
67741000119109 left atrial enlargement|false
698252002 nonspecific intraventricular conduction disorder|false
713426002 incomplete right bundle branch block|false
713427006 complete right bundle branch block|false
733534002 complete left bundle branch block|false
`

const pinnedAbnormalCodes = `
368009 5609005 11157007 13640000 17366009 27885002 29320008 49260003 49578007 50799005 53741008 54016002 54329005
55827005 55930002 57054005 60423000 61277005 61721007 65778007 67198005 74390002 74615001 75532003 77867006 81898007
82226007 84114007 89792004 106068003 111288001 164861001 164867002 164895002 164896001 164912004 164921003 164930006
164937009 164942001 164951009 195042002 195060002 195080001 195101003 195126007 204384007 233892002 233897008
233917008 251120003 251164006 251166008 251168009 251170000 251173003 251180001 251182009 251187003 251198002
251199005 251200008 251205003 251223006 251259000 251266004 251268003 253339007 253352002 266249003 266257000
282825002 314208002 370365005 413444003 413844008 418818005 425419005 425623009 425856008 426183003 426434006
426648003 426664006 426749004 426761007 426995002 428417006 428750005 445211001 446358003 446813000 698247007
704997005 713422000 67751000119106
`
