// Package wfdb reads PhysioNet's WFDB signal format from any [io/fs.FS].
//
// A record is a text header and the signal files that it names. This header,
// r.hea, describes ten seconds of two signals at 500 frames a second:
//
//	r 2 500 5000
//	r.dat 16 2000(0)/mV 16 0 -12 4071 0 I
//	r.dat 16 2000(0)/mV 16 0 35 -862 0 II
//	# age: 61
//
// Each signal line gives the file, the sample format, the gain with its
// baseline and units, the converter's bits and zero, the first sample, a
// checksum, a block size and a description. Signals that share a file take
// turns in it, frame by frame. A physical value is (sample − baseline) / gain.
//
// [Open] reads the header, and [Record.Read] a span of samples. Every format is
// read (0, 8, 16, 24, 32, 61, 80, 160, 212, 310, 311 and FLAC), as are byte
// offsets, skew, several samples a frame and multi-segment records. A missing
// sample is NaN. A MATLAB file is read where its first matrix is, and a file that
// is absent is looked for under other spellings of its name.
//
// Input that is off the specification but has one sensible meaning is read with
// a warning. Anything else is an error that names the file, line and cause.
//
// [Write] stores a record on disk. [ReadAnnotations] and [AnnotationWriter] deal with
// the files that label a record's beats, waves and rhythms.
package wfdb

// Limits lie well above real use. Input beyond them is refused before anything
// is allocated for it.
const (
	maxHeaderBytes = 16 << 20
	maxSignals     = 4096
	maxSegments    = 500_000
	maxComments    = 100_000
	maxAnnotations = 20_000_000
	maxFrameWidth  = 1 << 16 // samples in a frame, over all signals
	maxFrames      = 1 << 40
	maxSpanSamples = 1 << 27 // samples in one Read, over all signals
)
