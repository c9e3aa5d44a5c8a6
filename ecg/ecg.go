// Package ecg turns a WFDB record into named leads in millivolts.
//
// [Load] finds each lead by name, whatever its spelling and place in the record,
// reads the span asked for, and mends what can be mended:
//
//   - III, aVR, aVL and aVF are derived from I and II where they are absent;
//   - missing samples are bridged by a straight line, up to a tenth of a lead;
//   - an optional zero-phase [Filter] runs at the recorded rate, and
//     [Resample] follows it.
//
// What was mended or looks wrong is listed in the recording's Flags. No lead
// ever stands in for another, and no value is NaN.
package ecg

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/text"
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
)

const (
	shortestSeconds = 2
	maxSamples      = 1 << 27 // over all leads, after deriving and resampling
)

// ErrTooShort marks a record that is sound, but too short to use.
var ErrTooShort = errors.New("too short")

// Recording is a span of a record's leads.
type Recording struct {
	Name     string  // the record's name, without folders
	Rate     float64 // samples a second
	Leads    []string
	Signals  [][]float64 // in mV, one for each lead, all of one length
	Flags    []string
	Warnings []string // about the files: a wrong checksum, a header off the specification
}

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
}

// Load reads a span of leads. A record that ends before the span does is used
// as far as it goes and flagged short, unless that leaves under two seconds:
// then the error matches [ErrTooShort].
func Load(record *wfdb.Record, opts Options) (*Recording, error) {
	for _, v := range []float64{opts.Start, opts.Seconds, opts.Rate} {
		if !(v >= 0) || math.IsInf(v, 0) {
			return nil, fmt.Errorf("start, seconds and rate must be finite and not negative; got %g", v)
		}
	}
	leads, err := ParseLeads(opts.Leads)
	if err != nil {
		return nil, err
	}
	plan, err := planLeads(record.Signals, leads)
	if err != nil {
		return nil, err
	}
	from, to, short, err := chooseSpan(record, opts)
	if err != nil {
		return nil, err
	}
	samples, err := record.Read(wfdb.Span{From: from, To: to, Signals: plan.signals, Units: "mV", FullRate: true})
	if err != nil {
		return nil, err
	}
	if n := float64(len(leads)) * float64(len(samples.Values[0])) * max(1, opts.Rate/samples.Rate); n > maxSamples {
		return nil, fmt.Errorf("the span would hold %.3g samples, over the limit of %s", n, text.Thousands(maxSamples))
	}
	r := &Recording{
		Name: record.Name, Rate: samples.Rate, Leads: leads, Signals: plan.assemble(samples.Values),
		Warnings: slices.Concat(record.Warnings, samples.Warnings),
	}
	found, err := mend(r, plan, samples.Values)
	if err != nil {
		return nil, err
	}
	flag := func(name string, set bool) {
		if set {
			r.Flags = append(r.Flags, name)
		}
	}
	flag(FlagShort, short)
	flag(FlagDerived, plan.derives())
	flag(FlagGaps, found.gaps)
	flag(FlagFlat, found.flat)
	flag(FlagClipped, found.clipped)
	flag(FlagChecksum, samples.BadChecksum)
	flag(FlagUncalibrated, samples.Uncalibrated)
	if err := opts.Filter.apply(r.Signals, r.Rate); err != nil {
		return nil, err
	}
	if err := r.resample(opts.Rate); err != nil {
		return nil, err
	}
	return r, nil
}

func chooseSpan(record *wfdb.Record, opts Options) (from, to int64, short bool, err error) {
	frames := float64(record.Frames)
	first, wanted := math.Round(opts.Start*record.Rate), max(1, math.Round(opts.Seconds*record.Rate))
	left := max(0, frames-first)
	if opts.Seconds == 0 {
		wanted = left
	}
	short = left < wanted
	has := fmt.Sprintf("the record lasts %s s", text.Number(math.Floor(frames/record.Rate*1000)/1000))
	if first > 0 {
		has += fmt.Sprintf(" and the span starts at %s s", text.Number(opts.Start))
	}
	// A span that is asked to be under the minimum is given, from a record that is not.
	enough := shortestSeconds * record.Rate
	switch {
	case frames < enough || left < enough && (short || opts.Seconds == 0):
		return 0, 0, false, fmt.Errorf("%w: %s; at least %d s are needed", ErrTooShort, has, shortestSeconds)
	case short && opts.SkipShort:
		return 0, 0, false, fmt.Errorf("%w: %s; %s s were asked for", ErrTooShort, has, text.Number(opts.Seconds))
	}
	return int64(first), int64(first + min(left, wanted)), short, nil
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
