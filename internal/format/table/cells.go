package table

import (
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/ecgpipe/ecgpipe/internal/text/charset"
	"github.com/ecgpipe/ecgpipe/internal/text/sheet"
)

// spaces is the separator that stands for any run of spaces and tabs.
const spaces = ' '

// split appends a line's cells, without their quotes and padding.
func split(cells []string, line string, separator byte) []string {
	if separator == spaces {
		line = strings.Trim(line, " \t")
	}
	for start, i, quoted := 0, 0, false; ; i++ {
		switch {
		case i == len(line):
			return append(cells, tidy(line[start:]))
		case line[i] == '"':
			quoted = !quoted
		case quoted:
		case line[i] == separator, separator == spaces && line[i] == '\t':
			if separator != spaces || i > start {
				cells = append(cells, tidy(line[start:i]))
			}
			start = i + 1
		}
	}
}

// splitRow is split for a row of samples, without the comment that LabChart puts at its end.
func splitRow(cells []string, line string, separator byte) []string {
	if at := strings.Index(line, "#*"); at > 0 {
		line = strings.TrimRight(line[:at], " ")
		line = strings.TrimSuffix(strings.TrimSuffix(line, "\t"), string(separator))
	}
	return split(cells, line, separator)
}

// isVoid tells a row that holds only missing samples.
func isVoid(line string) bool {
	for cell := range strings.FieldsFuncSeq(line, func(r rune) bool { return strings.ContainsRune(",;|\t \"", r) }) {
		if !isMissing(cell) {
			return false
		}
	}
	return true
}

func tidy(cell string) string {
	isDigit := func(b byte) bool { return b >= '0' && b <= '9' }
	if cell == "" || isDigit(cell[len(cell)-1]) && (isDigit(cell[0]) || cell[0] == '-') {
		return cell
	}
	return sheet.Tidy(strings.Trim(sheet.Tidy(norm.NFKC.String(charset.Line(cell))), `"'`))
}

// filled returns the number of cells up to the last that is not empty.
func filled(cells []string) int {
	n := len(cells)
	for n > 0 && cells[n-1] == "" {
		n--
	}
	return n
}

var missingWords = strings.Fields("nan -nan na n/a #n/a <na> null none nat - -- ?")

func isMissing(cell string) bool {
	return cell == "" || len(cell) <= 4 && slices.Contains(missingWords, strings.ToLower(cell))
}

// isNumber reports whether a cell is a number in anyone's spelling.
func isNumber(cell string) bool {
	_, err := marks{}.parse(cell)
	return err == nil && !isMissing(cell)
}

// isValue reports whether a cell is a number or a time of day.
func isValue(cell string) bool {
	_, isClock := parseClock(cell)
	return isClock || isNumber(cell)
}

// marks is what the top of a file shows of how it writes a column's numbers.
type marks struct {
	dot, comma bool // it is a decimal mark for certain
	large      bool // there are whole numbers of three digits, beside which 1,234 may be over a thousand
}

var (
	groupedByComma = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$`)
	groupedByDot   = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$`)
	groupedBySpace = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([ '’\x{a0}\x{202f}]\d{3})+([.,]\d*)?$`)
	groupGap       = regexp.MustCompile(`[ '’\x{a0}\x{202f}]`)

	errNoNumber  = errors.New("is not a number")
	errAmbiguous = errors.New("may have a decimal mark or a thousands separator; save the numbers without the latter")
)

// marksOf returns each column's. A decimal mark that one shows holds for all.
func marksOf(rows [][]string, width int) []marks {
	all, dot, comma := make([]marks, width), false, false
	for column := range all {
		for _, row := range rows {
			if isNumber(row[column]) {
				all[column].note(row[column])
			}
		}
		dot, comma = dot || all[column].dot, comma || all[column].comma
	}
	for column := range all {
		all[column].dot, all[column].comma = dot, comma
	}
	return all
}

func (m *marks) note(cell string) {
	cell = strings.Replace(cell, "\u2212", "-", 1)
	dot, comma := strings.LastIndexByte(cell, '.'), strings.LastIndexByte(cell, ',')
	switch {
	case dot > comma:
		m.dot = m.dot || comma >= 0 || !groupedByDot.MatchString(cell)
	case comma > dot:
		m.comma = m.comma || dot >= 0 || !groupedByComma.MatchString(cell)
	default:
		m.large = m.large || len(strings.TrimLeft(cell, "+-")) == 3
	}
}

// parse returns NaN for a missing value.
func (m marks) parse(cell string) (float64, error) {
	dot, comma := strings.LastIndexByte(cell, '.'), strings.LastIndexByte(cell, ',')
	mark, grouped, isDecimal, otherIs := ".", groupedByDot, m.dot, m.comma
	if comma > dot {
		mark, grouped, isDecimal, otherIs = ",", groupedByComma, m.comma, m.dot
	}
	switch plain := strings.Replace(cell, "\u2212", "-", 1); {
	case dot >= 0 && comma >= 0:
		if groupedByComma.MatchString(plain) {
			cell = strings.ReplaceAll(plain, ",", "")
		} else if groupedByDot.MatchString(plain) {
			cell = strings.ReplaceAll(plain, ".", "")
		}
	case dot == comma, isDecimal, !otherIs && !m.large, !grouped.MatchString(plain):
	case otherIs:
		cell = strings.ReplaceAll(plain, mark, "")
	default:
		return 0, errAmbiguous
	}
	if comma >= 0 {
		cell = strings.Replace(cell, ",", ".", 1)
	}
	if value, err := strconv.ParseFloat(cell, 64); err == nil {
		return value, nil
	}
	if isMissing(cell) {
		return math.NaN(), nil
	}
	if cell = strings.ReplaceAll(cell, "\u2212", "-"); groupedBySpace.MatchString(cell) {
		cell = groupGap.ReplaceAllString(cell, "")
	}
	if value, err := strconv.ParseFloat(cell, 64); err == nil {
		return value, nil
	}
	return 0, errNoNumber
}

// parseAll leaves out what is no number.
func (m marks) parseAll(cells []string) (values []float64) {
	for _, cell := range cells {
		if value, err := m.parse(cell); err == nil {
			values = append(values, value)
		}
	}
	return values
}

// separatorOf returns the separator that most of the lines have.
func separatorOf(lines []string) byte {
	most := func(holds func(line string) bool) bool {
		n := 0
		for _, line := range lines {
			if holds(line) {
				n++
			}
		}
		return 2*n > len(lines)
	}
	parts := func(separator byte) func(string) bool {
		return func(line string) bool { return len(splitRow(nil, line, separator)) > 1 }
	}
	// As in "0,5 1,25", unlike "1, 2" and "2024-01-31 10:00:00,5".
	spaced := func(line string) bool {
		cells := split(nil, line, spaces)
		return len(cells) > 1 && !slices.ContainsFunc(cells, func(cell string) bool {
			return !isNumber(cell) && !isMissing(cell) || strings.Trim(cell, ",") != cell
		})
	}
	switch {
	case most(parts(';')):
		return ';'
	case most(parts('|')):
		return '|'
	case most(func(line string) bool { return strings.Contains(line, ",\t") }):
		return ','
	case most(parts('\t')) && !most(func(line string) bool { return spaced(line) && filled(split(nil, line, '\t')) == 1 }):
		return '\t'
	case most(parts(',')) && !most(spaced):
		return ','
	case most(parts(spaces)):
		return spaces
	}
	return oneColumn
}

// oneColumn is a separator that no line has.
const oneColumn = '\n'
