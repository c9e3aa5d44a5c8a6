package export

import (
	"context"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/text"
)

// writeCSV builds its lines itself, since encoding/csv would need a string for each number.
func (t *table) writeCSV(ctx context.Context, out io.Writer) error {
	var line []byte
	endLine := func() error {
		line[len(line)-1] = '\n' // in place of the last comma
		_, err := out.Write(line)
		line = line[:0]
		return err
	}
	for _, c := range t.columns {
		line = appendCell(line, c.name)
	}
	for _, name := range t.features {
		line = appendCell(line, name)
	}
	if err := endLine(); err != nil {
		return err
	}
	bits := 64
	if t.opts.Float32 {
		bits = 32
	}
	return t.each(ctx, func(r row, tensor []float64) error {
		for _, c := range t.columns {
			line = appendCell(line, c.value(r))
		}
		for _, v := range tensor {
			if !math.IsNaN(v) {
				line = strconv.AppendFloat(line, v, 'g', -1, bits)
			}
			line = append(line, ',')
		}
		return endLine()
	})
}

// appendCell appends a column's value and a comma. Null is empty.
func appendCell(line []byte, value any) []byte {
	switch v := value.(type) {
	case string:
		line = appendText(line, v)
	case []string:
		line = appendText(line, strings.Join(v, listSeparator))
	case int32:
		line = strconv.AppendInt(line, int64(v), 10)
	case bool:
		line = strconv.AppendBool(line, v)
	case *bool:
		if v != nil {
			line = strconv.AppendBool(line, *v)
		}
	case *float64:
		if v != nil && *v == math.Trunc(*v) && math.Abs(*v) < 1e15 {
			line = strconv.AppendFloat(line, *v, 'f', -1, 64) // a user's 10000032 is not 1.0000032e+07
		} else if v != nil {
			line = strconv.AppendFloat(line, *v, 'g', -1, 64)
		}
	}
	return append(line, ',')
}

// appendText keeps text from acting as a spreadsheet formula or a terminal code.
func appendText(line []byte, s string) []byte {
	s = text.Printable(s)
	if strings.IndexAny(strings.TrimSpace(s), "=+-@") == 0 {
		s = "'" + s
	}
	// Semicolons too, since spreadsheets in many countries split at them.
	if strings.ContainsAny(s, `",;`) {
		s = `"` + strings.ReplaceAll(s, `"`, `""`) + `"`
	}
	return append(line, s...)
}
