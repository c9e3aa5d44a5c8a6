package layout

import (
	"math"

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
