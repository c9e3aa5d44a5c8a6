package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ecgpipe/ecgpipe/ecg"
)

// isOneColumn tells one column with a decimal comma from two of whole numbers. Where neither the
// numbers nor the given count of leads tell, it also returns the doubt, which only two titles lift.
func isOneColumn(lines []topLine, lower []string, leads int) (isOne bool, doubt error) {
	var wholes, fractions []float64
	padded, fit := false, 0
	for _, line := range lower {
		whole, fraction, parted := strings.Cut(strings.TrimSpace(line), ",")
		if !isNumber(whole+"."+fraction) || strings.Contains(line, `"`) {
			continue
		}
		fit++
		padded = padded || whole == "-0" || len(fraction) > 1 && fraction[0] == '0'
		if parted {
			w, _ := strconv.ParseFloat(whole, 64)
			f, _ := strconv.ParseFloat(fraction, 64)
			wholes, fractions = append(wholes, w), append(fractions, f)
		}
	}
	if 10*fit < 9*len(lower) {
		return false, nil
	}
	first := slices.IndexFunc(lines, func(line topLine) bool { return isNumber(tidy(line.text)) })
	title := tidy(lines[max(0, first-1)].text)
	hasOneTitle := first > 0 && !strings.Contains(title, ",") && !isComment(title) && !isRemark(title)
	switch {
	case padded, hasOneTitle && namesLead(title):
		return true, nil
	case len(wholes) < 50 || areTwoColumns(wholes, fractions), leads == 2,
		first > 0 && strings.Count(title, ",") == 1 && !isRemark(title) && !isComment(title):
		return false, nil
	case leads == 1, hasOneTitle:
		return true, nil
	}
	return false, fmt.Errorf("may be one number with a decimal comma or two numbers, and %w", ecg.ErrNoLeadNames)
}

// areTwoColumns reports whether the first counts, or the second follows on while the first moves, as decimals do not.
func areTwoColumns(first, second []float64) bool {
	var mean, spread, steps, moves float64
	for _, v := range second {
		mean += v / float64(len(second))
	}
	for i := 1; i < len(second); i++ {
		spread += (second[i] - mean) * (second[i] - mean) / float64(len(second))
		if first[i] != first[i-1] {
			steps, moves = steps+(second[i]-second[i-1])*(second[i]-second[i-1]), moves+1
		}
	}
	follows := steps > 0 && steps/moves <= spread || slices.Max(second) <= 1 && spread < 0.2 // as a marker does
	return follows || slices.IsSorted(first) && moves > 5 || first[0] > 9e8
}

// raggedSeparator returns the separator of titles such as "ecg,marker" above rows that mostly have one cell.
func raggedSeparator(lines []topLine) byte {
	first := slices.IndexFunc(lines, func(line topLine) bool { return line.text[0] <= '9' && line.text[0] >= '-' })
	if first > 0 && !isRemark(lines[first-1].text) {
		for _, separator := range []byte(";\t,") {
			titles := split(nil, lines[first-1].text, separator)
			if len(titles) > 1 && namesLead(titles[0]) && !isUnit(bareUnit(titles[1])) &&
				!slices.ContainsFunc(lines[first:], func(line topLine) bool {
					return separator == ',' && strings.Contains(line.text, ",") && isNumber(line.text)
				}) {
				return separator
			}
		}
	}
	return oneColumn
}
