package classes

// The nets were fitted with these numbers, so a change of any but the last group needs bench/fit again.

// The grid. By hand: P, QRS and T waves keep their shapes below this frequency, and most muscle noise goes.
const (
	gridRate    = 100  // Hz
	cutoff      = 28   // Hz
	filterReach = 0.04 // seconds
	mostLeads   = 12   // more add nothing
)

// The parts of a beat, in points of the grid from its centre. Physiology, rounded by hand.
const (
	pFrom, pTo     = -29, -7
	qrsFrom, qrsTo = -12, 13
	tFrom, tTo     = 12, 36
	mostShift      = 3 // by which two complexes, or two P waves, may be out of step
)

// Floors on a lead's noise and size, in mV, so that no lead counts without bound. By hand.
const (
	leastPNoise = 0.008
	leastQRS    = 0.03
)

// Neighbourhoods, in beats to each side. By hand.
const (
	nearBeats, farBeats = 5, 32
	windowBeats         = 6    // in which fibrillation is judged: about the ten seconds of a resting ECG
	windowStep          = 3    // from one such window to the next
	longestRun          = 150  // of fast beats, whose ends are sought
	runSpread           = 1.2  // the factor within which their intervals lie
	lateShare           = 0.85 // the quantile of intervals from which a beat counts as late
)

// Decisions. By hand, with bench/beats.
const (
	earlyBias   = 0.7  // log odds in favour of S, which the nets find too seldom in patients that are new to them
	cutSeconds  = 0.05 // from an end, within which a complex is cut
	rhythmCost  = 30   // log odds, summed over beats, that a change of rhythm must gain
	mostLogOdds = 4    // that one beat may give to it
)
