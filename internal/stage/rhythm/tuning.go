package rhythm

// The tuned numbers of the rhythm's measures. A row is 10 ms. None was fitted to labels: the measures as a whole were
// chosen on PTB-XL's folds 1 to 9. A pair "From, To" is a ramp, across which a value counts in part.

// The grid. By hand.
const (
	stretchSeconds = 10   // as long as a resting ECG
	edgeSeconds    = 0.15 // a beat this near an end may be cut, or be the step that recorders leave there
	cutoff         = 45   // Hz
	kernelReach    = 0.08 // seconds: half the filter's length
)

// Rates in bpm, and intervals. The limits are clinical convention, and the ramps' widths by hand.
const (
	under50From, under50To = 53, 47
	under60From, under60To = 63, 57
	over100From, over100To = 96, 104
	over140From, over140To = 130, 150
	nn50From, nn50To       = 0.045, 0.055 // seconds: pNN50 (Task Force of the ESC and NASPE, 1996)
	runLength              = 3            // intervals
)

// Irregularity. By hand.
const (
	unevenFrom, unevenTo = 0.08, 0.16 // of the median interval
	pauseFrom, pauseTo   = 1.3, 1.6   // of the usual interval
	rrJitter             = 0.002      // seconds; intervals that vary by less have no correlation
)

// Ectopic beats. By hand.
const (
	qrsHalf     = 8    // rows on each side of its centre, by which a complex is compared
	leastUnlike = 0.1  // 1 less a correlation; a beat of another kind that differs by less is the dominant one in noise
	earlyShare  = 0.1  // of the usual interval, by which a premature beat is early
	abruptShare = 0.13 // and of the interval before,
	longBefore  = 1.1  // which counts as at most this many usual ones
	// A beat of another shape is premature if its interval is under these shares of the next and of the last.
	otherOfNext, otherOfLast = 0.9, 0.97
	// In bigeminy and trigeminy of the dominant shape:
	leastPause               = 1.15       // times the coupling interval
	couplingFrom, couplingTo = 0.15, 0.05 // the share by which two coupling intervals differ
)

// What QRST cancellation leaves out. Physiology, rounded outwards by hand.
const (
	usualOnset, usualEnd       = -7, 8   // rows from the centre of a complex without marks
	earliestOnset, latestOnset = -14, -4 // rows
	earliestEnd, latestEnd     = 5, 16   // rows
	otherHalf                  = 10      // rows on each side of a complex of unknown width
	tWaveRows                  = 25      // that an unseen beat's T wave may take up
	longQTc                    = 0.46    // seconds at 60 bpm; grows with the root of the interval (Bazett, 1920)
	longestQT                  = 0.55    // seconds
	shortestTQ                 = 0.14    // seconds from the T wave's end to the next complex
)

// Whitening: no direction of the leads counts as quieter than these. By hand.
const (
	leastNoise   = 0.004 // mV
	pFloor       = 0.02  // of the mean power
	flutterFloor = 0.05  // of the mean power
)

// P waves. The times are physiology, rounded by hand, and the correlations by hand.
const (
	shortestP, longestP      = 14, 30   // rows before the complex in which one is sought
	mostShift                = 4        // rows by which one may lie off the others
	pHalf                    = 5        // rows from its top to each side
	pPresentFrom, pPresentTo = 0.5, 0.8 // its correlation with the others
	pAbsentFrom, pAbsentTo   = 0.5, 0.2
)

// Atrial cycles, in rows. Physiology: flutter runs at about 4 to 6 Hz, and fibrillation at 4 to 9.
const (
	fastestF       = 10
	fastestFlutter = 16
	slowestF       = 32
)

// Half cycles, in rows, that span those bands. By hand.
var (
	flutterLags      = []int{9, 11, 13}
	fibrillationLags = []int{6, 8, 10}
)

// Evidence of flutter and fibrillation. By hand.
const (
	leastShown             = 100       // rows between the complexes
	flutterFrom, flutterTo = 0.6, 0.75 // regularity, which is 1 for a sine
)

// Axes.
const (
	sinusAxis = 60   // degrees; physiology: a sinus P wave runs along lead II
	leastArea = 1e-5 // mV·s; a smaller wave points nowhere; by hand
)
