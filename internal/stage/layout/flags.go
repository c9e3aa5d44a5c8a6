package layout

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/ecg"
)

// markFlags says what the median beat lacks. Of a chain of causes it gives only the first.
func markFlags(s *Signal) (flags []string) {
	m := s.Heart.Median()
	switch {
	case m.Count == 0:
		return []string{ecg.FlagNoBeats}
	case math.IsNaN(m.QRSOnset):
		return []string{ecg.FlagNoQRS}
	}
	if math.IsNaN(m.POnset) {
		flags = append(flags, ecg.FlagNoPWave)
	}
	if math.IsNaN(m.TEnd) {
		flags = append(flags, ecg.FlagNoTEnd)
	}
	return flags
}

// lacksValues reports whether a layout of leads has NaN in one that is not bad, or has no other.
func (s *Signal) lacksValues(name string) bool {
	values, bad := s.Tensors[name], s.Heart.BadLeads()
	size := len(values) / len(s.Samples)
	for lead := range s.Samples {
		if !slices.Contains(bad, lead) && slices.ContainsFunc(values[lead*size:][:size], math.IsNaN) {
			return true
		}
	}
	return len(bad) == len(s.Samples)
}
