package wfdb

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/internal/text/charset"
	"github.com/ecgpipe/ecgpipe/internal/text/date"
)

const defaultRate = 250

// Header is the content of a .hea file.
type Header struct {
	Name     string
	Rate     float64   // frames a second
	Frames   int64     // 0 if the header does not say
	Signals  []Signal  // empty in a multi-segment header
	Segments []Segment // empty in an ordinary header
	Comments []string  // without the # and the space around; empty ones are left out
	Warnings []string  // what was off the specification, yet readable
	// RecordedAt is the base date and time, as "2180-07-23T09:54:32", or "" without a date.
	RecordedAt string
	// TimeOfDay is the base time, with any fraction and also without a date: "09:54:32.25" or "".
	TimeOfDay string

	signalCount int
}

// Segment is one part of a multi-segment record.
type Segment struct {
	Name   string // "~" is a gap
	Frames int64
}

// ParseHeader reads a header in any of the encodings and line endings that
// editors save. Its errors carry the line number.
func ParseHeader(r io.Reader) (*Header, error) {
	raw, err := io.ReadAll(io.LimitReader(r, maxHeaderBytes+1))
	if err != nil {
		return nil, err
	}
	if len(raw) > maxHeaderBytes {
		return nil, errHeaderSize
	}
	if err := text.CheckDownload(raw); err != nil {
		return nil, err
	}
	p := headerParser{unread: charset.Decode(raw)}
	if charset.IsGarbled(raw) {
		p.Warnings = []string{"its text is read as Windows-1252 but looks like another code page, " +
			"so comments and names may be garbled; save it as UTF-8"}
	}
	for line := range strings.Lines(p.unread) {
		p.line, p.unread = p.line+1, p.unread[len(line):]
		if err := p.parseLine(strings.TrimSpace(line)); err != nil {
			return nil, fmt.Errorf("line %d: %w", p.line, err)
		}
	}
	if err := p.finish(); err != nil {
		return nil, err
	}
	return &p.Header, nil
}

var errHeaderSize = fmt.Errorf("the header is over the limit of %d MiB", maxHeaderBytes>>20)

type headerParser struct {
	Header
	line         int
	unread       string // the text after that line
	segmentCount int
	surplus      bool
}

func (p *headerParser) warnf(format string, args ...any) {
	const enough = 8
	if len(p.Warnings) < enough {
		p.Warnings = append(p.Warnings, fmt.Sprintf("line %d: ", p.line)+fmt.Sprintf(format, args...))
	}
}

func (p *headerParser) parseLine(line string) error {
	switch {
	case line == "":
	case line[0] == '#':
		if len(p.Comments) == maxComments {
			return fmt.Errorf("over the limit of %s comments", text.Thousands(maxComments))
		}
		if comment := strings.TrimSpace(line[1:]); comment != "" {
			p.Comments = append(p.Comments, comment)
		}
	case strings.ContainsRune(line, 0):
		return errors.New("binary data where a header's text should be")
	case p.Name == "":
		return p.parseRecordLine(fields(line))
	case len(p.Segments) < p.segmentCount:
		return p.parseSegmentLine(fields(line))
	case p.segmentCount == 0 && len(p.Signals) < p.signalCount:
		return p.parseSignalLine(fields(line))
	default:
		return p.parseSurplusLine(fields(line))
	}
	return nil
}

// parseSurplusLine lets stray text pass, but not a further signal of a file in
// use: with the wrong count, every sample would go to the wrong signal.
func (p *headerParser) parseSurplusLine(line fields) error {
	file := line.next()
	if n := len(p.Signals); n > 0 && p.Signals[n-1].File == file {
		return fmt.Errorf("the header declares %s but describes more in %s", text.Count(n, "signal"), quote(file))
	}
	if !p.surplus {
		p.warnf("ignored, as are any further lines beyond those that the record line declares")
	}
	p.surplus = true
	return nil
}

func (p *headerParser) parseRecordLine(line fields) error {
	name, segments, isMulti := line.next(), "", false
	// Some writers leave a path in the name, and it may end in a number too.
	if at := strings.LastIndex(name, "/"); at >= 0 && p.signalLineFollows(name[at+1:]) {
		name = name[at+1:]
	} else if at >= 0 {
		name, segments, isMulti = name[:at], name[at+1:], true
	}
	if name == "" {
		return errors.New("the record has no name")
	}
	p.Name, p.Rate = name, defaultRate
	if isMulti {
		n, err := parseInt("number of segments", segments, 1, maxSegments)
		if err != nil {
			return err
		}
		p.segmentCount = int(n)
	}
	n, err := parseInt("number of signals", line.next(), 0, maxSignals)
	if err != nil {
		return err
	}
	p.signalCount = int(n)
	if !isMulti {
		p.Signals = slices.Grow(p.Signals, min(p.signalCount, 16))
	}
	if field := line.nextNumber(); field != "" {
		rate, _, _ := strings.Cut(field, "/")
		if p.Rate, err = parseFloat("sampling rate", rate); err != nil {
			return err
		}
		if p.Rate < 0 {
			return fmt.Errorf("the sampling rate %s is negative", quote(rate))
		}
		if p.Rate == 0 {
			p.Rate = defaultRate
			p.warnf("a sampling rate of 0 is read as the default, %d Hz", defaultRate)
		}
	}
	if field := line.nextNumber(); field != "" {
		p.Frames, err = parseInt("number of frames", field, 0, maxFrames)
	}
	// Time and date follow in many spellings. No sample depends on them, so what is not understood is unknown.
	first, second := line.nextNumber(), line.nextNumber()
	p.RecordedAt = cmp.Or(date.DayFirst(second, first), date.DayFirst(first, second))
	p.TimeOfDay = cmp.Or(timeOfDay(first), timeOfDay(second))
	return err
}

