package calibration

import "github.com/ecgpipe/ecgpipe/internal/restore/leadwiener"

// The tuned numbers. All were chosen by hand, while models were cross-validated with ecgpipe calibrate on the PTB
// records of docs/restore.md. No search shows that any is the best.

// What a model's inputs and knots mean. Stored models rest on these, so a change needs a new formatVersion.
const (
	knotsPerNeper = 2 // a knot about every 4.3 dB of noise
	beatRepeats   = 4 // enough copies of the average beat to make its ends unimportant
)

// typicalShared is the order of a recording's own noise in each band, in mV². An estimate whose error is larger
// than this is mostly ignored. Stored models rest on it too.
var typicalShared = [leadwiener.SharedBands]float64{300e-6, 100e-6, 40e-6, 15e-6}

// leastNorm, in the features' units, bounds the weight that a nearly flat lead has in training.
const leastNorm = 0.01
