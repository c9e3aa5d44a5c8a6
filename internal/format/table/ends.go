package table

import (
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/text/sheet"
)

var countCell = regexp.MustCompile(`(?i)^([1-9]\d{2,})( samples)?$`)

// countsSamples tells a line under the titles that gives each column's length from the first row of samples.
func (t *Table) countsSamples(file io.ReaderAt, line topLine, below []topLine) bool {
	rows := t.rowsOf(below)
	if len(rows) < 2 {
		return false
	}
	count, isSure := 0, false
	for column, cell := range line.cells[:min(len(line.cells), t.width)] {
		cells := columnOf(rows, column)
		match := countCell.FindStringSubmatch(cell)
		if cell == "" || column == 0 && t.width > 1 && match == nil && !isValue(cell) {
			continue
		} else if match == nil {
			return false
		}
		n, _ := strconv.Atoi(match[1])
		values := marks{}.parseAll(cells)
		jumps, jump := stepsOf(values), math.Inf(1)
		if len(jumps) == 0 {
			continue
		} else if !math.IsNaN(values[0]) {
			jump = math.Abs(float64(n) - values[0])
		}
		if match[2] == "" && jump <= slices.Max(jumps) {
			return false
		}
		count = max(count, n)
		isSure = isSure || match[2] != "" ||
			jump > 100*slices.Max(jumps) && slices.ContainsFunc(cells, func(c string) bool { return decimalsOf(c) > 0 })
	}
	if count == 0 || isSure {
		return isSure
	}
	for reader := t.rowsFrom(file, below[0].place); count >= 0 && reader.nextRow() == nil; {
		count--
	}
	return count == 0
}

// stepsOf returns how far each value lies from the one before.
func stepsOf(values []float64) (steps []float64) {
	for i := 1; i < len(values); i++ {
		if step := math.Abs(values[i] - values[i-1]); !math.IsNaN(step) {
			steps = append(steps, step)
		}
	}
	return steps
}

// decimalsOf counts what follows the decimal mark.
func decimalsOf(cell string) int {
	if at := strings.LastIndexAny(cell, ".,"); at >= 0 {
		return len(cell) - at - 1
	}
	return 0
}

// habit is how the top of a column spells its numbers. It tells if the last of a file has lost its end.
type habit struct {
	fewest, usual int     // decimals
	step          float64 // one that few exceed
}

func habitOf(cells []string, values []float64) habit {
	const enough, precise = 100, 6
	var decimals []float64
	for _, cell := range cells[:len(cells)-1] {
		if isNumber(cell) {
			decimals = append(decimals, float64(decimalsOf(cell)))
		}
	}
	steps := stepsOf(values)
	if len(decimals) < enough || len(steps) == 0 || slices.Max(steps) == 0 {
		return habit{step: math.Inf(1)}
	}
	return habit{int(slices.Min(decimals)), min(precise, int(quantile(decimals, 0.75))), 2 * quantile(steps, 0.9)}
}

// judgeEnd judges a last row that has no line ending, as whole files may have too.
func (t *Table) judgeEnd(cells, above []string) (isCut, mayBe bool) {
	last := len(cells) - 1
	at := slices.IndexFunc(t.columns, func(c column) bool { return c.place == last })
	switch {
	case len(cells) < t.fewest, len(cells) == t.fewest && cells[last] == "":
		return true, true
	case at < 0 || t.columns[at].isBlank || cells[last] == "":
		return false, false
	}
	c, cell, before := t.columns[at], cells[last], sheet.Cell(above, last)
	value, err := c.marks.parse(cell)
	if err != nil || strings.ContainsAny(cell[len(cell)-1:], "-.,") {
		return true, true
	} else if math.IsNaN(value) {
		return false, false
	}
	previous, _ := c.marks.parse(before)
	decimals := decimalsOf(cell)
	isShorter := len(cell) < len(before) && !math.IsInf(c.habit.step, 0)
	mayBe = decimals < c.habit.usual || isShorter && (c.habit.usual == 0 || strings.ContainsAny(before, "eE"))
	return decimals < c.habit.fewest || decimals < c.habit.usual-1 ||
		mayBe && isShorter && math.Abs(value-previous) > c.habit.step+math.Pow10(-decimals), mayBe
}
