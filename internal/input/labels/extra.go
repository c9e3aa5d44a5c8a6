package labels

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/text/sheet"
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
