package labels

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/input/sheet"
)

// extraColumns returns the places and distinct titles of the columns that are neither the key nor one of ours.
func (f *File) extraColumns(key int) (columns []int, titles []string) {
	taken := map[string]bool{}
	for i, title := range f.table.Titles {
		if i == key || f.holdsValue(i) {
			continue
		}
		if title == "" {
			// The first is the row number that pandas and R write.
			if i == 0 || !slices.ContainsFunc(f.lines, func(l line) bool { return sheet.Cell(l.cells, i) != "" }) {
				continue
			}
			title = fmt.Sprint("column_", i+1)
		}
		for taken[title] {
			title += fmt.Sprint("_", i+1)
		}
		taken[title] = true
		columns, titles = append(columns, i), append(titles, title)
	}
	return columns, titles
}

// extraCells keeps words such as NA and "-", which may be values in a column of text.
func extraCells(l line, columns []int) []string {
	cells := make([]string, len(columns))
	for i, column := range columns {
		switch value := sheet.Cell(l.cells, column); strings.ToLower(value) {
		case "n/a", "#n/a", "<na>":
		default:
			cells[i] = value
		}
	}
	return cells
}

var (
	decimal        = regexp.MustCompile(`^[-+]?((0|[1-9]\d*)(\.\d*)?|\.\d+)([eE][-+]?\d+)?$`)
	groupedByComma = regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`)
	groupedByPoint = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}\.\d{3}$`)
)

// ParseNumber returns nil for what is no plain number, and for codes that a
// number would not give back: those with leading zeros or over 15 digits.
func ParseNumber(value string) *float64 {
	const exactDigits = 15
	digits := strings.TrimLeft(value, "+-")
	if !decimal.MatchString(value) || IsDigits(digits) && len(digits) > exactDigits {
		return nil
	}
	number, err := strconv.ParseFloat(value, 64)
	if err != nil {
		return nil
	}
	return &number
}

// mendDecimalCommas gives points to a column of numbers such as 0,04, unless every comma could part thousands.
func mendDecimalCommas(rows []*row, column int) (mended bool) {
	withPoint := func(value string) string { return strings.Replace(value, ",", ".", 1) }
	certain := false
	for _, r := range rows {
		value := Known(r.extra[column])
		if value != "" && (strings.Contains(value, ".") || ParseNumber(withPoint(value)) == nil) {
			return false
		}
		certain = certain || strings.Contains(value, ",") && !groupedByComma.MatchString(value)
	}
	if certain {
		for _, r := range rows {
			r.extra[column] = withPoint(r.extra[column])
		}
	}
	return certain
}

// warnOfNumbers names a cell that keeps a column of numbers as text, or whose point may part thousands.
func (j *joiner) warnOfNumbers(rows []*row, column int, title string) {
	var words, grouped []*row
	numbers, decimals := 0, 0
	for _, r := range rows {
		switch value := Known(r.extra[column]); {
		case value == "":
		case ParseNumber(value) == nil:
			words = append(words, r)
		case groupedByPoint.MatchString(value):
			numbers, grouped = numbers+1, append(grouped, r)
		case strings.Contains(value, "."):
			numbers, decimals = numbers+1, decimals+1
		default:
			numbers++
		}
	}
	if words != nil && numbers > len(words) {
		j.warnf("line %d: %.40q is no plain number, so the column %.80s is text",
			words[0].line, words[0].extra[column], title)
	} else if words == nil && grouped != nil && decimals == 0 && j.table.Separator == ';' {
		j.warnf("line %d: the point in the %.80s %s is read as a decimal point",
			grouped[0].line, title, grouped[0].extra[column])
	}
}
