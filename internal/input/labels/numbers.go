package labels

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	decimal        = regexp.MustCompile(`^[-+]?((0|[1-9]\d*)(\.\d*)?|\.\d+)([eE][-+]?\d+)?$`)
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

// notation is a way of writing numbers: what parts the thousands, and what comes before the fraction.
type notation struct {
	grouped *regexp.Regexp
	point   string
	plain   *strings.Replacer
}

func newNotation(group, point string) notation {
	return notation{
		regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([` + group + ` '’\x{202f}]\d{3})+([` + point + `]\d*)?$`), point,
		strings.NewReplacer(group, "", " ", "", "'", "", "’", "", "\u202f", "", point, "."),
	}
}

var pointNotation, commaNotation = newNotation(",", "."), newNotation(".", ",")

// read returns the cells as plain numbers, or nil if a known one is not in this notation.
func (n notation) read(cells []string) []string {
	plain := slices.Clone(cells)
	for i, cell := range cells {
		if Known(cell) == "" {
			continue
		}
		plain[i] = n.plain.Replace(cell)
		hasGroups := plain[i] != strings.Replace(cell, n.point, ".", 1)
		if ParseNumber(plain[i]) == nil || hasGroups && !n.grouped.MatchString(cell) {
			return nil
		}
	}
	return plain
}

// mendNumbers makes plain numbers of a column such as 0,04 or 1 234.5, if it can be read in only one way.
func (j *joiner) mendNumbers(rows []*row, column int, title string) {
	cells := make([]string, len(rows))
	for i, r := range rows {
		cells[i] = r.extra[column]
	}
	plain, other := pointNotation.read(cells), commaNotation.read(cells)
	if plain == nil && j.table.Separator != ',' { // between commas, 1,2 is more likely a list
		plain = other
	}
	if plain == nil || slices.Equal(plain, cells) {
		j.warnOfNumbers(rows, column, title)
		return
	}
	for i, r := range rows {
		if other != nil && other[i] != plain[i] {
			j.warnf("line %d: %.40q could be %s or %s, so the column %.80s is text", r.line, cells[i], plain[i], other[i], title)
			return
		}
	}
	for i, r := range rows {
		r.extra[column] = plain[i]
	}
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
