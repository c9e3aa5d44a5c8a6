package ecg

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

// Source is a record of any format, before its samples are read. It holds no
// file open. A format gives the numbers as they are stored; units, gains and
// rates are settled here, so the same samples give the same values in every format.
type Source struct {
	Name     string  // without folders
	Rate     float64 // frames a second
	Frames   int64
	Signals  []Signal
	Comments []string // free text; lines such as "age: 61" and "patient id: 7" describe the patient
	Warnings []string
	// RecordedAt is when the recording began, by its own clock: "1990-10-01", "2180-07-23T09:54:32" or "".
	RecordedAt string
	// TimeOfDay is that clock's time, with any fraction and also where the date is unknown: "09:54:32.25" or "".
	TimeOfDay string

	// Decode returns a new slice for each of the given signals: its stored numbers from
	// one frame up to another, with NaN for a missing sample or a gap. It must be safe
	// for concurrent use. It is nil in the result of [FromWFDB]; callers use [Source.Read].
	Decode func(signals []int, from, to int64) ([][]float64, error)

	record *wfdb.Record
}

// These match the errors of a record whose file leaves out what must not be guessed.
var (
	ErrNoRate      = errors.New("the file gives no sampling rate")
	ErrNoUnit      = errors.New("the file gives no unit")
	ErrNoLeadNames = errors.New("the file does not name its leads")
)

// Signal is one channel of a Source. A stored number n stands for (n − Baseline) / Gain Units.
type Signal struct {
	Name     string
	Units    string  // such as mV or uV; "" is unknown
	Gain     float64 // 0 means 1
	Baseline float64
	PerFrame int  // samples a frame, which lets signals differ in rate; 0 means 1
	Empty    bool // it is listed, but has no samples
}

func (s *Signal) perFrame() int { return max(1, s.PerFrame) }

func (s *Signal) gainIn(units string) (float64, error) {
	if s.Units == "" && units != "" {
		return 0, ErrNoUnit
	}
	return (&wfdb.Signal{Description: s.Name, Units: s.Units, Gain: cmp.Or(s.Gain, 1)}).GainIn(units)
}

// FromWFDB returns a WFDB record as a Source. It keeps its own reader, which
// knows of checksums and of segments that differ in gain.
func FromWFDB(record *wfdb.Record) Source {
	signals := make([]Signal, len(record.Signals))
	for i, s := range record.Signals {
		signals[i] = Signal{
			Name: s.Description, Units: s.Units, Gain: s.Gain, Baseline: float64(s.Baseline), PerFrame: s.PerFrame,
			Empty: len(record.Segments) == 0 && (s.Format == 0 || s.File == "~"),
		}
	}
	return Source{
		Name: record.Name, Rate: record.Rate, Frames: record.Frames, Signals: signals,
		Comments: record.Comments, Warnings: slices.Clip(record.Warnings), RecordedAt: record.RecordedAt,
		TimeOfDay: record.TimeOfDay, record: record,
	}
}

// Read returns a span of signals as [wfdb.Record.Read] does, whatever the format.
func (s *Source) Read(span wfdb.Span) (*wfdb.Samples, error) {
	if s.Decode == nil && s.record != nil {
		return s.record.Read(span)
	}
	span, err := s.complete(span)
	if err != nil {
		return nil, err
	}
	perFrame := 1
	if span.FullRate {
		perFrame = s.sharedPerFrame(span.Signals)
	}
	values, err := s.Decode(span.Signals, span.From, span.To)
	if err != nil {
		return nil, err
	}
	if len(values) != len(span.Signals) {
		return nil, fmt.Errorf("%s were decoded, not %d", text.Count(len(values), "signal"), len(span.Signals))
	}
	samples := &wfdb.Samples{Rate: s.Rate * float64(perFrame), Values: values}
	for k, i := range span.Signals {
		if s.Signals[i].perFrame() > perFrame {
			samples.Warnings = []string{"the signals differ in rate, and are averaged to the slowest"}
		}
		if values[k], err = s.Signals[i].convert(values[k], span, perFrame); err != nil {
			return nil, err
		}
	}
	return samples, nil
}

