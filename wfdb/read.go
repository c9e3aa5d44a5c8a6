package wfdb

import (
	"fmt"
	"math"

	"github.com/ecgpipe/ecgpipe/internal/text"
)

// Span says what to read. The zero Span is the whole record in physical units,
// with one value a frame.
type Span struct {
	From, To int64 // in frames, the end excluded; a To of 0 is the record's end
	Signals  []int // indexes into the record's Signals; nil is all of them

	// Units converts voltages, as [Signal.GainIn] does. Empty keeps each signal's own.
	Units string
	// Gain, if not 0, replaces the gain of every signal in every segment: so many
	// steps make one of Units. Baselines stay, as does the sign of a negative gain.
	Gain float64
	// Digital gives the stored integers. Those of a segment with a gain of its
	// own are rescaled to the record's, and a frame's mean is cut toward zero.
	Digital bool
	// FullRate keeps as many samples a frame as all the signals have in common.
	// Otherwise the samples of a frame are averaged.
	FullRate bool
}

// Samples is a span of a record.
type Samples struct {
	Rate   float64     // values a second
	Values [][]float64 // one slice for each signal asked for; NaN where a sample is missing

	Uncalibrated bool     // a signal has no gain in its header
	BadChecksum  bool     // a signal does not add up to its header's checksum
	Warnings     []string // says which
}

// Read returns a span of samples. It opens only the files of the signals asked
// for, and verifies their checksums unless that means reading far beyond the
// span. A file that is shorter than its header says is an error.
func (r *Record) Read(span Span) (*Samples, error) {
	if span.To == 0 {
		span.To = r.Frames
	}
	if span.From < 0 || span.From > span.To || span.To > r.Frames {
		return nil, fmt.Errorf("frames %d to %d are not within the record's %s",
			span.From, span.To, text.Count(r.Frames, "frame"))
	}
	if !(span.Gain >= 0) || span.Gain != 0 && !gainInLimits(span.Gain) {
		return nil, fmt.Errorf("the gain %g is outside the limits, %s", span.Gain, gainLimits)
	}
	if span.Digital {
		span.Units, span.Gain = "", 0
	}
	outputs, err := r.outputs(span)
	if err != nil {
		return nil, err
	}
	j := job{digital: span.Digital, gain: span.Gain, perFrame: 1}
	if span.FullRate && len(outputs) > 0 {
		j.perFrame = 0
		for _, out := range outputs {
			j.perFrame = gcd(j.perFrame, out.as.PerFrame)
		}
	}
	length := (span.To - span.From) * int64(j.perFrame)
	if length > maxSpanSamples/int64(max(1, len(outputs))) {
		return nil, fmt.Errorf("%s of %s are over the limit of %s samples in a span",
			text.Count(len(outputs), "signal"), text.Count(length, "sample"), text.Thousands(maxSpanSamples))
	}
	j.Rate = r.Rate * float64(j.perFrame)
	allocate := func() {
		for i := range outputs {
			outputs[i].values = make([]float64, length)
			j.Values = append(j.Values, outputs[i].values)
		}
	}
	if len(r.Segments) > 0 {
		allocate()
		err = j.readSegments(r, outputs, span.From, span.To)
	} else {
		// The files are checked first, so a false length allocates nothing.
		j.beforeReading = allocate
		err = j.readFiles(r, outputs, span.From, span.To)
	}
	if err != nil {
		return nil, err
	}
	return &j.Samples, nil
}

// output is one signal asked for.
type output struct {
	signal int    // its index in the header at hand, which may be a segment's
	as     Signal // the record's signal, with the units and gain to deliver
	values []float64
}

func (r *Record) outputs(span Span) ([]output, error) {
	signals := span.Signals
	if signals == nil {
		for i := range r.Signals {
			signals = append(signals, i)
		}
	}
	outputs := make([]output, len(signals))
	for k, i := range signals {
		if i < 0 || i >= len(r.Signals) {
			return nil, fmt.Errorf("there is no signal %d: the record has %s, counted from 0",
				i, text.Count(len(r.Signals), "signal"))
		}
		as := r.Signals[i]
		if span.Units != "" && span.Gain == 0 {
			gain, err := as.GainIn(span.Units)
			if err != nil {
				return nil, err
			}
			as.Gain, as.Units = gain, span.Units
		}
		outputs[k] = output{signal: i, as: as}
	}
	return outputs, nil
}

// job is one call of Read.
type job struct {
	Samples
	digital       bool
	gain          float64 // in place of the headers', or 0
	perFrame      int     // values a frame in the result
	beforeReading func()
}

// readFiles fills the outputs from an ordinary record or one segment.
func (j *job) readFiles(r *Record, outputs []output, from, to int64) error {
	var scans []*scan
	for _, group := range r.groups() {
		s, err := j.planScan(r, group, outputs, from, to)
		if err != nil {
			return err
		}
		if s != nil {
			defer s.file.close()
			scans = append(scans, s)
		}
	}
	if j.beforeReading != nil {
		j.beforeReading()
	}
	for _, out := range outputs {
		if signal := &r.Signals[out.signal]; signal.isNull() {
			fillMissing(out.values)
		} else if !signal.Calibrated && j.gain == 0 {
			j.Uncalibrated = true
		}
	}
	for _, s := range scans {
		if err := s.run(); err != nil {
			return err
		}
		if warning := s.checksumWarning(); warning != "" {
			j.BadChecksum = true
			j.Warnings = append(j.Warnings, warning)
		}
	}
	return nil
}

// gainOf returns the steps of a file's signal for each unit of the output.
func (j *job) gainOf(r *Record, source *Signal, out *output) (float64, error) {
	gain, err := source.GainIn(out.as.Units)
	if j.gain == 0 {
		return gain, err
	}
	if err != nil || gain != out.as.Gain {
		j.warn(r.Name + ".hea has other gains than the record's first segment; the given gain replaces both")
	}
	return math.Copysign(j.gain, source.Gain), nil
}

func (j *job) warn(warning string) {
	if n := len(j.Warnings); n == 0 || j.Warnings[n-1] != warning {
		j.Warnings = append(j.Warnings, warning)
	}
}

func fillMissing(values []float64) {
	for i := range values {
		values[i] = math.NaN()
	}
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
