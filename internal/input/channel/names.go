// Package channel reads the names and units that files give their channels.
package channel

import (
	"regexp"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/ecg"
)

var (
	// furtherLead matches the leads of Frank, of the back and the right chest, and of monitors.
	furtherLead = regexp.MustCompile(`(?i)^(lead[ _]?)?(V[XYZ]|V\d?R?|MV\d|MCL\d?|C[CMS]5|ML\d|-aVR)$`)
	ecgWord     = regexp.MustCompile(`(?i)E[CK]G`)
	// aboutECG matches what is derived from an ECG, or describes one.
	aboutECG = regexp.MustCompile(
		`(?i)(^|[^a-z])(id|hr|rr|rate|date|time|path|file|name|quality|status|label|peaks?)([^a-z]|$)`)
	// scalpElectrode matches the 10-20 system, as in Fp1, C3-A2 and "Cz..".
	scalpElectrode = regexp.MustCompile(`(?i)^(Fp|AF|F[CT]?|CP?|TP?|PO?|O)(\d\d?|z)([^a-z\d]|$)`)
	numberedD      = regexp.MustCompile(`(?i)^D\d+$`)
)

// Standard returns the standard lead that a name stands for, or "".
func Standard(name string) string {
	if leads, err := ecg.ParseLeads([]string{name}); err == nil && slices.Contains(ecg.StandardLeads(), leads[0]) {
		return leads[0]
	}
	return ""
}

// IsECG reports whether a name says that its channel is an ECG.
func IsECG(name string) bool {
	return Standard(name) != "" || furtherLead.MatchString(name) ||
		ecgWord.MatchString(name) && !aboutECG.MatchString(name)
}

// ECGs returns the places of the signals that say they are an ECG or, if none does, of those that may be.
func ECGs(signals []ecg.Signal) []int {
	// Beside a D4, D1 to D3 number channels and are no limb leads.
	numbered := slices.ContainsFunc(signals, func(s ecg.Signal) bool { return strings.EqualFold(s.Name, "D4") })
	var sure, possible []int
	for i, s := range signals {
		isVoltage := Volts(s.Units) != "" || s.Units == "" || IsCount(s.Units)
		switch {
		case numbered && numberedD.MatchString(s.Name):
			possible = append(possible, i)
		case Standard(s.Name) != "", isVoltage && IsECG(s.Name):
			sure = append(sure, i)
		case !isVoltage, scalpElectrode.MatchString(s.Name), aboutECG.MatchString(s.Name):
		case len(ecg.AllLeads(ecg.Source{Signals: []ecg.Signal{{Name: s.Name, Units: "mV"}}})) > 0:
			possible = append(possible, i)
		}
	}
	if sure != nil {
		return sure
	}
	return possible
}
