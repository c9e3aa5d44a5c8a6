package ecg

import (
	"slices"
	"strings"
	"testing"
)

func TestRemarksInLeadNames(t *testing.T) {
	for name, want := range map[string]string{
		"Lead I (Einthoven)": "I", "D3": "III", "ECG (Lead II)": "II", "MDC_ECG_LEAD_AVF": "aVF", "Ⅲ": "III",
		"V1 [µV]": "V1", "Wilson-V2": "V2", "Dérivation D1": "I", `"V3"`: "V3",
		"II (inverted)": "II (inverted)", "V1 (right)": "V1 (right)", "Lead (-aVR)": "Lead (-aVR)",
		"Lead 2": "Lead 2", "I-II": "I-II", "V1-V2": "V1-V2", "I/II": "I/II", "I, II": "I, II", "V (1)": "V (1)",
	} {
		if got, err := ParseLeads([]string{name}); err != nil || got[0] != want {
			t.Errorf("%q is %q (%v), want %q", name, got, err, want)
		}
		load(t, record(t, ramps, "1 other", "1 "+name), leads(want))
	}
	wantFailure(t, record(t, ramps, "1 D1", "1 D2", "1 D3", "1 D4"), leads("III"), "no lead III")
}

func TestLeadsByPosition(t *testing.T) {
	r := record(t, ramps, "1 ECG", "1 ECG", "1 I")
	got := load(t, r, leads("#1", " #00"))
	if !slices.Equal(got.Leads, []string{"#1", "#0"}) || got.Signals[0][1] != 2 || got.Signals[1][1] != 1 {
		t.Errorf("leads %q start %g and %g", got.Leads, got.Signals[0][1], got.Signals[1][1])
	}
	wantFailure(t, r, leads("ECG"), "ambiguous", "#0")
	wantFailure(t, r, leads("#3"), "no lead #3")
	wantFailure(t, r, leads("#1", "#01"), "named twice")
	wantFailure(t, r, leads("I", "#2"), "the same signal")
}

func TestAllLeads(t *testing.T) {
	r := record(t, ramps, "1 vx", "1 v1", "1 ECG", "1/mmHg ABP", "1 Resp (chest)", "1 MLII", "1 ECG", "1/uV ",
		"1/uV EEG C3-A2", "1 #0", "1/NU PLETH")
	want := []string{"II", "V1", "vx", "#2", "#6"}
	if got := AllLeads(FromWFDB(r)); !slices.Equal(got, want) {
		t.Errorf("%q, want %q", got, want)
	}
	load(t, r, leads(want...))
}

func TestWhichSignalsAreECGs(t *testing.T) {
	for names, want := range map[string]string{
		"ECG,PPG,RSP":                       "ECG",
		"LOC,Chin,Thor,EKG,EKG_Off,Aux":     "EKG",
		"ECG1,ECGStatus,ECG Imp,HeartRate":  "ECG1",
		"ECG_Raw,ECG_Rate,ECG_R_Peaks,Aux1": "ECG_Raw",
		"CM5,mod.V1,V2-V3,E-S,Leg I,x":      "CM5,mod.V1,V2-V3,E-S",
		"II (inverted),Lead 2,IBP,Vol":      "II (inverted),Lead 2",
		"LOC,E1-M2,Thor,A,ch2":              "unnamed A,ch2",
		"D1,D2,D3,D4":                       "unnamed #0,#1,#2,D4",
	} {
		var source Source
		for name := range strings.SplitSeq(names, ",") {
			source.Signals = append(source.Signals, Signal{Name: name, Units: "mV"})
		}
		got := strings.Join(AllLeads(source), ",")
		if _, named := FindECGs(source.Signals); !named {
			got = "unnamed " + got
		}
		if got != want {
			t.Errorf("%s gives %s, want %s", names, got, want)
		}
	}
	if got, _ := FindECGs([]Signal{{Name: "ECG", PerFrame: 256}, {Name: "ECG aux", PerFrame: 1}}); len(got) != 1 {
		t.Error("a channel of 1 Hz is taken for an ECG beside one of 256 Hz")
	}
}
