package waves

// The tuned numbers of the median beat and its marks. "LUDB" means chosen by hand against LUDB's odd records
// (bench/waves -tuning): no such number was fitted by itself. A point is 10 ms, and sizes are root mean squares over
// the leads. Speed is the spatial velocity, in mV a point.

// The filter through which leads are read is the same at every rate. By hand.
const (
	cutoff      = 40   // Hz: what a recording at 100 Hz still holds
	highestEdge = 0.4  // of a lower rate
	filterReach = 0.04 // seconds; a longer filter would ring before the QRS complex
)

// The median beat. By hand.
const (
	mostBeats = 256  // spread over the recording; more would change little
	wholeQRS  = 0.12 // seconds that a beat needs on each side of its centre
	// A beat's level is its mean over these points. Any part of the cycle would do, since the beats are alike.
	knotFrom, knotTo = Centre - 11, Centre - 5
	// Seconds before the complex at which a lead's zero is read. Physiology: the PR segment is the reference level.
	zeroNear, zeroFar = 0.01, 0.02
)

// Noise. By hand.
const (
	slightNoise = 0.003 // mV a point; a lead with less is not weighed down
	// Of third differences' median square to the speed's variance: 18 in white noise, and less in real noise.
	roughnessRatio = 12
)

// The QRS complex. LUDB.
const (
	usualSpeed    = 0.12 // mV a point, of a complex over its fastest 50 ms
	qrsClearance  = 2    // times the noise's speed, which a complex must keep up for 50 ms
	fastShare     = 0.6  // of that lasting speed, above which a point is in the complex's fast part,
	fastClearance = 4    // if it is also this many times the noise's
	longestLull   = 6    // points within a complex
	steepTLull    = 0.6  // of the fast part's least speed, under which the path rests before a steep T wave
	summitShare   = 0.85 // of the complex's height, above which a slow point is no lull
	restSearch    = 8    // points beyond the fast part, for the speed of the segment there
	restShare     = 0.6  // of the speed at the fast part's edge, which the segment must be under
	highestLevel  = 0.8  // of that speed: the highest threshold for a bound
	holdShare     = 0.8  // of the next point's speed, which must be under the threshold too
	cornerShare   = 0.43 // the speed at a blurred corner, over that just inside it,
	cornerReach   = 1.5  // which is this many points away
)

// Noise hides a complex's slow parts, if its speed exceeds the first two of these. The bounds are then doubtful if
// the complex seems narrow, or the noise is heavy. By hand, on MIT-BIH 101 with electrode motion.
const (
	hidingNoise = 0.009 // mV a point
	hidingShare = 0.095 // of the complex's speed
	hiddenQRS   = 0.078 // seconds
	heavyNoise  = 0.024 // mV a point
)

// A ventricular pacing spike, in seconds. By hand.
const (
	spikeLatency = 0.025 // by which the complex may follow it
	spikeSpread  = 0.05  // by which a tall one may draw the onset forward
	spikeHalf    = 0.012 // by which the onset may precede it
	spikeBlur    = 0.02  // by which the filter spreads it
)

// How far each end of the complex may lie, in points, and its threshold, in multiples of three speeds. LUDB.
var (
	qrsOnset = side{step: -1, fastest: Centre - 15, last: Centre - 19, ofComplex: 0.07, ofNoise: 2.5, ofSegment: 1.8}
	qrsEnd   = side{step: 1, fastest: Centre + 13, last: Centre + 22, ofComplex: 0.1, ofNoise: 2, ofSegment: 1.6}
)

// Where the T wave lies, in seconds. Physiology, rounded by hand. Those marked * are at 60 bpm, and grow with the root
// of the interval (Bazett, 1920).
const (
	lateTPeak     = 0.39 // * from the complex's onset; a later bulge is less apt to be T,
	lateTSpread   = 0.07 // * and counts half this much later still
	latestTEnd    = 0.76 // *
	usualQT       = 0.36 // * stands in for a T wave that is not found
	usualTDecay   = 0.06 // from the peak; stands in for an end that is not found
	normalQRS     = 0.1  // a wider complex delays the wave by the excess
	nextPTop      = 0.2  // before the next complex, within which a late wave may be that beat's P wave,
	longestPDecay = 0.07 // if it ends so soon after its peak
	shortestST    = 0.02
	shortestRest  = 0.04 // from the wave's end to the next complex
)

// The T wave's marks. Its end is by the trapezium's area (Vázquez-Seisdedos et al., 2011). LUDB.
const (
	leastT        = 0.012 // mV
	tClearance    = 0.7   // times the bulge that the beats' scatter makes,
	tChance       = 2.5   // and this many more over the root of the number of leads
	troughShare   = 0.4   // of its bulge, that a point at the level of the PR segment counts for
	returnedLevel = 0.35  // of the top's level, under which the wave may be over,
	returnedSpeed = 0.8   // if the path has slowed to this share of its limb's speed,
	nextWaveRise  = 0.12  // and then rises by this share of the top's level in three points
	tReach        = 12    // points from the top to the ends of its chord, at 60 bpm and below
	tLimb         = 9     // points from the top, within which the far limb is steepest
	tFootSearch   = 12    // points from there, within which it ends
	tTrapezium    = 15    // points from there to the trapezium's far side, at 60 bpm and below
	sameDirection = 0.8   // the cosine with the limb, above which a rise is the wave's own second phase
	troughRise    = 2     // times the top's level and bulge, above which the end's level shows the top to be a trough
	cutMargin     = 10    // points; an end so near the last that is searched is cut off,
	cutShare      = 0.35  // if it is this share of the far limb off the PR segment's level
)

// Whether there is a P wave. LUDB, and how often one is found in PTB-XL's folds 1 to 9, with and without fibrillation.
const (
	leastP     = 0.009 // mV
	pClearance = 3     // times the bulge that the beats' scatter makes, which fibrillation's waves do not reach
	pAsymmetry = 4     // the first limb's length over the second's, above which it is the foot of a T wave
)

// The P wave's marks. LUDB.
const (
	longestPR         = 0.42  // seconds
	shortestPRSegment = 0.012 // seconds
	earlyP            = 16    // points before the complex; a bulge further off is less apt to be P
	pReach            = 7     // points from the top to the ends of its chord
	pLimb             = 5     // points from the top, within which each limb is steepest
	pFootSearch       = 8     // points from there, within which it ends
	pOnsetTrapezium   = 8     // points from there to the trapezium's far side
	pEndTrapezium     = 6
	pBlur             = 0.4 // points by which smoothing widens the wave on each side
)

// The review of bounds in few leads. By hand, on leads of PTB-XL's folds 1 to 8 against all twelve, and on the tuning
// halves of LUDB and the QT Database. A chance is that of the bound lying within its tolerance.
const (
	mostReviewedLeads             = 3
	leastReviewedRate             = 60       // Hz; the nets saw no lower one
	qrsTolerance, tTolerance      = 2, 3     // points to each side
	leastQRSChance, leastTChance  = 0.6, 0.6 // under which a bound is withheld
	sureQRSChance                 = 0.62     // under which the beat is doubtful
	shortestQRS                   = 0.04     // seconds
	shortestTDecay, longestTDecay = 3, 20    // points from the T wave's peak to its end
)

// What the reviewers see. By hand; a change needs a new fit.
const (
	unknownInterval = 1.0 // seconds, for a lone beat
	longestInterval = 2   // seconds
	mostOff         = 8   // points from the rules' mark
)
