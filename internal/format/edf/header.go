// Package edf reads the European Data Format: EDF, EDF+ with or without gaps, and their 24-bit form BDF.
package edf

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/format/channel"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/internal/text/charset"
)

const (
	blockBytes     = 256 // of the header's fixed part, and of each signal's
	maxSignals     = 4096
	maxRecordBytes = 1 << 30
)

// ErrNotEDF reports a file that does not start as EDF or BDF do.
var ErrNotEDF = errors.New("not an EDF or BDF file")

// Header describes a file. It is checked against the file's size.
type Header struct {
	Channels      []Channel // without those of annotations
	Comments      []string  // about the patient and the start
	TimeOfDay     string    // of the start, as "09:30:00", or ""
	Warnings      []string
	Discontinuous bool

	records     int64
	held        int64    // of the records, those that the file has whole
	duration    *big.Rat // of a data record, in seconds
	width       int64    // bytes a sample
	length      int64    // of the header, in bytes
	recordBytes int64
	clock       *Channel // the annotations that say when each data record starts
}

// Channel is one signal of a file.
type Channel struct {
	Label, Unit string
	samples     int64     // in a data record
	offset      int64     // in bytes, within a data record
	limits      [4]string // the physical minimum and maximum, then the digital
}

// fields hands out the header's text piece by piece.
type fields []byte

func (f *fields) next(width int) string {
	field := string((*f)[:width])
	*f = (*f)[width:]
	return strings.Trim(field, " \x00")
}

// ReadHeader reads the header of a file of this size.
func ReadHeader(file io.ReaderAt, size int64) (*Header, error) {
	fixed := make(fields, min(size, blockBytes))
	if err := readAt(file, fixed, 0); err != nil {
		return nil, err
	}
	h := &Header{width: 2}
	switch version := string(fixed[:min(size, 8)]); {
	case size == 0:
		return nil, errors.New("the file is empty")
	case version[0] == 0xff && strings.HasPrefix("BIOSEMI", version[1:]):
		h.width = 3
	case text.CheckDownload(fixed) != nil:
		return nil, text.CheckDownload(fixed)
	case strings.Trim(version, " \x00") != "0":
		return nil, ErrNotEDF
	}
	if size < blockBytes {
		return nil, errShortHeader
	}
	fixed.next(8)
	patient, recording, date, clock := fixed.next(80), fixed.next(80), fixed.next(8), fixed.next(8)
	length, variant, records, duration := fixed.next(8), fixed.next(44), fixed.next(8), fixed.next(8)
	h.TimeOfDay = timeOfDay(clock)
	h.Comments = describe(charset.Line(patient), recording, date, h.TimeOfDay)
	h.Discontinuous = strings.HasPrefix(variant, "EDF+D") || strings.HasPrefix(variant, "BDF+D")
	signals, err := whole("number of signals", fixed.next(4), 1, maxSignals)
	if err != nil {
		return nil, err
	}
	h.length = blockBytes * (signals + 1)
	if stated, _ := strconv.ParseInt(length, 10, 64); stated != h.length {
		return nil, fmt.Errorf("the header gives its length as %q, but %s take %d bytes",
			length, text.Count(signals, "signal"), h.length)
	}
	if size < h.length {
		return nil, errShortHeader
	}
	if err := h.readChannels(file, int(signals)); err != nil {
		return nil, err
	}
	if h.duration = decimal(duration); h.duration == nil || h.duration.Sign() <= 0 && len(h.Channels) > 0 {
		return nil, fmt.Errorf("the header's duration of a data record is %q, not a positive number", duration)
	}
	h.mendDuration(duration)
	return h, h.countRecords(records, size)
}

// mendDuration undoes the rounding of a duration such as 1/360 s to the field's eight characters.
func (h *Header) mendDuration(field string) {
	_, decimals, _ := strings.Cut(field, ".")
	if len(field) < 8 || len(decimals) < 5 || strings.HasSuffix(field, "00") || strings.ContainsAny(field, "eE") ||
		len(h.Channels) == 0 {
		return
	}
	samples := slices.MaxFunc(h.Channels, func(a, b Channel) int { return int(a.samples - b.samples) }).samples
	seconds := float(h.duration)
	if rate := math.Round(float64(samples) / seconds); rate >= 1 &&
		math.Abs(float64(samples)/rate-seconds) < math.Pow10(-len(decimals)) {
		h.duration = big.NewRat(samples, int64(rate))
	}
}

var errShortHeader = errors.New("the file ends inside its header; it looks cut short")

