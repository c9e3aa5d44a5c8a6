package quality

// The tuned numbers of quality. "CinC" means chosen by hand among variants, by their agreement with the verdicts of
// the CinC Challenge 2011 (bench/quality). Only LossLimit is fitted.

// LossLimit is the loss past which a recording is noisy, and at which its quality is a half.
// bench/quality fits it to the verdicts of the CinC Challenge 2011.
const LossLimit = 0.42

// FlatLoss is the least loss of a recording with a flat lead. It is set by hand, above [LossLimit].
const FlatLoss = 0.5

// How much of a second is lost. CinC.
const (
	// The share of a band's power that counts against reading, beside fast noise. The eye follows a drift with ease.
	slowHarm   = 0.02
	middleHarm = 0.15
	// A second is half lost when its harm is this share of the heart's power,
	halfLost = 0.5
	// or when it swings by this many times that power, even if it passes for a beat of another shape.
	oddBeatAllowance = 200.0
)

// The heart's power, against which noise is judged. By hand.
const (
	// The powers in mV² between which hearts differ. Low voltage is not poor quality, nor an artefact a strong heart.
	faintHeart  = 0.1 * 0.1
	strongHeart = 0.25 * 0.25
	faintCredit = 4 // times its own power, at most, that a fainter heart is credited with
	tallLead    = 4 // times the typical lead's power, at most, that a taller lead is credited with

	flatMillivolts = 0.008 // under what a heart and a working amplifier move a lead in a second
	snrBound       = 60.0  // dB, either way
)

// Where a beat's waves lie, in seconds from its centre. Physiology, rounded by hand.
const (
	qrsReach     = 0.05
	wideQRSReach = 0.1
	pReach       = 0.28
	pShare       = 0.35 // of the cycle, if that is less
	tReach       = 0.5
	longestCycle = 0.9 // of the average beat
)

// The blocks in which noise is measured. By hand.
const (
	blockSeconds = 0.04 // what a line through a block misses is fast noise: above about 20 Hz
	leastBlocks  = 4    // that a second needs to tell its own noise
	quietOneIn   = 8    // blocks; with so many quiet ones, those under ectopic P and T waves are left out
)

// The kind of noise. By hand; bench/quality checks them on added noise.
const (
	nameableHarm = 0.01 // of the heart's power: the least harm that gets a kind
	whiteShare   = 0.8  // of fast noise's power that neighbouring samples do not share, above which it is white,
	whiteBursts  = 0.35 // unless that power's coefficient of variation between seconds is above this
	motionShare  = 0.25 // of the slow band's power, above which the middle band's is motion
)

// mostPacedLoss is the loss from which pacing spikes are not believed. By hand.
const mostPacedLoss = 0.7
