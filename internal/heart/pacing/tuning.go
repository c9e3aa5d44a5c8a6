package pacing

// The tuned numbers of pacing. "PTB-XL" means chosen by hand against the pacemaker notes of its folds 1 to 8.

// Where spikes lie, in seconds. Physiology, rounded by hand.
const (
	longestLead  = 0.3  // before a complex's centre, which takes in an atrial spike
	longestLag   = 0.04 // and after it, since a tall spike draws the centre to itself
	viewLag      = 0.25 // after it, up to which the signal tells of the noise
	shortestView = 0.2
	leadJitter   = 0.02 // between the leads of one pacemaker's spikes
	beatsTried   = 12   // spread over the recording
)

// The steps in which spikes are sought. By hand.
const (
	coarseRate    = 100  // Hz
	cutoff        = 45   // Hz, for those steps
	kernelReach   = 0.08 // seconds: half that filter's length
	fineRate      = 250  // Hz, roughly,
	leastFineRate = 200  // in recordings of at least this rate
)

// What a spike is. Sharpness is height over slopes: a spike's is 0.55 to 0.7, and a narrow complex's seldom above a
// third. PTB-XL for the coarse steps, and by hand for the fine.
const (
	spikeFrom, spikeTo = 0.36, 0.46 // the sharpness across which a peak counts in part
	certainCoarse      = 0.44       // the sharpness of a certain spike
	certainFine        = 0.5
	leastHeight        = 0.05  // mV, as a root mean square over the leads
	leastSlopes        = 0.002 // mV²; keeps a ripple on a flat line from being sharp
	rivalPeak          = 0.2   // of the highest power near a beat, which a peak needs to be judged
	chancePeak         = 5     // times the usual power, which noise reaches
	fineClearance      = 10    // times the usual power that a peak needs in very many leads,
	chanceLeads        = 12    // and twice that in so many leads
	manyLeads          = 6     // tell a spike from an R wave or an electrode's pop
	popShare           = 0.8   // of the slopes' energy in one lead, above which it is an electrode's pop
)

// In few leads, the range from so many seconds before a spike to so many is under a multiple of its height.
// By hand, on single leads of LUDB.
const (
	quietFrom, quietTo = 0.03, 0.008
	quietSwing         = 0.7
)

// A blurred spike. By hand, on MIT-BIH's paced records 102 and 107, against unpaced records of MIT-BIH, LUDB and the
// QT Database in one and two leads.
const (
	blurredStep            = 0.008      // seconds: its height is that above the line between such steps
	blurredLead            = 0.15       // seconds before the centre, at most
	blurredReach           = 0.03       // seconds to each side
	blurredHalf            = 0.02       // seconds: half its width
	restFrom               = 0.06       // seconds before it
	complexFrom, complexTo = 0.07, 0.15 // seconds after it, when a conducted complex would be over
	leastBlurred           = 0.25       // mV, as a root mean square over the leads
	// In multiples of its height:
	blurredRival = 0.45 // the most that anything in the complex may have
	restSwing    = 0.5  // the largest range before it
	ownSwing     = 3    // the largest range within its own width
	earlySwing   = 0.25 // the least range between it and the complex's late part
	complexSwing = 1.5  // the least range of the complex's late part
)
