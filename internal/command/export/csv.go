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
		line = append(appendText(line, c.name), ',')
	}
	for _, name := range t.features {
		line = append(appendText(line, name), ',')
	}
	if err := endLine(); err != nil {
		return err
	}
	styles, err := t.csvStyles(ctx)
	if err != nil {
		return err
	}
	return t.each(ctx, func(r row, tensor []float64) error {
		for i, c := range t.columns {
			line = append(styles[i].appendValue(line, c.value(r)), ',')
		}
		for i, v := range tensor {
			line = append(styles[len(t.columns)+i].appendNumber(line, v), ',')
		}
		return endLine()
	})
}

// appendValue appends a column's value. Null is empty.
func (s csvStyle) appendValue(line []byte, value any) []byte {
	switch v := value.(type) {
	case string:
		if s.marked && v != "" && guessType(v) != textCell {
			v = "'" + v
		}
		return appendText(line, v)
	case []string:
		return s.appendValue(line, strings.Join(v, listSeparator))
	case int32:
		return strconv.AppendInt(line, int64(v), 10)
	case bool:
		return strconv.AppendBool(line, v)
	case *bool:
		if v != nil {
			return strconv.AppendBool(line, *v)
		}
	case *int64:
		if v == nil {
			return s.appendNumber(line, math.NaN())
		}
		return strconv.AppendInt(line, *v, 10)
	case *float64:
		if v == nil {
			return s.appendNumber(line, math.NaN())
		}
		return s.appendNumber(line, *v)
	}
	return line
}

func (s csvStyle) appendNumber(line []byte, v float64) []byte {
	bits := 64
	if s.single {
		v, bits = float64(float32(v)), 32
	}
	switch {
	case math.IsNaN(v) && !s.nan:
		return line
	case math.IsInf(v, 1):
		return append(line, "inf"...)
	case math.IsInf(v, -1):
		return append(line, "-inf"...)
	case !isWhole(v):
		return strconv.AppendFloat(line, v, 'g', -1, bits)
	}
	// A user's 10000032 is not 1.0000032e+07.
	if line = strconv.AppendFloat(line, v, 'f', -1, bits); s.point {
		line = append(line, ".0"...)
	}
	return line
}

func isWhole(v float64) bool { return v == math.Trunc(v) && math.Abs(v) < 1e15 }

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