const clockForm = "15:04:05.999999"

func timeOfDay(field string) string {
	if !strings.Contains(field, ":") {
		return ""
	}
	for _, form := range []string{"15:4:5", "4:5"} {
		if at, err := time.Parse(form, field); err == nil {
			return at.Format(clockForm)
		}
	}
	return ""
}

// signalLineFollows tells "file format …" from a segment's "name frames", given
// what stands where the number of segments would.
func (p *headerParser) signalLineFollows(count string) bool {
	_, notCount := parseFloat("", count)
	for next := range strings.Lines(p.unread) {
		line := fields(strings.TrimSpace(next))
		if line == "" || line[0] == '#' {
			continue
		}
		ext, format := strings.ToLower(path.Ext(line.next())), line.next()
		_, notLength := parseFloat("", format)
		return new(Signal).parseFormat(format) == nil &&
			(notCount != nil || notLength != nil || line.nextNumber() != "" || ext == ".dat" || ext == ".mat")
	}
	return notCount != nil
}

func (p *headerParser) parseSegmentLine(line fields) error {
	name := line.next()
	frames, err := parseInt("segment's length", line.next(), 0, maxFrames)
	p.Segments = append(p.Segments, Segment{name, frames})
	return err
}

func (p *headerParser) finish() error {
	switch {
	case p.Name == "":
		return errors.New("the header has no record line; the file is empty or holds only comments")
	case len(p.Segments) < p.segmentCount:
		return fmt.Errorf("the header declares %s but lists %d", text.Count(p.segmentCount, "segment"), len(p.Segments))
	case p.segmentCount == 0 && len(p.Signals) < p.signalCount:
		return fmt.Errorf("the header declares %s but describes %d", text.Count(p.signalCount, "signal"), len(p.Signals))
	}
	width := 0
	for _, s := range p.Signals {
		width += s.PerFrame
	}
	if width > maxFrameWidth {
		return fmt.Errorf("a frame of %s samples is over the limit of %s",
			text.Thousands(width), text.Thousands(maxFrameWidth))
	}
	// A header of unknown length may write 0 for every checksum, only to hold the place.
	if p.Frames == 0 && !slices.ContainsFunc(p.Signals, func(s Signal) bool { return s.checksum != 0 }) {
		for i := range p.Signals {
			p.Signals[i].hasChecksum = false
		}
	}
	p.Signals = slices.Clip(p.Signals)
	return nil
}

// fields is the unread rest of a line.
type fields string

func (f *fields) next() string {
	rest := string(*f)
	end := strings.IndexFunc(rest, unicode.IsSpace)
	if end < 0 {
		end = len(rest)
	}
	*f = fields(strings.TrimLeftFunc(rest[end:], unicode.IsSpace))
	return rest[:end]
}

// nextNumber is next for an optional field, where a comment may start instead.
func (f *fields) nextNumber() string {
	if strings.HasPrefix(string(*f), "#") {
		*f = ""
	}
	return f.next()
}

// parseFloat reads a finite number as C writes it.
func parseFloat(what, field string) (float64, error) {
	if field == "" {
		return 0, fmt.Errorf("the %s is missing", what)
	}
	number := field
	if strings.ContainsAny(field, "xX") && !strings.ContainsAny(field, "pP") {
		number += "p0" // C lets a hexadecimal number go without an exponent.
	}
	v, err := strconv.ParseFloat(number, 64)
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) || strings.Contains(field, "_") {
		return 0, fmt.Errorf("the %s %s is not a number", what, quote(field))
	}
	return v, nil
}

// parseInt reads a whole number, which may be written like 5000.0 or 5e3.
func parseInt(what, field string, lowest, highest int64) (int64, error) {
	// Nearly all are short and plain.
	if n, err := strconv.ParseInt(field, 10, 32); err == nil && n >= lowest && n <= highest {
		return n, nil
	}
	v, err := parseFloat(what, field)
	switch {
	case err != nil:
		return 0, err
	case v != math.Trunc(v):
		return 0, fmt.Errorf("the %s %s is not a whole number", what, quote(field))
	case v < float64(lowest) || v > float64(highest):
		return 0, fmt.Errorf("the %s %s is outside the limits, %s to %s",
			what, quote(field), text.Thousands(lowest), text.Thousands(highest))
	}
	return int64(v), nil
}

// quote shows a field in a message, cut short if it is junk.
func quote(field string) string { return fmt.Sprintf("%.60q", field) }
