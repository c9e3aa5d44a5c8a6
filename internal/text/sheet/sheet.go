// Package sheet reads CSV as spreadsheets save it: in any encoding, with any
// usual separator, and with other lines above the titles.
package sheet

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/ecgpipe/ecgpipe/internal/text/charset"
)

// Table reads the rows below a row of titles.
type Table struct {
	Titles    []string // as written
	Keys      []string // the titles as Key spells them
	Separator rune
	Above     int // lines before the first row
	reader    *csv.Reader
}

// ErrNoTitles reports that no row near the top was accepted as the titles.
var ErrNoTitles = errors.New("no row of column titles")

// Find looks for the row of titles, below whatever else the sheet starts with.
// Of the separators that make isTitles accept a row, the one that gives the most
// columns wins.
func Find(content string, isTitles func(keys []string) bool) (*Table, error) {
	return find(content, strings.NewReader(""), isTitles)
}

// Stream is Find for a table that is too large to hold.
func Stream(content io.Reader, isTitles func(keys []string) bool) (*Table, error) {
	const headBytes = 1 << 20
	head, err := ReadAll(io.LimitReader(content, headBytes))
	if err != nil {
		return nil, err
	}
	end := bytes.LastIndexByte(head, '\n') + 1
	if len(head) == headBytes && end > 0 && bytes.IndexByte(head, 0) < 0 {
		return find(charset.Decode(head[:end]), io.MultiReader(bytes.NewReader(head[end:]), content), isTitles)
	}
	// Wide characters and old line endings cannot be decoded piecemeal.
	whole, err := ReadAll(io.MultiReader(bytes.NewReader(head), content))
	if err != nil {
		return nil, err
	}
	return Find(charset.Decode(whole), isTitles)
}

func find(head string, tail io.Reader, isTitles func(keys []string) bool) (*Table, error) {
	const searchedLines, longestLine = 100, 1 << 20
	for above := 0; above < searchedLines && head != ""; above++ {
		line, rest, _ := strings.Cut(head, "\n")
		var best *Table
		for _, separator := range ",;\t|" {
			titles, _, err := newTable(strings.NewReader(line[:min(len(line), longestLine)]), separator, 0).Next()
			if err != nil {
				continue
			}
			keys := make([]string, len(titles))
			for i, title := range titles {
				keys[i] = Key(title)
			}
			if isTitles(keys) && (best == nil || len(keys) > len(best.Keys)) {
				best = newTable(io.MultiReader(strings.NewReader(rest), tail), separator, above+1)
				best.Titles, best.Keys = titles, keys
			}
		}
		if best != nil {
			return best, nil
		}
		head = rest
	}
	return nil, ErrNoTitles
}

func newTable(content io.Reader, separator rune, above int) *Table {
	reader := csv.NewReader(content)
	reader.Comma, reader.FieldsPerRecord, reader.ReuseRecord = separator, -1, true
	// With tabs, trimming would swallow empty cells.
	reader.TrimLeadingSpace = separator != '\t'
	return &Table{Separator: separator, reader: reader, Above: above}
}

// Next returns the trimmed cells of the next row that has any, valid until the next call.
func (t *Table) Next() (row []string, line int, err error) {
	for {
		row, err = t.reader.Read()
		if parseErr, ok := errors.AsType[*csv.ParseError](err); ok {
			return nil, t.Above + parseErr.StartLine, parseErr.Err
		} else if err != nil {
			return nil, 0, err
		}
		for i, cell := range row {
			if !isPlain(cell) {
				row[i] = Tidy(charset.Line(cell))
			}
		}
		if slices.ContainsFunc(row, func(cell string) bool { return cell != "" }) {
			line, _ = t.reader.FieldPos(0)
			return row, t.Above + line, nil
		}
	}
}

// isPlain reports whether a cell is ASCII with visible ends, as nearly all are, and so needs no mending.
func isPlain(cell string) bool {
	var bits byte
	for _, b := range []byte(cell) {
		bits |= b
	}
	return cell == "" || bits <= unicode.MaxASCII && cell[0] > ' ' && cell[len(cell)-1] > ' '
}

// Tidy drops what is invisible around a value, and makes no-break spaces plain.
func Tidy(value string) string {
	invisible := func(r rune) bool { return unicode.IsSpace(r) || r == 0 || r == '\ufeff' || r == '\u200b' }
	return strings.ReplaceAll(strings.TrimFunc(value, invisible), "\u00a0", " ")
}

// Key spells "Patient ID" and "patient-id" as "patient_id".
func Key(title string) string {
	isGap := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	return strings.Join(strings.FieldsFunc(strings.ToLower(title), isGap), "_")
}

// Cell returns "" for a column that the table or the row lacks.
func Cell(row []string, column int) string {
	if column < 0 || column >= len(row) {
		return ""
	}
	return row[column]
}
