// Package channel reads the names and units that files give their channels.
package channel

import (
	"slices"

	"github.com/ecgpipe/ecgpipe/ecg"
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
	_, named := ecg.FindECGs([]ecg.Signal{{Name: name}})
	return named
}

// ECGs returns the places of the signals that say they are an ECG or, if none does, of those that may be.
func ECGs(signals []ecg.Signal) []int {
	places, _ := ecg.FindECGs(signals)
	return places
}
