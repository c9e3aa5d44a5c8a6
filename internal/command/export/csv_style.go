package export

import (
	"context"
	"math"
	"regexp"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/text"
)

const sampledRows = text.SampledRows

// csvStyle is how a column is written so that its first rows show its type.
type csvStyle struct {
	point  bool // whole numbers end in .0, since the first rows have no fraction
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

func typeOfNumber(v float64) cellType {
	switch {
	case math.IsNaN(v):
		return 0
	case isWhole(v):
		return integerCell
	}
	return decimalCell
}

// guesses are the types that a column's first rows and all its rows suggest.
type guesses struct{ sampled, all cellType }

func (g *guesses) add(row int, cell cellType) {
	if g.all |= cell; row < sampledRows {
		g.sampled = g.all
	}
}

func (g guesses) numberStyle() csvStyle {
	return csvStyle{point: g.sampled == integerCell && g.all == decimalCell, nan: g.sampled == 0 && g.all != 0}
}

func (g guesses) textStyle() csvStyle {
	// Booleans among numbers make text, as do empty cells alone.
	isText := g.sampled == 0 || g.sampled > booleanCell
	return csvStyle{marked: !isText && g.sampled != g.all}
}

// csvStyles returns those of the columns, then those of the features.
func (t *table) csvStyles(ctx context.Context) ([]csvStyle, error) {
	var styles []csvStyle
	for _, c := range t.columns {
		style := t.styleOf(c)
		if styles = append(styles, style); style.marked {
			t.warnf("the text column %.80q starts with %d rows that a reader would take for numbers or booleans, "+
				"so such cells get a leading '; .parquet and .arrow keep them as they are", c.name, sampledRows)
		}
	}
	features, at := make([]guesses, len(t.features)), 0
	err := t.readRows(ctx, func(_ row, tensor []float64) error {
		for i, v := range tensor {
			if t.opts.Float32 {
				v = float64(float32(v))
			}
			features[i].add(at, typeOfNumber(v))
		}
		at++
		return nil
	})
	for _, g := range features {
		style := g.numberStyle()
		style.single = t.opts.Float32
		styles = append(styles, style)
	}
	return styles, err
}

func (t *table) styleOf(c column) csvStyle {
	var g guesses
	for i := 0; i < t.rows() && g.all != textCell; i++ {
		switch v := c.value(t.row(i)).(type) {
		case string:
			g.add(i, guessType(v))
		case []string:
			g.add(i, guessType(strings.Join(v, listSeparator)))
		case *int64:
			if v != nil {
				g.add(i, integerCell)
			}
		case *float64:
			if v != nil {
				g.add(i, typeOfNumber(*v))
			}
		}
	}
	switch c.value(t.row(0)).(type) {
	case *float64, *int64:
		return g.numberStyle()
	}
	return g.textStyle()
}
