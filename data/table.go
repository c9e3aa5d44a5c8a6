package data

import (
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"
	"unicode"
)

const maxTableBytes = 256 << 20

// table reads CSV as spreadsheets save it.
type table struct {
	titles    []string // as columnKey spells them
	separator rune
	reader    *csv.Reader
	above     int // lines before the reader's first
}

var errNoTitles = errors.New("no row of column titles")

// findTable looks for the row of titles, below whatever else the sheet starts
// with. Of the separators that make isTitles accept a row, the one that gives
// the most columns wins.
func findTable(content string, isTitles func(titles []string) bool) (*table, error) {
	const searchedLines, longestLine = 100, 1 << 20
	for above := 0; above < searchedLines && content != ""; above++ {
		line, rest, _ := strings.Cut(content, "\n")
		var best *table
		for _, separator := range ",;\t|" {
			titles, _, err := newTable(line[:min(len(line), longestLine)], separator, 0).next()
			if err != nil {
				continue
			}
			keys := make([]string, len(titles))
			for i, title := range titles {
				keys[i] = columnKey(title)
			}
			if isTitles(keys) && (best == nil || len(keys) > len(best.titles)) {
				best = newTable(rest, separator, above+1)
				best.titles = keys
			}
		}
		if best != nil {
			return best, nil
		}
		content = rest
	}
	return nil, errNoTitles
}

func newTable(content string, separator rune, above int) *table {
	reader := csv.NewReader(strings.NewReader(content))
	reader.Comma, reader.FieldsPerRecord, reader.ReuseRecord = separator, -1, true
	// With tabs, trimming would swallow empty cells.
	reader.TrimLeadingSpace = separator != '\t'
	return &table{separator: separator, reader: reader, above: above}
}

// next returns the trimmed cells of the next row that has any, valid until the next call.
func (t *table) next() (row []string, line int, err error) {
	for {
		row, err = t.reader.Read()
		if parseErr, ok := errors.AsType[*csv.ParseError](err); ok {
			return nil, t.above + parseErr.StartLine, parseErr.Err
		} else if err != nil {
			return nil, 0, io.EOF
		}
		for i := range row {
			row[i] = tidy(row[i])
		}
		if slices.ContainsFunc(row, func(cell string) bool { return cell != "" }) {
			line, _ = t.reader.FieldPos(0)
			return row, t.above + line, nil
		}
	}
}

// tidy drops what is invisible around a value, and makes no-break spaces plain.
func tidy(value string) string {
	invisible := func(r rune) bool { return unicode.IsSpace(r) || r == 0 || r == '\ufeff' || r == '\u200b' }
	return strings.ReplaceAll(strings.TrimFunc(value, invisible), "\u00a0", " ")
}

// columnKey spells "Patient ID" and "patient-id" as "patient_id".
func columnKey(title string) string {
	words := strings.FieldsFunc(strings.ToLower(title), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	return strings.Join(words, "_")
}

// cell returns "" for a column that the table or the row lacks.
func cell(row []string, column int) string {
	if column < 0 || column >= len(row) {
		return ""
	}
	return row[column]
}

// wholeNumber undoes what pandas does to a column of integers: 15709.0 is 15709.
func wholeNumber(value string) string {
	if at := strings.IndexAny(value, ".,"); at > 0 && isDigits(value[:at]) && value[at+1:] == "0" {
		return value[:at]
	}
	return value
}
