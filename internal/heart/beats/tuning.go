package beats

// The finder's tuned numbers. "By hand" means chosen by hand while the finder was tuned with bench/beats -tuning
// (LUDB's odd records, and noisy copies of PTB and PTB-XL): none was fitted by itself. Energies are weighed by noise.

// Filters. Physiology: most of a QRS complex's power lies from 5 to 20 Hz. The edges and lengths are by hand.
var (
	qrsBand = passband{low: 4, high: 24, reach: 0.16, half: 0.1}
	// Under heavy white noise, the slow part of a beat is too much of its energy to do without.
	broadBand = passband{low: 1, high: 20, reach: 0.3, half: 0.14}
)

// The band's grid. By hand.
const (
	bandRate      = 100  // Hz, at least, unless the recording's is lower
	highestEdge   = 0.4  // of the grid's rate: the passband stays below half of it
	marginSeconds = 0.8  // of zeros at each end; more than any search reaches
	leastSeconds  = 0.5  // of recording
	leastSize     = 1e-5 // mV in the band; a fainter lead is flat
)

// Timing of the heart, in seconds. Physiology, rounded by hand.
const (
	refractorySeconds = 0.2  // between two beats, as in Pan and Tompkins (1985)
	tWaveSeconds      = 0.42 // after a beat, in which its T wave lies
	pWaveSeconds      = 0.3  // before a beat, in which its P wave or an atrial pacing spike lies
	shortestRR        = 0.25 // of a sustained rhythm: 240 bpm
	longestRR         = 2    // 30 bpm
	slowestRR         = 5    // of a rhythm whose beats stand far above all other peaks
)

// Detection thresholds, as shares of the energy of a typical beat, or of the neighbouring one. By hand.
const (
	seedShare   = 0.3  // makes a peak part of the first template
	maskShare   = 0.05 // keeps a peak out of the noise's covariance
	otherShare  = 0.1  // makes a peak a beat of another shape
	nearShare   = 0.3  // the same, where T and P waves are
	clearOfRest = 10   // times the other peaks, for a slow rhythm's beats
	hugeBeat    = 2    // a beat above this counts for less in the template
)

// Detection thresholds, as multiples of the noise's energy in a beat's stretch. By hand.
const (
	clearPeak  = 2.0 // a peak above this is no chance
	clearShape = 4.0 // a template above this is no chance
)

// The matched filter, in sizes of the template: a beat like it scores 1.
const (
	evenMatch   = 0.5  // halfway from no beat to a beat, so that the odds are even
	leastMatch  = 0.2  // of a candidate; by hand
	matchSpread = 0.12 // the standard deviation of beats' sizes without noise; by hand
)

// The rhythm's prior, which decides doubtful candidates. By hand.
const (
	onTime        = 1.5  // log odds of a beat that comes after the usual interval
	offTime       = -3.0 // and of one that does not
	tooSoon       = -4.0 // more, for one that comes in the T wave of a slower rhythm,
	soonSeconds   = 0.4  // which is within this time
	soonShare     = 0.6  // and this share of the usual interval
	timingSpread  = 0.1  // of the usual interval: a standard deviation
	pauseShare    = 1.5  // of the usual interval; all longer gaps have the same odds
	repeatFloor   = 0.3  // template sizes, between which the score is clipped for its autocorrelation
	repeatCeiling = 1.2
	repeatShare   = 0.75 // of the autocorrelation's highest peak, which the usual interval's must reach
)

// Whether a recording has a heartbeat at all. By hand.
const (
	leastMatchSNR   = 3.5  // the template's match, in standard deviations of its match with noise
	leastRegularSNR = 2.4  // enough in a regular rhythm
	regularStep     = 0.08 // of an interval, by which the next may differ in a regular rhythm
	leastRegular    = 4    // such intervals, beyond a third of the beats
)

// The noise's covariance. By hand.
const (
	blockSeconds = 0.5 // for which one covariance holds
	recordShare  = 0.3 // of the whole record's noise in each block's
	// Diagonal loading and shrinkage keep the faintest directions of a clean record from counting the most.
	leadFloor   = 0.004 // of each lead's power
	signalFloor = 0.003 // of the band's covariance
)

