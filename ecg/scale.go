package ecg

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Limits of a lead's swing in mV. The median lead of an ECG swings by about 1 mV.
const (
	lowestMedian, highestMedian = 0.05, 15
	lowestLead, highestLead     = 0.02, 100
	// A lead that swings by fewer of its converter's steps is dead, not badly scaled.
	fewestSteps  = 24
	swingSeconds = 2
	swingWindows = 9
)

// liveLead is a signal that was read, and is not flat.
type liveLead struct {
	extremes
	name   string
	values []float64
}

func liveLeads(record *Source, plan *leadPlan, values [][]float64, surveys []extremes) []liveLead {
	var leads []liveLead
	for source, s := range surveys {
		if s.low < s.high {
			leads = append(leads, liveLead{s, signalName(record.Signals, plan.signals[source]), values[source]})
		}
	}
	return leads
}

// amplitudeWarning says why the leads' sizes cannot be an ECG's in mV, or returns "".
// It gives no figures, so that records with one cause have one warning.
func amplitudeWarning(leads []liveLead, rate, gain float64) string {
	cause := "the header's gain or units are wrong"
	if gain != 0 {
		cause = "the given gain is wrong"
	}
	var large, small int
	var outlier string
	for _, lead := range leads {
		// The range is known already, and clears nearly every lead.
		if size := lead.high - lead.low; size > lowestMedian && size < highestMedian {
			continue
		}
		swing := typicalSwing(lead.values, rate)
		isSmall := swing < lowestMedian && swing >= fewestSteps*smallestStep(lead.values)
		switch {
		case swing > 4*highestLead, swing > highestMedian && !isSaturated(lead, rate):
			if large++; swing > highestLead && outlier == "" {
				outlier = "lead " + lead.name + " swings by over 100 mV"
			}
		case isSmall:
			if small++; swing < lowestLead && outlier == "" {
				outlier = "lead " + lead.name + " swings by under 0.02 mV"
			}
		}
	}
	switch {
	case 2*large > len(leads):
		return "most leads swing by over 15 mV, far more than an ECG, as when microvolts are labelled mV: " + cause
	case 2*small > len(leads):
		return "most leads swing by under 0.05 mV, far less than an ECG, as when volts are labelled mV: " + cause
	case outlier != "":
		return outlier + ", which no ECG does: its gain or units are wrong"
	case isNormalised(leads):
		return "every lead has the same size, so each was rescaled on its own or has its own range as its gain"
	}
	return ""
}

// isSaturated tells a loose electrode, which throws a lead about and leaves it stuck.
func isSaturated(lead liveLead, rate float64) bool {
	return lead.isClipped || hasDropout([][]float64{lead.values}, rate)
}

// typicalSwing is the median, over some windows in which x moves, of how far it both
// rises and falls. Drift, a step and a single artefact add nothing to it.
func typicalSwing(x []float64, rate float64) float64 {
	length := int(min(max(swingSeconds*rate, 2), float64(len(x))))
	windows := min(swingWindows, len(x)/length)
	var swings []float64
	for w := range windows {
		low, high, rise, fall := math.Inf(1), math.Inf(-1), 0.0, 0.0
		for _, v := range x[w*(len(x)/windows):][:length] {
			if !math.IsNaN(v) {
				low, high = min(low, v), max(high, v)
				rise, fall = max(rise, v-low), max(fall, high-v)
			}
		}
		if low < high {
			swings = append(swings, min(rise, fall))
		}
	}
	if swings == nil {
		return 0
	}
	slices.Sort(swings)
	return swings[(len(swings)-1)/2]
}

// isNormalised looks for leads that agree in range, peak or standard deviation.
// Copies of one signal agree in range and deviation both, and do not count.
func isNormalised(leads []liveLead) bool {
	if len(leads) < 2 || slices.ContainsFunc(leads, func(l liveLead) bool { return l.isClipped }) {
		return false
	}
	const exact, rough = 0.003, 0.5
	// It stops at the first lead that differs, which is nearly always the second.
	agree := func(tolerance float64, measure func(liveLead) float64) bool {
		first := measure(leads[0])
		// Two leads can agree by chance, but hardly at 1 or 2 mV.
		if len(leads) == 2 && tolerance == exact && min(math.Abs(first-1), math.Abs(first/2-1)) > exact {
			return false
		}
		return !slices.ContainsFunc(leads[1:], func(l liveLead) bool {
			return !(math.Abs(measure(l)-first) <= tolerance*first)
		})
	}
	extent := func(l liveLead) float64 { return l.high - l.low }
	peak := func(l liveLead) float64 { return max(l.high, -l.low) }
	deviation := func(l liveLead) float64 { return stat.PopStdDev(l.values, nil) }
	roughDeviation := func(l liveLead) float64 { return limb{values: centredPoints(l.values)}.norm() }
	// An offset that all leads share gives them one peak too.
	isCentred := peak(leads[0]) <= 1.01*extent(leads[0])
	if agree(exact, extent) || isCentred && agree(exact, peak) {
		return !agree(3*exact, deviation)
	}
	return agree(rough, roughDeviation) && agree(exact, deviation)
}
