package amplitudes

// How finely the waves' shapes are given. By hand; the measures as a whole were chosen on PTB-XL's folds 1 to 9.
const (
	pParts, stParts     = 3, 8 // equal parts of the P wave, and of the ST segment with the T wave
	qrsBefore, qrsAfter = 5, 6 // points of 10 ms around the complex's centre
)

// What counts as a wave of the complex. By hand.
const (
	leastR      = 0.02 // mV
	leastRShare = 0.05 // of the complex's range
	leastRange  = 0.01 // mV; a lead with less has no balance to speak of
)

// The ST segment, in seconds after the J point. Clinical convention: its level is read 60 or 80 ms after it.
const (
	stLevelSeconds = 0.06
	stSeconds      = 0.08 // where the T wave takes over
)

// The ST segment with the T wave, in seconds. Physiology, rounded by hand.
const (
	sttSeconds = 0.34 // at 60 bpm; grows with the root of the interval (Bazett, 1920),
	longestRR  = 2    // up to this one
)