// AtRateOf returns the source in the shortest frames that hold whole samples of the given signals,
// so that no other signal sets their rate. Those that do not fit such frames become Empty.
// A WFDB record keeps the frames of its header.
func (s Source) AtRateOf(signals []int) Source {
	shared, decode := s.sharedPerFrame(signals), s.Decode
	if shared == 1 || decode == nil {
		return s
	}
	parts := int64(shared)
	s.Rate, s.Frames, s.Signals = s.Rate*float64(parts), s.Frames*parts, slices.Clone(s.Signals)
	for i := range s.Signals {
		signal := &s.Signals[i]
		signal.Empty, signal.PerFrame = signal.Empty || signal.perFrame()%shared != 0, signal.perFrame()/shared
	}
	s.Decode = func(signals []int, from, to int64) ([][]float64, error) {
		values, err := decode(signals, from/parts, (to+parts-1)/parts)
		for k, x := range values {
			signal := &s.Signals[signals[k]]
			n := int64(signal.PerFrame)
			if int64(len(x)) < (from%parts+to-from)*n || signal.Empty {
				return nil, fmt.Errorf("signal %.40q has no whole samples at %g Hz", signal.Name, s.Rate)
			}
			values[k] = x[from%parts*n:][:(to-from)*n]
		}
		return values, err
	}
	return s
}

// complete fills in a span's defaults, so that Decode is asked only for what is there.
func (s *Source) complete(span wfdb.Span) (wfdb.Span, error) {
	if s.Decode == nil {
		return span, errors.New("the source has no Decode function")
	}
	if span.To = cmp.Or(span.To, s.Frames); span.From < 0 || span.From > span.To || span.To > s.Frames {
		return span, fmt.Errorf("frames %d to %d are outside a record of %d", span.From, span.To, s.Frames)
	}
	if span.Signals == nil {
		for i := range s.Signals {
			span.Signals = append(span.Signals, i)
		}
	}
	stored := 0.0
	for _, i := range span.Signals {
		if i < 0 || i >= len(s.Signals) {
			return span, fmt.Errorf("there is no signal %d among %d, counted from 0", i, len(s.Signals))
		}
		stored += float64(span.To-span.From) * float64(s.Signals[i].perFrame())
	}
	return span, checkSize(stored)
}

// sharedPerFrame returns the most samples a frame that divide those of all the signals.
func (s *Source) sharedPerFrame(signals []int) int {
	shared := 0
	for _, i := range signals {
		for rest := s.Signals[i].perFrame(); rest != 0; {
			shared, rest = rest, shared%rest
		}
	}
	return max(1, shared)
}

// convert averages stored numbers down to so many a frame, and scales them, in place.
func (s *Signal) convert(stored []float64, span wfdb.Span, perFrame int) ([]float64, error) {
	if want := (span.To - span.From) * int64(s.perFrame()); int64(len(stored)) != want {
		return nil, fmt.Errorf("signal %.40q gave %s, not %d", s.Name, text.Count(len(stored), "sample"), want)
	}
	baseline, gain := s.Baseline, math.Copysign(span.Gain, cmp.Or(s.Gain, 1))
	if span.Digital {
		baseline, gain = 0, 1
	} else if span.Gain == 0 {
		var err error
		if gain, err = s.gainIn(cmp.Or(span.Units, s.Units)); err != nil {
			return nil, err
		}
	}
	group := s.perFrame() / perFrame
	values := stored[:len(stored)/group]
	for i := range values {
		sum := 0.0
		for _, n := range stored[i*group:][:group] {
			sum += n
		}
		mean := sum / float64(group)
		if span.Digital && group > 1 {
			mean = math.Trunc(mean) + 0 // adding 0 turns −0 into 0
		}
		if values[i] = (mean - baseline) / gain; math.IsInf(values[i], 0) {
			return nil, fmt.Errorf("signal %.40q has an infinite value", s.Name)
		}
	}
	return values, nil
}
