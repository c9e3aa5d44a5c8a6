package robust

// The method's tuned numbers, by what they govern. Each group names its source. "By hand" means that a value was
// chosen while the method was scored with bench/recovery, on PTB's odd patients and the first half of em. No search
// shows that such a value is the best. A ratio has no unit, and is one of powers unless it says "amplitude".
// A pair Low, High bounds a smooth step from 0 to 1. An octave goes by its upper edge.

// Pieces. By hand: a longer recording is cleaned in pieces, which lets its beats change over time.
const (
	pieceSeconds   = 120
	overlapSeconds = 4
	leastSamples   = 32 // a shorter or slower recording stays as it is
	leastRateHz    = 20
)

// Derived limb leads. By hand, above the rounding of a recorder that stores steps of 5 µV.
const (
	roundingMV     = 0.006 // RMS by which a limb lead may miss its sum
	mostMissShare  = 0.25  // and the share of its variance
	wiringFitCount = 500   // samples, about, to which the sum is fitted
)

// Mains hum. The grids' 50 and 60 Hz aside, by hand.
const (
	humHopSeconds     = 0.1
	leastHumHops      = 8
	humFitSeconds     = 1.6 // to each side, the hum's strength and phase are taken to be a parabola
	nyquistFitSeconds = 0.6 // the same for a line at half the rate

	humHarmonics   = 5
	lowestHumHz    = 17 // sampling may fold a harmonic to any frequency; none is sought below this
	qrsBandTopHz   = 34 // below this, a line lies among the beats' own
	lowHarmonics   = 3  // and only so many harmonics are sought
	lowLineBoost   = 5  // ratio by which the beats make such a line seem less prominent
	humProminence  = 4  // ratio to the other noise in so narrow a band; at twice this, a line is sure
	humLowMV       = 0.009
	humHighMV      = 0.016 // good recordings have hum too, and keep it
	harmonicLowMV  = 0.001
	harmonicHighMV = 0.002
)

// The stretch of a beat. By hand, to fit physiology: a QRS complex lasts up to about 0.12 s, and at rest the
// P wave starts about 0.2 s before it and the T wave ends about 0.4 s after.
const (
	shortestBeatSeconds = 0.3
	longestBeatSeconds  = 1.2
	shareBeforeQRS      = 0.36 // of a beat's length
	shareFaded          = 0.04 // at each end of it
	qrsSeconds          = 0.06 // to each side of its centre
	clearAfterSeconds   = 0.12 // a neighbour's QRS complex reaches so far after its centre
	clearBeforeSeconds  = 0.1  // and before it
	levelBeforeShare    = 0.5  // a beat's level is its mean over this share of what precedes the QRS complex
	levelAfterShare     = 0.25 // and this share of what follows
	levelRateHz         = 200  // at about this rate
)

// Averaging beats. Weighing by inverse variance is the least-squares mean; the values are by hand.
const (
	leastWeighedBeats = 4
	splitHz           = 12.0 // beats are weighed by their noise below this, and again by that above
	fastWeightsHz     = 18   // octaves above this have the second weights
	weightFloor       = 0.2  // ratio to the median noise, so that no beat counts for far more than the rest
	overlappedWeight  = 1e-4 // ratio: what lies under a neighbour's QRS counts only where nothing else does

	nearestSampleHz = 700 // above this rate, a beat is placed at the nearest sample
	halfTapsHz      = 300 // above this one, it is interpolated through half of mostTaps
)

// The ends of a recording. By hand, on stretches of PTB, MIT-BIH and LUDB, with and without mixed noise.
const (
	oddBeatRatio       = 4    // of what the average leaves of a QRS complex, to what is usual and what lies beside it
	unseenRateHz       = 250  // a beat outside the recording is placed at about this rate
	unseenSlopeSeconds = 0.04 // by slopes over this time
	unseenShare        = 0.3  // of whose power it must explain this much
)

// Atrial fibrillation. Physiology: RR intervals are irregular, and the atria fire some 4 to 10 times a second.
// The values are by hand; bench/harm shows what they keep of the waves.
const (
	irregularRR  = 0.1   // median change between RR intervals, as a share of one, that is sure; half of it is none
	atrialMV     = 0.025 // RMS that the waves may have in each octave between these two
	atrialFromHz = 5
	atrialToHz   = 14
)

// Ranges of octaves. By hand, around what lies there: wander, then electrode motion, then muscle noise.
const (
	baselineHz    = 0.25 // below this lies the baseline
	whiteFromHz   = 1    // white noise is removed above this
	wanderHz      = 1.4  // up to this, a recording's own wander stays
	sharedFromHz  = 2    // waves that the leads share are sought above this
	slowHz        = 3    // up to this, clean recordings differ most
	unsplitHz     = 5    // up to this, power counts as noise even if the leads share it
	fastHz        = 24   // only QRS complexes and pacing spikes are faster
	fineHz        = 40   // above this, clean recordings hold little but their noise floor
	motionTopHz   = 80   // below this, noise tells how much wander came with it
	whiteOnlyHz   = 100  // above this, the noise floor tells what lies beneath white noise
	floorFromHz   = 110  // the noise floor is measured above this, clear of beats and muscles
	muscleCheckHz = 88   // muscle noise is told from the floor in the first octave above this
)

