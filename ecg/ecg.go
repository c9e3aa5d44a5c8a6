// Package ecg turns a record into named leads in millivolts.
//
// [Load] takes a WFDB record, and [LoadSource] one of any format. They find each lead
// by name, whatever its spelling and place, read the span asked for, and mend what can be mended:
//
//   - III, aVR, aVL and aVF are derived from I and II where they are absent or too many samples are;
//   - missing samples are bridged by a straight line, up to a tenth of a lead;
//   - an optional zero-phase [Filter] runs at the recorded rate, and
//     [Resample] follows it.
//
// What was mended or looks wrong is listed in the recording's Flags. No lead
// ever stands in for another, and no value is NaN.
package ecg

import (
	"errors"
	"slices"

	"github.com/ecgpipe/ecgpipe/wfdb"
)

// The quality flags, in the order in which a Recording lists them.
const (
	FlagShort        = "short"        // the record ends before the span does
	FlagDerived      = "derived"      // a limb lead was computed from I and II
	FlagGaps         = "gaps"         // missing samples were bridged
	FlagFlat         = "flat"         // a lead is constant
	FlagClipped      = "clipped"      // a lead is cut off at its highest or lowest value
	FlagChecksum     = "checksum"     // the samples do not match the header's checksum
	FlagUncalibrated = "uncalibrated" // the header has no gain, so amplitudes are a guess
	FlagScale        = "scale"        // the amplitudes cannot be true millivolts; a warning says why
	FlagDropout      = "dropout"      // the signal stands still for part of the span, as padding does
	FlagDuplicate    = "duplicate"    // another record has the same Key; Load sees one record, and never sets it
)

// Flags that rest on a recording's beats. A run sets them, between dropout and duplicate; Load does not.
const (
	FlagNoisy = "noisy" // unfit to read, for any reason
	FlagPaced = "paced" // pacing spikes lead many beats

	FlagSilence  = "silence"  // no beat for seconds on end: a loose electrode and asystole look alike
	FlagDoubtful = "doubtful" // beats may have been missed or invented, or the waves' bounds are uncertain
	FlagReversal = "reversal" // the arm electrodes seem exchanged; nothing is corrected
)

// Flags that say why values are NaN. A run sets them after reversal, and only with a layout that measures beats.
const (
	FlagNoBeats = "no_beats"      // no whole heartbeat is found
	FlagNoQRS   = "no_qrs_bounds" // the median beat's QRS complex has no clear onset or end
	FlagNoPWave = "no_p_wave"     // no P wave keeps step with the beats
	FlagNoTEnd  = "no_t_end"      // the T wave is too flat, or runs into the next beat

	FlagNoAxis   = "no_axis"   // the limb leads are too few or flat to tell a wave's direction
	FlagFewBeats = "few_beats" // too few beats, or too few normal ones, for some measure of the rhythm
)

const (
	shortestSeconds = 2
	maxSamples      = 1 << 27 // over all leads, after deriving and resampling
)

// ErrTooShort marks a record that is sound, but too short to use.
var ErrTooShort = errors.New("too short")

// ErrTooLong marks a span with more samples than the limit, or the memory, allows.
var ErrTooLong = errors.New("too long")

// Recording is a span of a record's leads.
type Recording struct {
	Name     string  // the record's name, without folders
	Rate     float64 // samples a second
	Leads    []string
	Signals  [][]float64 // in mV, one for each lead, all of one length
	Gaps     [][]Stretch // by lead, where missing samples were bridged; nil if there are none
	Flags    []string
	Warnings []string // a wrong checksum, a header off the specification, the cause of a wrong scale

	// Key is equal for copies of one span, whatever their names, formats, gains
	// and order of signals, and for a copy that ends early. It is empty where the
	// signal has too little content to tell. Resampling a copy, or rounding it to
	// coarser steps, changes it; the Options' Filter, Rate and Gain do not.
	Key string
}

// Stretch is a part of a recording, in seconds from its start.
type Stretch struct{ From, To float64 }

