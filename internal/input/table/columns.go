package table

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/input/channel"
)

// numbersColumns tells the titles 0, 1, 2 that pandas gives to columns without names.
func numbersColumns(cells, next []string) bool {
	indexed := len(cells) > 1 && cells[0] == ""
	if indexed {
		cells = cells[1:]
	}
	counts := func(from int) bool {
		for i, cell := range cells {
			if cell != strconv.Itoa(from+i) {
				return false
			}
		}
		return true
	}
	hasFractions := len(next) > 0 && strings.ContainsAny(next[0], ".,")
	return len(cells) > 3 && (counts(0) || counts(1)) || counts(0) && (indexed || hasFractions)
}

// readTitles returns a title and a unit for each column, from the lines above the rows.
func (t *Table) readTitles(above []topLine, first []string) (titles, units []string, err error) {
	var misfit error
	for i, line := range slices.Backward(above) {
		text := strings.TrimLeft(line.text, "#%/ ")
		if !isComment(line.text) || len(line.text) > 1 && line.text[1] == t.separator && t.separator != spaces {
			text = line.text
		}
		cells := split(nil, text, t.separator)
		if t.separator == spaces {
			cells = splitSpacedTitles(text, t.width)
		}
		// R gives the column of row numbers no title at all.
		if len(cells) == t.width-1 && filled(first) == t.width && (first[0] == "0" || first[0] == "1") &&
			slices.ContainsFunc(cells, namesLead) {
			cells = append([]string{""}, cells...)
		}
		// Rows may leave out a last column of remarks.
		surplus := cells[min(t.width, len(cells)):]
		fits := len(cells) >= filled(first) && (filled(surplus) == 0 ||
			len(surplus) == 1 && hasWord(surplus[0], remarkWords))
		cells = append(cells, make([]string, max(0, t.width-len(cells)))...)
		leads := 0
		for _, cell := range cells[:min(len(cells), maxColumns)] {
			if namesLead(cell) {
				leads++
			}
		}
		// A remark has a cell or two, which a spreadsheet may have padded.
		isRemark := rateRemark.MatchString(text) || unitRemark.MatchString(text) || patientRemark.MatchString(text) ||
			t.separator == oneColumn && leads == 0 && strings.ContainsAny(text, ",:;\t") ||
			t.width > 2 && filled(cells) < 2 || t.width > 4 && filled(cells) < t.width/2 || strings.Trim(text, "-=_ \t,;|") == ""
		switch {
		case isRemark && leads < 2 || t.NamesLeads:
			t.readRemark(line.text)
		case !fits && leads > 1 && misfit == nil:
			misfit = fmt.Errorf("line %d has %d titles, but the rows have %d cells", line.line+1, filled(cells), t.width)
		case !fits:
		case units == nil && titles == nil && isUnitRow(cells) && (i > 0 || t.width == 1) &&
			(!isTimeTitle(cells[0]) || i > 0 && len(above[i-1].cells) > 1 && namesLead(above[i-1].cells[1])):
			units = cells
		case leads > 0 && (titles == nil || leads > 1), titles == nil && !isComment(line.text):
			titles, t.NamesLeads, t.widest = cells, leads > 0, filled(cells)
		}
	}
	if misfit != nil && !t.NamesLeads {
		t.NamesLeads = true
		return nil, nil, misfit
	}
	t.noteTitles(titles)
	blank := make([]string, t.width)
	return slices.Concat(titles, blank), slices.Concat(units, blank), nil
}

func (t *Table) assignColumns(rows [][]string, titles, units []string) error {
	var signals []ecg.Signal
	var columns []int
	var axes []*axis
	if len(rows) == 0 {
		return ErrNoSamples
	}
	styles := marksOf(rows, t.width)
	used := 0
	for column := range t.width {
		name, unit := splitTitle(titles[column])
		_, below := splitTitle(units[column])
		unit = cmp.Or(below, channel.Unit(bareUnit(units[column])), unit)
		cells, numbers, words := make([]string, len(rows)), 0, 0
		for i, row := range rows {
			if cells[i] = row[column]; isNumber(cells[i]) {
				numbers++
			} else if !isMissing(cells[i]) {
				words++
			}
		}
		isLead := channel.IsECG(name)
		if numbers+words > 0 || isLead {
			t.widest = max(t.widest, column+1)
		}
		if numbers > 0 || isLead {
			used = column + 1
		}
		var a *axis
		if !isLead {
			a = newAxis(column, name, unit, cells, styles[column], len(signals) == 0 && column < t.width-1)
		}
		switch {
		case a != nil:
			axes, used = append(axes, a), column+1
		case words > 4*numbers && !isLead:
			t.HasText = true
		case isLabelTitle(name) && t.NamesLeads && !isLead:
		case numbers > 0 || isLead || name == "" && column > 0:
			signals = append(signals, ecg.Signal{Name: name, Units: cmp.Or(unit, t.statedUnit)})
			columns = append(columns, column)
		}
	}
	// Separators that trail the rows make no columns.
	for len(columns) > 0 && columns[len(columns)-1] >= used {
		signals, columns = signals[:len(signals)-1], columns[:len(columns)-1]
	}
	if len(columns) == 0 {
		return ErrNoSamples
	}
	if axes != nil {
		t.axis = slices.MaxFunc(axes, func(a, b *axis) int {
			return cmp.Or(a.rank()-b.rank(), cmp.Compare(b.jitter, a.jitter))
		})
	}
	t.width, t.Signals, t.columns, t.decimals = used, signals, columns, sharedDecimals(rows[:len(rows)-1], used-1)
	for _, column := range columns {
		var top []float64
		for _, row := range rows {
			if value, err := styles[column].parse(row[column]); err == nil {
				top = append(top, value)
			}
		}
		t.Top, t.marks = append(t.Top, top), append(t.marks, styles[column])
	}
	return nil
}

// decimalsOf counts what follows the decimal mark.
func decimalsOf(cell string) int {
	if at := strings.LastIndexAny(cell, ".,"); at >= 0 {
		return len(cell) - at - 1
	}
	return 0
}

func sharedDecimals(rows [][]string, column int) int {
	const enough = 100
	if len(rows) < enough {
		return 0
	}
	decimals, varies := decimalsOf(rows[0][column]), false
	for _, row := range rows {
		if decimalsOf(row[column]) != decimals {
			return 0
		}
		varies = varies || row[column] != rows[0][column]
	}
	if !varies {
		return 0
	}
	return decimals
}