func (h *Header) readChannels(file io.ReaderAt, signals int) error {
	rest := make(fields, h.length-blockBytes)
	if err := readAt(file, rest, blockBytes); err != nil {
		return err
	}
	column := func(width int) []string {
		values := make([]string, signals)
		for i := range values {
			values[i] = rest.next(width)
		}
		return values
	}
	labels, _, units := column(16), column(80), column(8)
	low, high, digitalLow, digitalHigh, _, samples := column(8), column(8), column(8), column(8), column(80), column(8)
	for i, label := range labels {
		c := Channel{
			Label: charset.Line(label), Unit: unitOf(units[i]), offset: h.recordBytes,
			limits: [4]string{low[i], high[i], digitalLow[i], digitalHigh[i]},
		}
		var err error
		if c.samples, err = whole(fmt.Sprintf("number of samples of %q", c.Label), samples[i], 0, 1e8); err != nil {
			return err
		}
		h.recordBytes += c.samples * h.width
		switch {
		case c.samples == 0:
		case !strings.EqualFold(label, "EDF Annotations") && !strings.EqualFold(label, "BDF Annotations"):
			h.Channels = append(h.Channels, c)
		case h.clock == nil:
			h.clock = &c
		}
	}
	if h.recordBytes == 0 || h.recordBytes > maxRecordBytes {
		return fmt.Errorf("a data record would take %s bytes; the limits are 1 byte and 1 GiB",
			text.Thousands(h.recordBytes))
	}
	return nil
}

// unitOf also knows the µ of Japanese and DOS devices.
func unitOf(field string) string {
	if field == "\x83\xcaV" || field == "\xe6V" {
		return "uV"
	}
	return channel.Unit(charset.Line(field))
}

func (h *Header) countRecords(field string, size int64) (err error) {
	if h.records, err = whole("number of data records", field, -1, 1e8); err != nil {
		return err
	}
	held, rest := (size-h.length)/h.recordBytes, (size-h.length)%h.recordBytes
	warnf := func(message string, args ...any) { h.Warnings = append(h.Warnings, fmt.Sprintf(message, args...)) }
	switch h.held = held; {
	case held == 0:
		return errors.New("the file holds no whole data record; it looks cut short")
	case h.records > held+1: // Half a download must not pass for a short recording, so the spans that it lacks fail.
		warnf("%v", h.cutShort())
	case h.records > held, h.records <= 0: // the last is how a recorder leaves it until it stops
		if h.records > held || rest > 0 {
			warnf("the file is cut short in its last data record, which is left out")
		}
		h.records = held
	case rest > 0:
		h.held = h.records
		warnf("the file is longer than its header says, and not by whole data records; the rest is left out")
	case h.records < held:
		warnf("the file is longer than its header says: it holds %s, not %s, and all are read",
			text.Count(held, "data record"), text.Thousands(h.records))
		h.records = held
	}
	return nil
}

func (h *Header) cutShort() error {
	return fmt.Errorf("the file holds %s of its %s; it looks cut short",
		text.Thousands(h.held), text.Count(h.records, "data record"))
}

// signal returns the channel with the line that maps its digital range to its physical one.
// Exact arithmetic gives a gain of 2000 as just that, and so the values that WFDB has.
func (c *Channel) signal() (ecg.Signal, error) {
	var limits [4]*big.Rat
	for i, field := range c.limits {
		if limits[i] = decimal(field); limits[i] == nil {
			return ecg.Signal{}, fmt.Errorf("a limit of signal %q is %q, not a number", c.Label, field)
		}
	}
	physical, digital := new(big.Rat).Sub(limits[1], limits[0]), new(big.Rat).Sub(limits[3], limits[2])
	if physical.Sign() == 0 || digital.Sign() == 0 {
		return ecg.Signal{}, fmt.Errorf("signal %q has no scale: its physical or digital minimum equals its maximum", c.Label)
	}
	gain := new(big.Rat).Quo(digital, physical)
	baseline := new(big.Rat).Sub(limits[2], new(big.Rat).Mul(limits[0], gain))
	return ecg.Signal{Name: c.Label, Units: c.Unit, Gain: float(gain), Baseline: float(baseline)}, nil
}

var decimalNumber = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?0*\d\d?)?$`)

// decimal returns nil for what is no number. Some recorders write a decimal comma.
func decimal(field string) *big.Rat {
	if field = strings.Replace(field, ",", ".", 1); !decimalNumber.MatchString(field) {
		return nil
	}
	number, _ := new(big.Rat).SetString(field)
	return number
}

func float(r *big.Rat) float64 {
	f, _ := r.Float64()
	return f
}

func whole(what, field string, low, high int64) (int64, error) {
	n, err := strconv.ParseFloat(field, 64)
	if err != nil || n != math.Trunc(n) || n < float64(low) || n > float64(high) {
		return 0, fmt.Errorf("the header's %s is %q, not a whole number from %d to the limit of %s",
			what, field, low, text.Thousands(high))
	}
	return int64(n), nil
}

func readAt(file io.ReaderAt, into []byte, offset int64) error {
	n, err := file.ReadAt(into, offset)
	switch {
	case n == len(into):
		return nil
	case errors.Is(err, io.EOF):
		return errors.New("the file was cut short while it was read")
	}
	return err
}
