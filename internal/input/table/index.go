package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/input/timeline"
)

const (
	// An index keeps the place of every so many rows. When it is full, it drops every other.
	firstStride, maxPlaces = 256, 16384
	// So many rows of bare separators are missing samples. Fewer are what spreadsheets leave between rows.
	fewestEmptyRows = 3
)

// Index is what one pass through a file has found. Its size is bounded, whatever the file's.
type Index struct {
	*Table
	Rate     float64 // 0 if the file gives none
	Timeline timeline.Timeline
	Warnings []string

	places []place
	stride int64
}

// rowReader passes over comments and empty rows.
type rowReader struct {
	*lineReader
	separator byte
	start     place // of the row
	cells     []string
	empty     int64 // rows of bare separators just above it
}

func (t *Table) rowsFrom(file io.ReaderAt, start place) *rowReader {
	content := t.encoding.from(file, t.size, start.offset)
	return &rowReader{lineReader: newLineReader(content, start), separator: t.separator}
}

func (r *rowReader) nextRow() error {
	for r.empty = 0; ; {
		r.start = r.place
		line, err := r.next()
		if err != nil {
			return err
		}
		if isComment(line) {
			continue
		}
		// pandas writes "" for the missing sample of a lone column.
		if r.cells = split(r.cells[:0], line, r.separator); filled(r.cells) > 0 || line == `""` {
			return nil
		}
		if len(r.cells) > 1 || r.separator == oneColumn {
			r.empty++
		}
	}
}

// Scan goes through the rows. The caller's rate, or 0, serves where the file's times do not.
func (t *Table) Scan(file io.ReaderAt, givenRate float64) (*Index, error) {
	light := *t
	light.Top = nil
	x := &Index{Table: &light, Rate: t.statedRate, stride: firstStride}
	var times *pace
	if t.axis != nil {
		times = newPace(t.axis)
	}
	var odd error // about a line that is no row, which may be a footer
	var passedEmpty bool
	rows := t.rowsFrom(file, t.start)
	for count := int64(0); ; {
		if err := rows.nextRow(); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		isWords := t.isWords(rows.cells)
		err := t.checkRow(rows)
		if err == nil && isWords {
			err = fmt.Errorf("line %d: %.40q %w", rows.line, strings.Join(rows.cells, " "), errNoNumber)
		} else if err == nil && odd == nil && times != nil && !times.add(rows.cells[t.axis.column], rows.line) {
			err = fmt.Errorf("line %d: %.40q is no time or sample number", rows.line, rows.cells[t.axis.column])
		}
		if err != nil && isWords {
			odd = cmp.Or(odd, err)
			continue
		} else if err = cmp.Or(odd, err); err != nil {
			return nil, err
		}
		x.keep(count, rows.start)
		if count++; times == nil {
			if rows.empty < fewestEmptyRows {
				passedEmpty, rows.empty = passedEmpty || rows.empty > 0, 0
			}
			if err := x.Timeline.Add(x.Timeline.Frames()+rows.empty, 1); err != nil {
				return nil, err
			}
		}
	}
	if x.places == nil {
		return nil, cmp.Or(odd, ErrNoSamples)
	}
	if odd != nil {
		x.Warnings = append(x.Warnings, "the text below the last row of samples is ignored")
	}
	if passedEmpty {
		x.Warnings = append(x.Warnings, "empty rows are passed over; write NaN if they are missing samples")
	}
	if times == nil {
		return x, nil
	}
	err := times.settle(x, cmp.Or(t.statedRate, givenRate))
	if err == nil && t.statedRate != 0 && x.Rate != t.statedRate {
		err = fmt.Errorf("it states a rate of %g Hz, but its times give %g Hz", t.statedRate, x.Rate)
	}
	return x, err
}

// isWords tells a line that starts with a word where a row has a number.
func (t *Table) isWords(cells []string) bool {
	first := t.columns[0]
	if t.axis != nil {
		first = min(first, t.axis.column)
	}
	cell := cells[0]
	if first < len(cells) {
		cell = cells[first]
	}
	return cell != "" && !strings.Contains("0123456789+-.,[\xe2", cell[:1]) && !isMissing(cell) && !isNumber(cell)
}

func (t *Table) checkRow(r *rowReader) error {
	switch n := len(r.cells); {
	case n < t.width && !r.ended:
		return fmt.Errorf("line %d has %d of %d cells; the file looks cut short", r.line, n, t.width)
	case n < t.width || filled(r.cells) > max(t.width, t.widest):
		return fmt.Errorf("line %d has %d cells, not %d", r.line, max(filled(r.cells), min(n, t.width)), t.width)
	case r.ended || n > t.width:
	default:
		last := r.cells[n-1]
		if last == "" || last == "-" || !isMissing(last) && decimalsOf(last) < t.decimals {
			return fmt.Errorf("line %d ends inside a number; the file looks cut short", r.line)
		}
	}
	return nil
}

func (x *Index) keep(row int64, at place) {
	if row%x.stride != 0 {
		return
	}
	if len(x.places) == maxPlaces {
		for i := range maxPlaces / 2 {
			x.places[i] = x.places[2*i]
		}
		x.places, x.stride = x.places[:maxPlaces/2], 2*x.stride
	}
	x.places = append(x.places, at)
}

// Decode is the Decode of an [ecg.Source].
func (x *Index) Decode(file io.ReaderAt, signals []int, from, to int64) ([][]float64, error) {
	values := make([][]float64, len(signals))
	for k := range values {
		values[k] = timeline.Missing(to - from)
	}
	runs := slices.Collect(x.Timeline.Within(from, to))
	if runs == nil {
		return values, nil
	}
	row := runs[0].Stored / x.stride * x.stride
	rows := x.rowsFrom(file, x.places[row/x.stride])
	for _, run := range runs {
		for ; row < run.Stored+run.Length; row++ {
			if err := rows.nextRow(); errors.Is(err, io.EOF) || err == nil && len(rows.cells) < x.width {
				return nil, errors.New("the file changed while it was read")
			} else if err != nil {
				return nil, err
			}
			if row < run.Stored {
				continue
			}
			for k, i := range signals {
				cell := rows.cells[x.columns[i]]
				value, err := x.marks[i].parse(cell)
				if err != nil {
					return nil, fmt.Errorf("line %d, column %d: %.40q %w", rows.line, x.columns[i]+1, cell, err)
				}
				values[k][run.Frame-from+row-run.Stored] = value
			}
		}
	}
	return values, nil
}
