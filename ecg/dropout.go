package ecg

import (
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
)

// The noise of a working amplifier moves a lead many times in these spans.
const (
	leadHoldSeconds = 1
	allHoldSeconds  = 0.5
)

// hasDropout reports whether one signal holds a value for too long, or several all do at once.
// A signal that never moves is flat instead.
func hasDropout(signals [][]float64, rate float64) bool {
	moving := slices.DeleteFunc(slices.Clone(signals), dsp.IsFlat)
	samples := func(seconds float64) int { return int(min(max(seconds*rate, 16), maxSamples)) }
	for i := range moving {
		if holds(moving[i:i+1], samples(leadHoldSeconds)+1) {
			return true
		}
	}
	return len(moving) > 1 && holds(moving, samples(allHoldSeconds))
}

// holds reports whether all the signals stand still together for so many samples.
// Any such stretch covers a multiple of its length, so only those are looked at.
func holds(signals [][]float64, length int) bool {
	n := len(signals[0])
	for at := 0; at < n; at += length {
		from, to := max(0, at-length), min(n, at+length)
		for _, x := range signals {
			start, end := at, at
			for start > from && x[start-1] == x[at] {
				start--
			}
			for end < to && x[end] == x[at] {
				end++
			}
			from, to = start, end
		}
		if to-from >= length {
			return true
		}
	}
	return false
}
