package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/text/sheet"
)

// Scan goes through the rows, and checks what was guessed from the top of the file.
// The caller's rate, or 0, serves where the file gives none that an ECG can have.
func (t *Table) Scan(file io.ReaderAt, givenRate float64) (*Index, error) {
	own := *t
	own.Top, own.columns, own.axes = nil, slices.Clone(t.columns), slices.Clone(t.axes)
	s := newScanner(&own)
	if err := s.run(file); err != nil {
		return nil, err
	}
	for _, c := range s.climbs {
		if c.isLead() {
			own.axes = slices.DeleteFunc(own.axes, func(a *axis) bool { return a == c.axis })
			own.columns[slices.IndexFunc(own.columns, func(other column) bool { return other.axis == c.axis })].axis = nil
		}
	}
	if own.gather(); own.axis != t.axis {
		return own.Scan(file, givenRate)
	}
	own.columns = slices.DeleteFunc(own.columns, func(c column) bool { return !c.isSignal() })
	if len(own.columns) == 0 {
		return nil, ErrNoSamples
	} else if s.unstamped != nil {
		return nil, s.unstamped
	}
	return s.Index, s.settleRate(givenRate)
}

// scanner is one pass through the rows.
type scanner struct {
	*Index
	rows      int64
	times     *pace // nil without an axis
	climbs    []*climb
	keys      []key
	blanks    []*column
	unstamped error // about the first row without a stamp

	passedEmpty bool
}

func newScanner(t *Table) *scanner {
	s := &scanner{Index: &Index{Table: t, stride: firstStride}, keys: slices.Clone(t.keys)}
	if t.axis != nil {
		s.times = newPace(t.axis)
	}
	for i, c := range t.columns {
		if c.axis != nil {
			s.climbs = append(s.climbs, &climb{axis: c.axis})
		} else if c.isBlank {
			s.blanks = append(s.blanks, &t.columns[i])
		}
	}
	return s
}

func (s *scanner) run(file io.ReaderAt) error {
	var odd error // about a line that is no row, which may be a footer
	var above []string
	rows := s.rowsFrom(file, s.start)
	for {
		above, rows.cells = rows.cells, above
		if err := rows.nextRow(); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		if s.isWords(rows.cells) {
			odd = cmp.Or(odd, s.checkWidth(rows),
				fmt.Errorf("line %d: %.40q %w", rows.line, strings.Join(rows.cells, " "), errNoNumber))
			continue
		} else if odd != nil {
			return odd
		}
		if !rows.ended {
			if isCut, mayBe := s.judgeEnd(rows.cells, above); isCut {
				s.warn("the file looks cut short inside line %d, which is dropped", rows.line)
				break
			} else if mayBe {
				s.warn("line %d has no ending, so its last number may have lost a digit", rows.line)
			}
		}
		if err := s.add(rows); err != nil {
			return err
		}
	}
	if s.places == nil {
		return cmp.Or(odd, ErrNoSamples)
	}
	if odd != nil {
		s.warn("the text below the last row of samples is ignored")
	}
	if s.passedEmpty {
		s.warn("empty rows are passed over; write NaN if they are missing samples")
	}
	if rows.repeated > 0 && s.times == nil {
		s.warn("line %d repeats the titles; the rows below it are taken to go on from those above", rows.repeated)
	}
	return nil
}

func (s *scanner) add(r *rowReader) error {
	if err := s.checkWidth(r); err != nil {
		return err
	}
	for i := range s.keys {
		if err := s.keys[i].check(r.cells, r.line); err != nil {
			return err
		}
	}
	for _, c := range s.climbs {
		c.add(sheet.Cell(r.cells, c.axis.column))
	}
	s.blanks = slices.DeleteFunc(s.blanks, func(c *column) bool {
		cell := sheet.Cell(r.cells, c.place)
		if isMissing(cell) {
			return false
		}
		c.isBlank, c.stays = !isNumber(cell), false
		return true
	})
	s.keep(s.rows, r.start)
	if s.rows++; s.times != nil {
		if cell := sheet.Cell(r.cells, s.axis.column); !s.times.add(cell, r.line) && s.unstamped == nil {
			s.unstamped = fmt.Errorf("line %d: %.40q is no time or sample number", r.line, cell)
		}
		return nil
	}
	if r.empty < fewestEmptyRows {
		s.passedEmpty, r.empty = s.passedEmpty || r.empty > 0, 0
	}
	return s.Timeline.Add(s.Timeline.Frames()+r.empty, 1)
}

// isWords tells a line that starts with a word where a row has a number.
func (t *Table) isWords(cells []string) bool {
	first := 0
	if at := slices.IndexFunc(t.columns, column.isSignal); at >= 0 {
		first = t.columns[at].place
	}
	if t.axis != nil {
		first = min(first, t.axis.column)
	}
	cell := cells[0]
	if first < len(cells) {
		cell = cells[first]
	}
	return cell != "" && !strings.Contains("0123456789+-.,[\xe2", cell[:1]) && !isMissing(cell) && !isNumber(cell)
}

// checkWidth lets a row end in a remark. A number there would be a column that is lost, or one that has slipped.
func (t *Table) checkWidth(r *rowReader) error {
	n := len(r.cells)
	if n < t.fewest || n > t.width && !isComment(r.cells[t.width]) && slices.ContainsFunc(r.cells[t.width:], isValue) {
		return fmt.Errorf("line %d has %d cells, not %d", r.line, max(filled(r.cells), min(n, t.fewest)),
			min(t.width, max(n, t.fewest)))
	}
	return nil
}

func (s *scanner) settleRate(given float64) error {
	stated := s.stated.rate
	if stated != 0 && stated != given && !isECGRate(stated) {
		if s.times == nil || s.axis.seconds == 0 {
			if err := s.refuseRate("it states", stated, given); err != nil {
				return err
			}
		}
		stated = 0
	}
	if s.Rate = stated; s.times == nil {
		return nil
	}
	err := s.times.settle(s.Index, cmp.Or(stated, given))
	if err == nil && stated != 0 && s.Rate != stated {
		err = fmt.Errorf("it states a rate of %g Hz, but its times give %g Hz", stated, s.Rate)
	}
	return err
}

// refuseRate lets a rate that no ECG has give way to the given one, and fails if there is none.
func (x *Index) refuseRate(source string, rate, given float64) error {
	if given == 0 {
		return fmt.Errorf("%s %.6g Hz, which no ECG has, so %w", source, rate, ecg.ErrNoRate)
	}
	x.warn("%s %.6g Hz, which no ECG has, so %g Hz is used", source, rate, given)
	return nil
}

func (x *Index) warn(format string, values ...any) {
	x.Warnings = append(x.Warnings, fmt.Sprintf(format, values...))
}
