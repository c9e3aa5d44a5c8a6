package quality

// The tuned numbers of quality. "CinC" means chosen by hand among variants, by their agreement with the verdicts of
// the CinC Challenge 2011 (bench/quality). Only LossLimit is fitted.

// LossLimit is the loss past which a recording is noisy, and at which its quality is a half.
// bench/quality fits it to the verdicts of the CinC Challenge 2011.
const LossLimit = 0.42

// FlatLoss is the least loss of a recording with a flat lead, or two bad ones. It is set by hand, above [LossLimit].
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

// The band of the QRS complex, in seconds. By hand.
const (
	pointSeconds = 0.01
	slowReach    = 0.05 // to each side, of the running mean that is taken out
)

// Whether a lead shows a heartbeat, by the mean correlation between its complexes. By hand, on PTB-XL's folds 1 to 8
// with a lead replaced by noise (bench/quality).
const (
	leastLikeness    = 0.05 // among very many beats,
	chanceLikeness   = 2.2  // and this much more, over their number, among fewer,
	plainLikeness    = 0.6  // up to this
	leastCorrelation = 0.5  // with the usual shape, of the complexes that give its size
)

// What proves that a recording holds a heart. By hand, on MIT-BIH and the first 15 minutes of the noises em and ma.
const (
	sureLikeness  = 0.96 // a lead's mean correlation between complexes;
	clearLikeness = 0.8  // or this one,
	clearNoise    = 0.28 // with noise under this share of their size;
	calmSwings    = 0.12 // or noise from 0.7 to 20 Hz whose root mean square is under this share of it;
	steadyShare   = 0.65 // or this share of the time in intervals
	steadyWithin  = 0.15 // that lie within this share of their median,
	leastSteady   = 3    // if there are so many
)

// Whether a second is readable. By hand, on MIT-BIH, the QT Database and the first 15 minutes of the noises em and ma.
const (
	mostNoise      = 0.8  // of the complexes' size
	leastShown     = 0.3  // of the usual size, under which a complex is absent,
	clearOfNoise   = 2    // unless it is so many times the noise
	faintestShown  = 0.05 // and this much of the usual size
	longestPause   = 4    // seconds between beats, which is 15 bpm
	usualPause     = 1.5  // times the median interval, within which a flat second hides no beat
	saturatedShare = 0.4  // of a second's samples at the lead's extreme,
	nearestRail    = 0.5  // if that is so many mV from its usual level
)

// Whether a median beat can be trusted, by its standard error. By hand, on PTB-XL's folds 1 to 8.
const (
	harmlessError = 0.05 // mV
	mostError     = 0.15 // of the beat's height
	medianBand    = 40   // Hz, under which the median beat lies
	mostAveraged  = 100  // beats
)
