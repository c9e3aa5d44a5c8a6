package wfdb

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

const (
	defaultGain = 200
	gainLimits  = "1e-30 to 1e30"
)

func gainInLimits(gain float64) bool { return math.Abs(gain) >= 1e-30 && math.Abs(gain) <= 1e30 }

// Signal is one signal line of a header, with the defaults filled in.
type Signal struct {
	File        string
	Format      int
	PerFrame    int     // samples a frame, at least 1
	Skew        int64   // the signal's samples in the file that come before frame 0
	Offset      int64   // bytes before the first sample; samples, in a FLAC file
	Gain        float64 // steps of the converter for each unit
	Calibrated  bool    // false where the header has no gain, which is then 200
	Baseline    int64   // the sample that stands for 0 units
	Units       string
	Description string

	first       int32 // starts the running sum of format 8
	checksum    uint16
	hasChecksum bool
}

func (p *headerParser) parseSignalLine(line fields) error {
	s := Signal{File: line.next(), PerFrame: 1, Gain: defaultGain, Units: "mV"}
	if err := s.parseFormat(line.next()); err != nil {
		return err
	}
	if s.Skew%int64(s.PerFrame) != 0 {
		p.warnf("the skew of %d samples is rounded to whole frames of %d", s.Skew, s.PerFrame)
	}
	hasBaseline, err := s.parseGain(line.nextNumber())
	if err != nil {
		return err
	}
	numbers := make([]int64, 0, 5)
	for _, what := range [...]string{"resolution", "converter's zero", "first sample", "checksum", "block size"} {
		if line == "" || line[0] == '#' {
			line = ""
			break
		}
		if !strings.ContainsRune("+-.0123456789", rune(line[0])) {
			p.warnf("the description %s stands where the %s should", quote(string(line)), what)
			break
		}
		n, err := parseInt(what, line.next(), -1<<53, 1<<53)
		if err != nil {
			return err
		}
		numbers = append(numbers, n)
	}
	s.Description = string(line)
	if len(numbers) > 1 {
		s.first = int32(numbers[1])
		if !hasBaseline {
			s.Baseline = numbers[1]
		}
	}
	if len(numbers) > 2 {
		s.first = int32(numbers[2])
	}
	if len(numbers) > 3 {
		s.checksum, s.hasChecksum = uint16(numbers[3]), true
	}
	if err := p.checkSharing(&s); err != nil {
		return err
	}
	p.Signals = append(p.Signals, s)
	return nil
}

// parseFormat reads format[xN][:skew][+offset].
func (s *Signal) parseFormat(field string) error {
	cut := func() string {
		end := strings.IndexAny(field, "xX:+")
		if end < 0 {
			end = len(field)
		}
		number := field[:end]
		field = field[end:]
		return number
	}
	n, err := parseInt("format", cut(), 0, math.MaxInt32)
	if err != nil {
		return err
	}
	s.Format = int(n)
	if _, ok := formats[s.Format]; !ok {
		return fmt.Errorf("format %d is unknown; "+
			"the formats are 0, 8, 16, 24, 32, 61, 80, 160, 212, 310, 311, 508, 516 and 524", n)
	}
	for field != "" && err == nil {
		mark := field[0]
		field = field[1:]
		switch mark {
		case ':':
			s.Skew, err = parseInt("skew", cut(), 0, maxFrames)
		case '+':
			s.Offset, err = parseInt("byte offset", cut(), 0, maxFrames)
		default:
			n, err = parseInt("number of samples a frame", cut(), 0, maxFrameWidth)
			s.PerFrame = max(1, int(n))
		}
	}
	return err
}

// parseGain reads gain[(baseline)][/units].
func (s *Signal) parseGain(field string) (hasBaseline bool, err error) {
	if field == "" {
		return false, nil
	}
	field, units, _ := strings.Cut(field, "/")
	if units != "" {
		s.Units = units
	}
	field, baseline, hasBaseline := strings.Cut(field, "(")
	gain, err := parseFloat("gain", field)
	if err != nil {
		return false, err
	}
	if gain != 0 {
		s.Gain, s.Calibrated = gain, true
	}
	if !gainInLimits(s.Gain) {
		return false, fmt.Errorf("the gain %s is outside the limits, %s", quote(field), gainLimits)
	}
	if hasBaseline {
		number, closed := strings.CutSuffix(baseline, ")")
		if !closed {
			return false, fmt.Errorf("the baseline %s lacks its closing bracket", quote(baseline))
		}
		s.Baseline, err = parseInt("baseline", number, -1<<52, 1<<52)
	}
	return hasBaseline, err
}

// checkSharing holds signals that share a file to one format and one offset.
func (p *headerParser) checkSharing(s *Signal) error {
	if s.isNull() {
		return nil
	}
	at := slices.IndexFunc(p.Signals, func(other Signal) bool { return other.File == s.File && !other.isNull() })
	if at < 0 {
		return nil
	}
	first, previous := p.Signals[at], p.Signals[len(p.Signals)-1]
	switch {
	case previous.File != s.File || previous.isNull():
		return fmt.Errorf("the signals of %s are not on consecutive lines", quote(s.File))
	case first.Format != s.Format:
		return fmt.Errorf("%s has both format %d and format %d", quote(s.File), first.Format, s.Format)
	case s.Offset != 0 && s.Offset != first.Offset:
		return fmt.Errorf("%s has both offset %d and offset %d", quote(s.File), first.Offset, s.Offset)
	}
	s.Offset = first.Offset
	return nil
}

// skewFrames rounds as the C library does, which shifts by whole frames only.
func (s *Signal) skewFrames() int64 { return (s.Skew + int64(s.PerFrame/2)) / int64(s.PerFrame) }

// isNull reports whether the signal has no samples anywhere.
func (s *Signal) isNull() bool { return s.Format == 0 || s.File == "~" }

// GainIn returns the gain for each of the given units. Different units convert
// only if both are voltages: V, mV, uV (or µV) and nV, in any letter case.
func (s *Signal) GainIn(units string) (float64, error) {
	if units == s.Units {
		return s.Gain, nil
	}
	from, fromVolts := nanovolts[strings.ToLower(s.Units)]
	to, toVolts := nanovolts[strings.ToLower(units)]
	switch {
	case !fromVolts || !toVolts:
		return 0, fmt.Errorf("signal %s is in %s, which does not convert to %s", quote(s.Description), quote(s.Units), units)
	// A whole factor is exact, so 1/uV and 1000/mV give the very same values.
	case to >= from:
		return s.Gain * (to / from), nil
	default:
		return s.Gain / (from / to), nil
	}
}

var nanovolts = map[string]float64{
	"v": 1e9, "volt": 1e9, "volts": 1e9,
	"mv": 1e6, "millivolt": 1e6, "millivolts": 1e6,
	"uv": 1e3, "\u00b5v": 1e3, "\u03bcv": 1e3, "microvolt": 1e3, "microvolts": 1e3,
	"nv": 1,
}
