package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/format/timeline"
	"github.com/ecgpipe/ecgpipe/internal/text/sheet"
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
	table    *Table
	start    place // of the row
	cells    []string
	empty    int64 // rows of bare separators just above it
	repeated int64 // the first line that repeats one from above the rows
}

func (t *Table) rowsFrom(file io.ReaderAt, start place) *rowReader {
	if t.turned != nil {
		file = bytes.NewReader(t.turned)
	}
	content := t.encoding.from(file, t.size, start.offset)
	return &rowReader{lineReader: newLineReader(content, start), table: t}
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
		if line != "" && (line[0] > '9' || line[0] < '-') && slices.Contains(r.table.heading, line) {
			r.repeated = cmp.Or(r.repeated, r.line)
			continue
		}
		// pandas writes "" for the missing sample of a lone column.
		if r.cells = splitRow(r.cells[:0], line, r.table.separator); filled(r.cells) > 0 || line == `""` {
			return nil
		}
		if len(r.cells) > 1 || r.table.separator == oneColumn {
			r.empty++
		}
	}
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
			if err := rows.nextRow(); errors.Is(err, io.EOF) || err == nil && len(rows.cells) < x.fewest {
				return nil, errors.New("the file changed while it was read")
			} else if err != nil {
				return nil, err
			}
			if row < run.Stored {
				continue
			}
			for k, i := range signals {
				c := &x.columns[i]
				cell := sheet.Cell(rows.cells, c.place)
				value, err := c.marks.parse(cell)
				if err != nil {
					return nil, fmt.Errorf("line %d, column %d: %.40q %w", rows.line, c.place+1, cell, err)
				}
				values[k][run.Frame-from+row-run.Stored] = value
			}
		}
	}
	return values, nil
}
