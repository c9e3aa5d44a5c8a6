package wfdb

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/ecgpipe/ecgpipe/internal/sys/atomicfile"
)

// Other readers take only these characters in names and units. wfdb-python would read µV as V.
var (
	writableName = regexp.MustCompile(`^\w[\w-]*$`)
	unfitInUnit  = regexp.MustCompile(`[^\w^?%/-]+`)
	plainUnit    = strings.NewReplacer("\u00b5", "u", "\u03bc", "u", "°", "deg", "\u03a9", "Ohm", "\u2126", "Ohm",
		"²", "^2", "³", "^3", ".", "")
)

// Write stores a record as path.hea and path.dat, in format 32 and with checksums. It takes the header's Rate,
// Comments, RecordedAt and TimeOfDay, and of each signal its Gain, Baseline, Units and Description. A gain of 0
// means 200. The name must be ASCII, and units are respelt in it, so that other programs can read the record.
//
// Each piece holds the next frames: a slice for each signal, in its units, with NaN for a missing sample.
// Values are rounded to the gain's steps, and one that does not fit is an error. An earlier record at
// path is replaced only once all is written, and its header never describes the new samples.
func Write(path string, header Header, pieces iter.Seq2[[][]float64, error]) error {
	w := recordWriter{Header: header, first: make([]int32, len(header.Signals)), sums: make([]int16, len(header.Signals))}
	w.Name, w.Frames = filepath.Base(path), 0
	if err := w.check(); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	samples, err := atomicfile.Create(path + ".dat")
	if err != nil {
		return err
	}
	defer samples.Discard()
	description, err := atomicfile.Create(path + headerExt)
	if err != nil {
		return err
	}
	defer description.Discard()
	for piece, err := range pieces {
		if err != nil {
			return err
		}
		if err := w.add(samples, piece); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	if w.Frames == 0 {
		return fmt.Errorf("%s: there are no frames to write", path)
	}
	if _, err := description.Write(w.headerText()); err != nil {
		return err
	}
	if err := cmp.Or(samples.Sync(), description.Sync()); err != nil {
		return err
	}
	if err := os.Remove(path + headerExt); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := samples.Commit(); err != nil {
		return err
	}
	return description.Commit()
}

type recordWriter struct {
	Header
	first []int32
	sums  []int16
}

func (w *recordWriter) check() error {
	switch {
	case !writableName.MatchString(w.Name):
		return errors.New("a record's name may hold only letters, digits, _ and -, with no accents")
	case len(w.Signals) == 0 || !(w.Rate > 0):
		return errors.New("a record needs a signal and a sampling rate")
	}
	_, err := ParseHeader(bytes.NewReader(w.headerText()))
	return err
}

func (w *recordWriter) add(out io.Writer, piece [][]float64) error {
	if len(piece) != len(w.Signals) {
		return fmt.Errorf("a piece holds %d signals, and the header %d", len(piece), len(w.Signals))
	}
	frames := len(piece[0])
	encoded := make([]byte, 4*frames*len(piece))
	for s, values := range piece {
		if len(values) != frames {
			return errors.New("the signals of a piece differ in length")
		}
		gain, baseline := writtenGain(w.Signals[s]), float64(w.Signals[s].Baseline)
		for i, v := range values {
			stored := int32(math.MinInt32) // missing
			if steps := math.Round(v*gain) + baseline; math.Abs(steps) <= math.MaxInt32 {
				stored = int32(steps)
			} else if !math.IsNaN(v) {
				return fmt.Errorf("signal %d, frame %d: %g does not fit in 32 bits at a gain of %g", s, w.Frames+int64(i), v, gain)
			}
			if w.Frames == 0 && i == 0 {
				w.first[s] = stored
			}
			w.sums[s] += int16(stored)
			binary.LittleEndian.PutUint32(encoded[4*(i*len(piece)+s):], uint32(stored))
		}
	}
	w.Frames += int64(frames)
	_, err := out.Write(encoded)
	return err
}

func writtenGain(s Signal) float64 {
	if s.Gain == 0 {
		return defaultGain
	}
	return s.Gain
}

// start returns the end of the record line, and the comments. A date with no time can only be one of those.
func (w *recordWriter) start() (fields string, comments []string) {
	day, clock, _ := strings.Cut(w.RecordedAt, "T")
	date, err := time.Parse(time.DateOnly, day)
	switch clock = timeOfDay(cmp.Or(w.TimeOfDay, clock)); {
	case clock != "" && err == nil:
		return " " + clock + date.Format(" 02/01/2006"), w.Comments
	case clock != "":
		return " " + clock, w.Comments
	case err == nil:
		return "", append(slices.Clip(w.Comments), "date: "+day)
	}
	return "", w.Comments
}

func (w *recordWriter) headerText() []byte {
	number := func(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }
	isBreak := func(r rune) bool { return unicode.IsControl(r) && r != '\t' }
	start, comments := w.start()
	text := fmt.Appendf(nil, "%s %d %s %d%s\n", w.Name, len(w.Signals), number(w.Rate), w.Frames, start)
	for i, s := range w.Signals {
		scale := fmt.Sprintf("%s(%d)", number(s.Gain), s.Baseline)
		if units := strings.TrimSpace(s.Units); units != "" {
			scale += "/" + cmp.Or(unfitInUnit.ReplaceAllString(plainUnit.Replace(units), "_"), "?")
		}
		text = fmt.Appendf(text, "%s.dat 32 %s 32 0 %d %d 0 %s\n",
			w.Name, scale, w.first[i], w.sums[i], strings.Join(strings.FieldsFunc(s.Description, unicode.IsControl), " "))
	}
	for _, comment := range comments {
		for line := range strings.FieldsFuncSeq(comment, isBreak) {
			text = fmt.Appendf(text, "# %s\n", line)
		}
	}
	return text
}