// referenceFloor is what a good recording leaves in an octave once its beats are taken out: µV RMS, by the octave's
// upper edge from 500 Hz down, in limb leads and in the others. floorExponent is the power to which each octave
// follows a channel's floor scale, the ratio of its own noise floor to the reference. Both are by hand.
var (
	referenceFloor = [2][]float64{
		{2.65, 4.37, 4.6, 4.2, 2.7, 2.52, 2.52, 3.84, 5.5, 7, 12},
		{1.73, 2.76, 3.22, 2.98, 2.28, 2.4, 2.52, 4.0, 5.5, 6, 9},
	}
	floorExponent = []float64{1.05, 1.05, 1.05, 0.84, 0.63, 0.42, 0.21, 0}
)

// The floor scale's range, and its log-normal prior for where noise hides it. By hand. Too high a floor spoils the
// features more than too low a one, so the usual scale is a quiet recorder's.
const (
	leastFloorScale = 0.14
	mostFloorScale  = 20.25
	excessLow       = 1.4 // amplitude ratio to the most, from which it is noise like any other
	excessHigh      = 2.2
	usualFloorScale = 0.2
	recordSigma     = 1.1  // of the logarithm, for a recording around the usual
	leadSigma       = 0.5  // and for a channel around its recording
	channelWeight   = 0.5  // channels share electrodes, so each counts for less than one
	priorFromError  = 0.1  // the relative standard error above which the prior is used
	scaleSearchStep = 1.08 // ratio
	scaleSearchTop  = 5    // ratio to the most
)

// Telling the noise floor from white and muscle noise. By hand.
const (
	floorEdgeRatio = 0.3  // the floor's edgePower, to that of white noise as strong
	floorAsWhite   = 0.4  // the share of it that may pass for white
	muscleLeak     = 0.06 // the share of muscle noise at 30 to 60 Hz that shows in the octave at muscleLeakHz
	muscleLeakHz   = 125

	muscleLowMV    = 0.015 // RMS in an octave
	muscleHighMV   = 0.024
	muscleTiltLow  = 0.8 // amplitude ratio to two octaves lower
	muscleTiltHigh = 1.2
	whiteAllowance = 2 // times the white noise is first taken from those octaves

	// The factors in the variances of the floor scale's measures: from sampling, and because recorders differ.
	edgeSamplingVariance   = 2.5
	edgeModelVariance      = 0.06
	edgeModelOffset        = 0.1
	octaveSamplingVariance = 6.3
	octaveModelVariance    = 3.5e-5
	mixedNoiseVariance     = 0.09
)

// Detecting noise in a whole octave. By hand.
const (
	fastLow, fastHigh = 1.5, 2.1 // amplitude ratios to the floor
	midLow, midHigh   = 1.7, 2.5
	slowLow, slowHigh = 4.0, 8.0
	leastNoiseRatio   = 0.5   // to the floor, so that one quiet channel does not hide the others' noise
	beatTolerance     = 0.002 // the share of the beats' power that may pass for noise without being any

	whiteLowMV, whiteHighMV = 0.004, 0.007 // RMS
	whiteMargin             = 0.05         // its measure may be off by this share
	whiteErrors             = 3            // and so many standard errors
	colouredEvidence        = 0.9          // from 0 to 1: above this in any octave, the noise is not white alone

	neighbourWeight  = 0.8  // from 0 to 1: how far noise in one octave speaks for those near it
	neighbourOctaves = 2    // to each side
	wanderRatio      = 4    // of a noise's power at 1 Hz to that in faster octaves, at most
	baselineMV       = 0.08 // RMS that is left of a noisy baseline
)

// Gains from moment to moment. By hand.
const (
	blockSeconds = 0.032 // gains change no faster than this
	noiseSeconds = 0.33  // the noise at a moment is measured this far to each side
	noiseSamples = 5     // or over this many samples of the octave

	burstLow, burstHigh = 5.0, 9.0 // amplitude ratios to the floor, in an octave that is not noisy as a whole
	slowBurst           = 3        // and that many times more in slow octaves
	spikeRatio          = 25       // of a pacing spike's block to those around it

	beatVariability     = 0.002  // the share of a beat's power that varies from one to the next
	fineBeatVariability = 0.0003 // the same above fineHz
)

// The Wiener filter across leads. Its threshold is a multiple of the largest eigenvalue that noise alone
// gives (Marchenko and Pastur, 1967). The values are by hand.
const (
	independentShare  = 0.55 // of a band's samples: a little over the half of their spectrum that it fills
	samplesPerChannel = 2    // independent ones, or noise is not split by electrode
	localSamples      = 2    // to each side tell a component's power at a moment
	gainKnee          = 0.5  // the gain at a ratio r of signal to noise is r² / (r² + gainKnee·r + 1)
	leastEigenvalue   = 1e-4 // of the noise, as a ratio to its largest

	// Ratios to the noise that waves outside the average beats must reach: overall, and at the moment.
	sharedOverall, sharedLocal = 1.6, 4.5
	sharedFloorWeight          = 1.5 // above fineHz, so many times their power is taken off the floor
	leastFloorShare            = 0.2 // but this share of it stays
)

// Shrinking the average beats. By hand.
const (
	shapeSlowestHz = 2    // a shape is too short for octaves below this
	shapeLowHz     = 5    // slower octaves stay whole, for the sake of the ST level
	shapeLoading   = 0.02 // the share added to each channel's noise, as if it were its own

	shapeOverall, shapeLocal = 1.5, 2.0 // as sharedOverall and sharedLocal
	outsideQRSRatio          = 7.5      // by which fast waves must be stronger away from the QRS complex

	// Above this, the QRS's faint edges count for more than the noise let in with them.
	shapeTopHz                     = 90
	shapeTopOverall, shapeTopLocal = 0.7, 0.9
)
