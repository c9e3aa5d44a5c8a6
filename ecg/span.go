package ecg

import (
	"errors"
	"fmt"
	"math"

	"github.com/ecgpipe/ecgpipe/internal/text"
)

// span is the part of a record that Load reads.
type span struct {
	from, to int64 // in frames
	short    bool
	samples  float64 // the most that are held, over all leads
}

// SpanSamples returns the most samples that [LoadSource] would hold, over all leads and
// after resampling if that makes more, without reading any. It fails as that does
// on the options, the leads and a short record, but not on the size.
func SpanSamples(source Source, opts Options) (int64, error) {
	_, span, err := prepare(&source, opts)
	return int64(min(span.samples, 1<<56)), err // A count of bytes still fits.
}

func checkSize(samples float64) error {
	if samples > maxSamples {
		return fmt.Errorf("%w: the span would hold %.3g samples (%s), over the limit of %s", ErrTooLong, samples,
			text.Bytes(8*samples), text.Thousands(maxSamples))
	}
	return nil
}

// prepare settles all that the header can, and gives the record the rate of the leads.
func prepare(record *Source, opts Options) (*leadPlan, span, error) {
	for _, v := range []float64{opts.Start, opts.Seconds, opts.Rate, opts.Gain} {
		if !(v >= 0) || math.IsInf(v, 0) {
			return nil, span{}, fmt.Errorf("start, seconds, rate and gain must be finite and not negative; got %g", v)
		}
	}
	if !(record.Rate > 0) || math.IsInf(record.Rate, 0) {
		return nil, span{}, fmt.Errorf("the record's rate is %g, not a positive number", record.Rate)
	}
	leads, err := ParseLeads(opts.Leads)
	if err != nil {
		return nil, span{}, err
	}
	plan, err := planLeads(record.Signals, leads, opts.Gain)
	if _, absent := errors.AsType[*LeadError](err); absent && record.Decode != nil && !namesStandardLead(record.Signals) {
		err = fmt.Errorf("%w: %w", ErrNoLeadNames, err)
	}
	if err != nil {
		return nil, span{}, err
	}
	*record = record.AtRateOf(plan.signals)
	s, err := chooseSpan(record, opts)
	if err != nil {
		return nil, span{}, err
	}
	length := float64(s.to-s.from) * float64(record.sharedPerFrame(plan.signals))
	resampled := math.Ceil(float64(s.to-s.from) * opts.Rate / record.Rate)
	s.samples = max(float64(len(plan.signals)+plan.derivedCount())*length, float64(len(leads))*resampled)
	return plan, s, nil
}

func chooseSpan(record *Source, opts Options) (span, error) {
	frames := float64(record.Frames)
	first, wanted := math.Round(opts.Start*record.Rate), max(1, math.Round(opts.Seconds*record.Rate))
	left := max(0, frames-first)
	if opts.Seconds == 0 {
		wanted = left
	}
	short := left < wanted
	has := fmt.Sprintf("the record lasts %s s", text.Number(math.Floor(frames/record.Rate*1000)/1000))
	if first > 0 {
		has += fmt.Sprintf(" and the span starts at %s s", text.Number(opts.Start))
	}
	// A span that is asked to be under the minimum is given, from a record that is not.
	enough := shortestSeconds * record.Rate
	switch {
	case frames < enough || left < enough && (short || opts.Seconds == 0):
		return span{}, fmt.Errorf("%w: %s; at least %d s are needed", ErrTooShort, has, shortestSeconds)
	case short && opts.SkipShort:
		return span{}, fmt.Errorf("%w: %s; %s s were asked for", ErrTooShort, has, text.Number(opts.Seconds))
	}
	return span{from: int64(first), to: int64(first + min(left, wanted)), short: short}, nil
}