// Seconds returns the recording's length.
func (r *Recording) Seconds() float64 {
	if len(r.Signals) == 0 {
		return 0
	}
	return float64(len(r.Signals[0])) / r.Rate
}

// Options says what to load. The zero value is the whole of the twelve standard
// leads, as recorded.
type Options struct {
	Leads     []string // empty means the standard leads
	Start     float64  // seconds into the record
	Seconds   float64  // 0 means to the record's end
	Rate      float64  // 0 means as recorded
	Filter    Filter
	SkipShort bool // a record that ends before the span does is ErrTooShort

	// BridgeAll accepts a lead that lacks over a tenth of its samples, for callers
	// that heed the recording's Gaps. A lead that lacks them all is 0 throughout.
	BridgeAll bool

	// Gain is the steps of the converter in a mV, in place of the headers' gains
	// and units; 0 keeps those. Baselines and polarity stay the headers'.
	Gain float64
}

// Load is [LoadSource] for a WFDB record.
func Load(record *wfdb.Record, opts Options) (*Recording, error) {
	return LoadSource(FromWFDB(record), opts)
}

// LoadSource reads a span of leads. A record that ends before the span does is
// used as far as it goes and flagged short, unless that leaves under two seconds:
// then the error matches [ErrTooShort]. Absent leads are a [*LeadError].
func LoadSource(source Source, opts Options) (*Recording, error) {
	record := &source
	plan, span, err := prepare(record, opts)
	if err != nil {
		return nil, err
	}
	if err := checkSize(span.samples); err != nil {
		return nil, err
	}
	samples, err := record.Read(wfdb.Span{
		From: span.from, To: span.to, Signals: plan.signals, Units: "mV", Gain: opts.Gain, FullRate: true,
	})
	if err != nil {
		return nil, err
	}
	r := &Recording{
		Name: record.Name, Rate: samples.Rate, Leads: plan.leads, Signals: plan.assemble(samples.Values),
		Warnings: slices.Concat(record.Warnings, samples.Warnings),
		Key:      contentKey(plan.independent(samples.Values), samples.Rate),
	}
	dropout := hasDropout(samples.Values, r.Rate) // before a bridge could pass for one
	found, err := mend(r, plan, samples.Values, opts.BridgeAll)
	if lost := plan.lostLimbs(found.surveys, len(samples.Values[0])); lost != nil {
		source.Signals = slices.Clone(source.Signals)
		for _, i := range lost {
			source.Signals[i].Empty = true
		}
		return LoadSource(source, opts)
	}
	if err != nil {
		return nil, err
	}
	limbs := sampleLimbs(record, plan, span, opts.Gain, samples.Values)
	swap, scale := limbs.swapWarning(), ""
	if swap == "" {
		scale = limbs.scaleWarning()
	}
	if scale == "" {
		scale = amplitudeWarning(liveLeads(record, plan, samples.Values, found.surveys), r.Rate, opts.Gain)
	}
	for _, warning := range []string{swap, scale} {
		if warning != "" {
			r.Warnings = append(r.Warnings, warning)
		}
	}
	flag := func(name string, set bool) {
		if set {
			r.Flags = append(r.Flags, name)
		}
	}
	flag(FlagShort, span.short)
	flag(FlagDerived, plan.derives())
	flag(FlagGaps, found.gaps)
	flag(FlagFlat, found.flat)
	flag(FlagClipped, found.clipped)
	flag(FlagChecksum, samples.BadChecksum)
	flag(FlagUncalibrated, samples.Uncalibrated)
	flag(FlagScale, scale != "")
	flag(FlagDropout, dropout)
	if err := opts.Filter.apply(r.Signals, r.Rate); err != nil {
		return nil, err
	}
	if err := r.resample(opts.Rate); err != nil {
		return nil, err
	}
	return r, nil
}

func (r *Recording) resample(rate float64) error {
	if rate == 0 || rate == r.Rate {
		return nil
	}
	resampler, err := newResampler(r.Rate, rate)
	if err != nil {
		return err
	}
	for i, x := range r.Signals {
		r.Signals[i] = resampler.apply(x)
	}
	r.Rate = rate
	return nil
}
