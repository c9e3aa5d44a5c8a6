package export

import (
	"math"
	"regexp"
	"strings"
)

// sampledRows is how many rows polars reads before it fixes a column's type; pandas and DuckDB read more.
// It fails on a later cell that does not fit, and takes no notice of quotes.
const sampledRows = 100

// csvStyle is how a column is written so that its first rows show its type.
type csvStyle struct {
	point  bool // whole numbers end in .0
	nan    bool // an unknown number is NaN, since the first rows have no other
	marked bool // text that looks like a number or a boolean starts with an apostrophe
	single bool // numbers are rounded to 32 bits
}

// cellType is what a reader takes a cell for. Those of several cells are joined by a bitwise or.
type cellType uint8

const (
	integerCell cellType = 1
	decimalCell cellType = 2 | integerCell
	booleanCell cellType = 4
	textCell    cellType = 8 | booleanCell | decimalCell
)

var (
	integerText = regexp.MustCompile(`^\d+$`)
	// Text with a sign is marked in any case.
	decimalText = regexp.MustCompile(`^((\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|inf|NaN)$`)
)

func guessType(cell string) cellType {
	switch {
	case cell == "":
		return 0
	case integerText.MatchString(cell):
		return integerCell
	case decimalText.MatchString(cell):
		return decimalCell
	case strings.EqualFold(cell, "true"), strings.EqualFold(cell, "false"):
		return booleanCell
	}
	return textCell
}

// csvStyles returns those of the columns, then those of the features.
func (t *table) csvStyles() ([]csvStyle, error) {
	var styles []csvStyle
	for _, c := range t.columns {
		style := t.styleOf(c)
		if styles = append(styles, style); style.marked {
			t.warnf("the text column %.80q starts with %d rows that a reader would take for numbers or booleans, "+
				"so such cells get a leading '; .parquet and .arrow keep them as they are", c.name, sampledRows)
		}
	}
	for range t.features {
		styles = append(styles, csvStyle{point: true, nan: t.rows() > sampledRows, single: t.opts.Float32})
	}
	features := styles[len(t.columns):]
	return styles, t.readRows(min(t.rows(), sampledRows), func(_ row, tensor []float64) error {
		for i, v := range tensor {
			features[i].nan = features[i].nan && math.IsNaN(v)
		}
		return nil
	})
}

func (t *table) styleOf(c column) csvStyle {
	var sampled, all cellType
	isNumber := false
	for i := 0; i < t.rows() && all != textCell; i++ {
		switch v := c.value(t.row(i)).(type) {
		case string:
			all |= guessType(v)
		case []string:
			all |= guessType(strings.Join(v, listSeparator))
		case *float64:
			if isNumber = true; v != nil && isWhole(*v) {
				all |= integerCell
			} else if v != nil {
				all |= decimalCell
			}
		}
		if i < sampledRows {
			sampled = all
		}
	}
	if isNumber {
		return csvStyle{point: all == decimalCell, nan: sampled == 0 && all != 0}
	}
	// Booleans among numbers make text, as do empty cells alone.
	isText := sampled == 0 || sampled > booleanCell
	return csvStyle{marked: !isText && sampled != all}
}