// blockWeights weigh a block and two neighbours on each side. By hand.
var blockWeights = [5]float64{0.25, 0.7, 1, 0.7, 0.25}

// Faint recordings, whose beats lie under each lead's own noise. By hand.
const (
	faintPeak   = 1.5  // times the noise's energy; a typical peak below this is faint
	ownNoise    = 0.15 // of a lead's power along the weakest axis, above which each lead has noise of its own
	faintFloor  = 8.0  // times a lead's power; weighs the leads alike, since the covariance still holds beats
	faintShrink = 1.5  // times the noise's power, which is taken from each of the template's axes
)

// Artefacts, which have one source where the heart has several. By hand.
const (
	restNoise      = 0.7  // of the noise's energy, which an artefact may leave besides its one source
	restSource     = 0.04 // and of that source's, on top
	leastFifthAxis = 1e-4 // of a lead's power; with less, the leads cannot tell one source from several
	keptSize       = 0.08 // of a beat's size; an artefact changes its match by less
)

// Clustering by shape. By hand.
const (
	sameShare   = 0.2  // of a shape's energy that a beat of its kind may differ by
	sameNoise   = 1.6  // and of the noise's, on top
	sameGain    = 1.3  // the factor by which a beat may be larger or smaller than its kind
	cutShare    = 0.3  // of its misfit that counts against a beat which an end cuts
	switchShare = 0.6  // of the misfit; a later kind takes a beat if it leaves less
	closeFit    = 0.5  // of the misfit allowed; below it no later kind is tried
	mostKinds   = 24   // in a recording
	nearTie     = 0.75 // of the commonest kind's count, from which a narrower kind is dominant
)

// The review of candidates. By hand; the nets were fitted with these, so a change needs bench/fit again.
const (
	peakSeconds      = 0.12 // within which a candidate is the highest peak
	suspectShare     = 0.02 // of a typical beat's energy or sharpness, which a candidate needs,
	suspectNoise     = 0.5  // and of the noise's energy
	slowSlopeSeconds = 0.08 // over which a slow slope is taken: the limb of a T wave
	closestBeats     = 0.18 // seconds; physiology: ventricular flutter reaches 330 bpm
	newTemplateShare = 0.2  // of the beats; if more decisions change, the template is made anew
	settledOdds      = 6    // log odds from which a decision is not reviewed again
	comparedOdd      = 3    // beats of other shapes on each side, with which a candidate is compared
	leastDoubt       = 0.02 // the chance of error below which a decision counts as sure
	reviewBatch      = 256  // candidates, which stay in the cache
)

// Which kind is the conducted one. By hand, on MIT-BIH's and PTB-XL's records with ventricular beats.
const (
	leastConducted = 0.1  // of the commonest kind's count
	earlyShare     = 0.88 // of the interval before a conducted beat, under which an ectopic one comes,
	asSharp        = 0.95 // if the former is at least this sharp against it;
	timelyShare    = 1.05 // or this share,
	muchSharper    = 1.5  // if it is this sharp
)

// Peaks that the weighing hides as artefacts are candidates if they recur. By hand.
const (
	couplingSpread    = 0.06 // seconds
	recurringLikeness = 0.93 // twice their product, as a share of their energies
)

// The R peak. By hand.
const (
	peakReach       = 0.12 // seconds to each side of the centre, whose median is the baseline
	peakSearchShare = 0.6  // of that, in which the peak lies
	peakLeadShare   = 0.25 // of the largest lead's complex, which the lead that times the beats must have
	leastRShare     = 0.33 // of the deepest point, which an R wave must have
	mostPeakBeats   = 100  // in a kind's mean
)

// T waves that were taken for beats. By hand, on the QT Database.
const (
	tSharpness      = 0.8 // of the beat's before it, at most
	tNeighbours     = 16  // beats on each side that are compared
	tTwinShare      = 0.2 // of its energy, and
	tLikeness       = 0.9 // the correlation with it, that a twin has
	leastPassedOver = 3   // twins
)
