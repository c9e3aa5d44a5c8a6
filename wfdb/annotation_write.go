package wfdb

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
)

// AnnotationWriter writes a file in the MIT format, one annotation at a time.
type AnnotationWriter struct {
	out     io.Writer
	last    Annotation
	pending []byte
}

// NewAnnotationWriter starts a file whose times count so many samples a second. 0 leaves that to the record's header.
func NewAnnotationWriter(out io.Writer, rate float64) *AnnotationWriter {
	w := &AnnotationWriter{out: out}
	if rate > 0 {
		code, _ := codeOf(commentSymbol)
		w.word(code, 0)
		w.note(resolutionNote + strconv.FormatFloat(rate, 'f', -1, 64))
		// A step back and forth ends the comments that describe the file.
		w.skip(-1)
		w.word(0, 1)
	}
	return w
}

// Write adds an annotation. They must come in the order of time.
func (w *AnnotationWriter) Write(a Annotation) error {
	code, known := codeOf(a.Symbol)
	switch {
	case !known:
		return fmt.Errorf("sample %d: %s is no annotation's symbol", a.Sample, quote(a.Symbol))
	case a.Sample < w.last.Sample || a.Sample > maxFrames:
		return fmt.Errorf("sample %d comes before sample %d, or is beyond any record", a.Sample, w.last.Sample)
	case a.Subtype != int(int8(a.Subtype)) || a.Number != int(int8(a.Number)) || a.Channel != int(uint8(a.Channel)),
		len(a.Note) > math.MaxUint8 || strings.Contains(a.Note, "\x00"):
		return fmt.Errorf("sample %d: its subtype, number, channel or note does not fit the format", a.Sample)
	}
	since := a.Sample - w.last.Sample
	for since > mostValue {
		step := min(since, math.MaxInt32)
		w.skip(int32(step))
		since -= step
	}
	if w.word(code, int(since)); a.Subtype != 0 {
		w.word(subtypeCode, a.Subtype)
	}
	if a.Channel != w.last.Channel {
		w.word(channelCode, a.Channel)
	}
	if a.Number != w.last.Number {
		w.word(numberCode, a.Number)
	}
	if w.last = a; a.Note != "" {
		w.note(a.Note)
	}
	return w.flush()
}

// Close writes the end mark. It does not close the underlying writer.
func (w *AnnotationWriter) Close() error {
	w.word(0, 0)
	return w.flush()
}

func (w *AnnotationWriter) word(code, value int) {
	w.pending = binary.LittleEndian.AppendUint16(w.pending, uint16(code<<valueBits|value&mostValue))
}

func (w *AnnotationWriter) skip(samples int32) {
	w.word(skipCode, 0)
	w.pending = append(w.pending, byte(samples>>16), byte(samples>>24), byte(samples), byte(samples>>8))
}

func (w *AnnotationWriter) note(note string) {
	w.word(noteCode, len(note))
	w.pending = append(append(w.pending, note...), make([]byte, len(note)%2)...)
}

func (w *AnnotationWriter) flush() error {
	_, err := w.out.Write(w.pending)
	w.pending = w.pending[:0]
	return err
}
