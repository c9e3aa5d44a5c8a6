package hrv

// From the Task Force's standards (Circulation 93:1043, 1996).
const (
	segmentSeconds = 300 // of SDANN's means, and of one spectrum
	largeStep      = 50  // ms, for pNN50
)

// bands are the Task Force's, in Hz, with the shortest span in seconds that shows each.
var bands = [...]struct {
	place           int
	from, to, least float64
}{{VLF, 0.0033, 0.04, segmentSeconds}, {LF, 0.04, 0.15, 120}, {HF, 0.15, 0.4, 60}}

// A plausible interval is within these ratios to the median of those around it. A missed beat gives about 2, and an
// invented one at most 0.5, while breathing seldom takes an interval beyond 0.7 or 1.5.
const (
	shortestRatio, longestRatio = 0.6, 1.7
	neighbours                  = 5 // on each side
)

// By hand.
const (
	leastSeconds       = 10  // of a span whose variability is measured
	leastIntervals     = 5   // normal ones, or pairs of them, behind a statistic
	leastNormal        = 0.5 // the share of a span, or of a segment of SDANN, that normal intervals must fill
	leastNormalSpectra = 0.8 // the same for a segment's spectrum, since bridged time has no fast waves
	leastSpectra       = 0.5 // the share of segments that must have a spectrum
	gridRate           = 4   // Hz, at which the intervals are resampled
	rateSeconds        = 10  // over which the lowest and highest rates are taken
	runIntervals       = 3   // of the fastest run
)
