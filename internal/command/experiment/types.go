package experiment

import (
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/text"
)

// showingTypes returns the lines with ".0" after the first number of each column that would pass for integers.
func showingTypes(lines []string) []string {
	columns, first := make([]text.LateFraction, columnCount), slices.Repeat([]int{-1}, columnCount)
	for i, line := range lines {
		for c, cell := range strings.Split(line, ",") {
			if columns[c].Add(strings.Trim(cell, "-0123456789") == ""); cell != "" && first[c] < 0 {
				first[c] = i
			}
		}
	}
	lines = slices.Clone(lines)
	for c := range columns {
		if columns[c].Found() && first[c] < text.SampledRows {
			cells := strings.Split(lines[first[c]], ",")
			cells[c] += ".0"
			lines[first[c]] = strings.Join(cells, ",")
		}
	}
	return lines
}
