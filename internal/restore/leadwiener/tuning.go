package leadwiener

// The filter's tuned numbers, by what they govern. Stored calibration models rest on all of them, so a change needs
// a new version of that format. "By hand" means chosen while the filter was developed on the PTB records of
// docs/restore.md, under white noise. No search shows that such a value is the best.

// The short-time spectrum. By hand.
const (
	frameSeconds          = 0.064
	leastFrame, mostFrame = 16, 256 // samples
	slowFrame             = 32      // frames' means, which form a slow signal that is parted into baseline and noise
)

// Measuring the noise. By hand.
const (
	probeFrames = 256     // enough to know it within 2%
	noiseBand   = 0.4     // the share of a spectrum, from the top, taken for noise: all above 0.3 times the rate
	quietShare  = 2.0 / 3 // of the frames count, since at low rates a QRS complex reaches that high
	loudRows    = 8       // of the spectrum, from the bottom, tell how loud a frame is

	mostCorrelation = 0.99 // staying below 1 keeps the covariance invertible when leads are derived
	leastSigma      = 1e-5 // mV; it stands in for the noise of a flat or synthetic lead
)

// How much is removed. By hand, but for slowNoise.
const (
	// margin overstates the noise's variance, which is an estimate. Noise that slips
	// through adds bends, which costs more than the faint signal lost with it.
	margin = 1.07
	// Noise left in the average beat returns with every beat, so its margin is wider.
	beatMargin = 1.2
	// From the window: overlap correlates the frames' means, which lifts their variance by up to a third.
	slowNoise = 4.0 / 3
	// floorMV is the RMS noise that the filter leaves: about that of a good recording. Clean features count the
	// bends of such noise, so a perfectly smooth signal would be further from them. A lead with less is not touched.
	floorMV = 0.003
)

// The heart's timing. By hand, to fit physiology: a QRS complex lasts up to about 0.12 s, and rates from
// 30 to 240 a minute cover nearly all rhythms.
const (
	qrsHalfSeconds     = 0.1  // half the stretch by which beats are matched
	refractorySeconds  = 0.25 // the least time between beats
	longestRRSeconds   = 2    // on average
	longestBeatSeconds = 1.2
	shareBeforeQRS     = 0.36 // of a beat's length
	shareFaded         = 0.04 // at each end of it
)

// Finding beats. By hand.
const (
	detectRateHz     = 125 // about
	leastBeats       = 4   // fewer are not worth averaging
	scaleSamples     = 256 // about so many give a lead's median size
	energyComponents = 2   // principal components in the first search
	energyThreshold  = 0.4 // the share of a typical beat's score that a peak needs there
	matchRounds      = 3
	matchThreshold   = 0.55 // the same in the matched filter
)
