package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/text/charset"
)

// A table with a lead a row is turned in memory. More rows than this are recordings or beats, and no leads.
const maxTurnedBytes, maxTurnedRows = 16 << 20, 17

var errWide = errors.New("a row must be one sample of each lead")

// turn returns a table that has a lead a row with a lead a column, or nil for any other text.
func turn(file io.ReaderAt, size int64) ([]byte, error) {
	if size > maxTurnedBytes {
		return nil, nil
	}
	raw, err := io.ReadAll(io.NewSectionReader(file, 0, size))
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	var lines []string
	for line := range strings.Lines(charset.Decode(raw)) {
		switch line = strings.TrimSuffix(line, "\n"); {
		case strings.Trim(line, " \t,;|") == "" || lines != nil && isComment(line):
		case lines == nil && (len(strings.TrimRight(line, " \t,;|")) < 2*maxColumns || isComment(line)):
			out.WriteString("# " + strings.TrimRight(line, " \t,;|") + "\n")
		case len(lines) == maxTurnedRows:
			return nil, nil
		default:
			lines = append(lines, line)
		}
	}
	separator := separatorOf(lines)
	var rows [][]string
	for i, line := range lines {
		row := split(nil, line, separator)
		if i == 0 && len(lines) > 1 && len(row) > 2 && !isValue(row[2]) && !isMissing(row[2]) {
			if slices.ContainsFunc(row[1:min(len(row), maxColumns)], isLabelTitle) || isTitledAs(row[0], recordWords) {
				return nil, nil // a row is a recording
			}
			continue // titles, such as t1, t2, t3
		}
		if rows = append(rows, row); len(row) <= maxColumns {
			return nil, nil
		} else if len(row) != len(rows[0]) {
			return nil, fmt.Errorf("it has a lead a row, but one row has %d cells and another %d", len(rows[0]), len(row))
		}
	}
	if rows == nil {
		return nil, nil
	}
	length := filled(slices.MaxFunc(rows, func(a, b []string) int { return filled(a) - filled(b) }))
	for i := range length {
		// pandas numbers the rows, under an empty corner.
		if i == 0 && len(rows) > 1 && rows[0][0] == "" && rows[1][0] == "0" {
			continue
		}
		for _, row := range rows {
			out.WriteString(`"` + row[i] + `";`)
		}
		out.WriteByte('\n')
	}
	return out.Bytes(), nil
}
