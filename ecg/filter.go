package ecg

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

// Filter is a zero-phase filter: a fourth-order Butterworth band, a notch for
// mains hum, or both. The zero Filter does nothing, and filters compare with ==.
type Filter struct {
	low, high float64 // the band's edges in Hz; 0 is open
	notch     float64
}

const filterForms = `a band in Hz (0.5-40), highpass0.5, lowpass40, notch50, notch60, ` +
	`a band and a notch (0.5-40,notch50), or none`

// ParseFilter reads "0.5-40" (a band in Hz), "highpass0.5" (or "0.5-"),
// "lowpass40" (or "-40"), "notch50", "notch60", a list such as
// "0.5-40,notch60", or "none".
func ParseFilter(s string) (Filter, error) {
	var f Filter
	spec := strings.ToLower(strings.Join(strings.Fields(s), ""))
	if spec == "" || spec == "none" {
		return f, nil
	}
	for part := range strings.SplitSeq(spec, ",") {
		if !f.add(strings.TrimSuffix(part, "hz")) {
			return Filter{}, fmt.Errorf("%q is no filter; give %s", s, filterForms)
		}
	}
	if f.high != 0 && f.low >= f.high {
		return Filter{}, fmt.Errorf("%q is no filter: the band's lower edge must be below its upper edge", s)
	}
	return f, nil
}

// add takes in one part of a list, and refuses to set anything twice.
func (f *Filter) add(part string) bool {
	set := func(field *float64, number string) bool {
		hz, err := strconv.ParseFloat(number, 64)
		ok := err == nil && *field == 0 && hz >= 1e-3 && hz <= 1e6
		*field = hz
		return ok
	}
	if hz, ok := strings.CutPrefix(part, "notch"); ok {
		return set(&f.notch, hz) && (f.notch == 50 || f.notch == 60)
	}
	if hz, ok := strings.CutPrefix(part, "highpass"); ok {
		return set(&f.low, hz)
	}
	if hz, ok := strings.CutPrefix(part, "lowpass"); ok {
		return set(&f.high, hz)
	}
	low, high, ok := strings.Cut(part, "-")
	switch {
	case !ok:
		return false
	case low == "" || low == "0":
		return set(&f.high, high)
	case high == "":
		return set(&f.low, low)
	}
	return set(&f.low, low) && set(&f.high, high)
}

// String returns the one spelling that ParseFilter reads back as f.
func (f Filter) String() string {
	var parts []string
	switch {
	case f.low != 0 && f.high != 0:
		parts = append(parts, text.Number(f.low)+"-"+text.Number(f.high))
	case f.low != 0:
		parts = append(parts, "highpass"+text.Number(f.low))
	case f.high != 0:
		parts = append(parts, "lowpass"+text.Number(f.high))
	}
	if f.notch != 0 {
		parts = append(parts, "notch"+text.Number(f.notch))
	}
	if parts == nil {
		return "none"
	}
	return strings.Join(parts, ",")
}

// apply filters the signals in place: the band first, then the notch.
func (f Filter) apply(signals [][]float64, rate float64) error {
	if top := max(f.low, f.high, f.notch); top >= rate/2 {
		return fmt.Errorf("the filter %s needs a rate above %s Hz, and the record has %s Hz",
			f, text.Number(2*top), text.Number(rate))
	}
	if lowest := rate * 1e-7; f.low != 0 && f.low < lowest || f.high != 0 && f.high < lowest {
		return fmt.Errorf("the filter %s is too narrow to compute at %g Hz", f, rate)
	}
	var stages []cascade
	if f.low != 0 || f.high != 0 {
		stages = append(stages, butterworth(f.low/rate, f.high/rate))
	}
	if f.notch != 0 {
		stages = append(stages, notch(f.notch/rate))
	}
	for _, x := range signals {
		// Rounding would ripple a flat lead, so it gets the exact answer.
		if dsp.IsFlat(x) {
			if f.low != 0 {
				clear(x)
			}
			continue
		}
		for _, stage := range stages {
			stage.forwardBackward(x)
		}
	}
	return nil
}
