package table

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/format/channel"
	"github.com/ecgpipe/ecgpipe/internal/text/sheet"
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
// It widens the table to titles whose cells most rows leave off.
func (t *Table) readTitles(above, rows []topLine) (titles, units []string, err error) {
	var misfit error
	first, longest := rows[0].cells, 0
	for _, row := range rows {
		longest = max(longest, filled(row.cells))
	}
	for i, line := range slices.Backward(above) {
		text := strings.TrimLeft(line.text, "#%/ ")
		if !isComment(line.text) || len(line.text) > 1 && line.text[1] == t.separator && t.separator != spaces {
			text = line.text
		}
		cells := split(nil, text, t.separator)
		if t.separator == spaces {
			cells = splitSpacedTitles(text, t.width)
		}
		if listed := t.readDevices(text); len(listed) >= filled(first) && titles == nil {
			titles, t.NamesLeads = listed, slices.ContainsFunc(listed, namesLead)
			continue
		}
		// R gives the column of row numbers no title at all.
		if len(cells) == t.width-1 && filled(first) == t.width && (first[0] == "0" || first[0] == "1") &&
			slices.ContainsFunc(cells, namesLead) {
			cells = append([]string{""}, cells...)
		}
		surplus := cells[min(t.width, len(cells)):]
		isRagged := titles == nil && len(cells) <= maxColumns && !slices.ContainsFunc(cells, isValue) &&
			(longest >= filled(cells) || !slices.ContainsFunc(surplus, namesLead) &&
				(t.separator != spaces || namesLead(sheet.Cell(cells, t.width-1))) &&
				(t.width > 1 || longest > 1) && !slices.ContainsFunc(cells, isProse))
		fits := len(cells) >= min(t.width, filled(first)) && (filled(surplus) == 0 || isRagged ||
			len(surplus) == 1 && hasWord(surplus[0], remarkWords))
		cells = append(cells, make([]string, max(0, t.width-len(cells)))...)
		leads := 0
		for _, cell := range cells[:min(len(cells), maxColumns)] {
			if namesLead(cell) {
				leads++
			}
		}
		// A remark has a cell or two, which a spreadsheet may have padded.
		isShort := t.separator == oneColumn && leads == 0 && strings.ContainsAny(text, ",:;\t") ||
			t.width > 2 && filled(cells) < 2 || t.width > 4 && filled(cells) < t.width/2 ||
			strings.Trim(text, "-=_ \t,;|") == ""
		// "patient_id,II" is no remark on a patient.
		isPair := t.width == 2 && filled(cells) == 2 && titles == nil && !isComment(line.text) &&
			patientRemark.MatchString(text) &&
			(leads > 0 || isTitledAs(cells[0], recordWords) && !strings.ContainsAny(text, "0123456789"))
		switch {
		case isShort && leads < 2, t.NamesLeads, isRemark(text) && !isPair && (leads < 2 || strings.Contains(text, "=")):
			t.readRemark(line.text, above[i+1:])
		case !fits && leads > 1 && misfit == nil:
			misfit = fmt.Errorf("line %d has %d titles, but the rows have %d cells", line.line+1, filled(cells), t.width)
		case !fits:
			t.readRemark(line.text, above[i+1:])
		case units == nil && titles == nil && isUnitRow(cells) &&
			(t.width == 1 || i > 0 && isTitlesAbove(above[i-1], cells)) &&
			(!isTimeTitle(cells[0]) || i > 0 && len(above[i-1].cells) > 1 && namesLead(above[i-1].cells[1])):
			units = cells
		case leads > 0 && (titles == nil || leads > 1), titles == nil && !isComment(line.text):
			titles, t.NamesLeads = cells, leads > 0
		default:
			t.readRemark(line.text, above[i+1:])
		}
	}
	if misfit != nil && !t.NamesLeads {
		t.NamesLeads = true
		return nil, nil, misfit
	}
	t.noteTitles(titles)
	t.width = max(t.width, filled(titles))
	blank := make([]string, t.width)
	return slices.Concat(titles, blank), slices.Concat(units, blank), nil
}

// isTitlesAbove tells if units are a row of their own, since "sec,CH1" may be the titles.
func isTitlesAbove(line topLine, units []string) bool {
	return seconds(bareUnit(units[0])) == 0 || filled(line.cells) > 1 || isUnitRow(units[1:])
}

// isProse tells a phrase from a column's title.
func isProse(cell string) bool { return strings.Count(cell, " ") > 2 || strings.Contains(cell, ": ") }

// column is one that is a signal, or that may turn out to be one further down.
type column struct {
	ecg.Signal
	place   int
	marks   marks
	habit   habit
	axis    *axis // if it is taken for one by its course alone
	isBlank bool  // it has shown no number
	stays   bool  // it is a signal even so
}

func (c column) isSignal() bool { return c.axis == nil && (!c.isBlank || c.stays) }

func columnOf(rows [][]string, place int) []string {
	cells := make([]string, len(rows))
	for i, row := range rows {
		cells[i] = row[place]
	}
	return cells
}

func (t *Table) assignColumns(rows [][]string, titles, units []string) error {
	if len(rows) == 0 {
		return ErrNoSamples
	}
	styles := marksOf(rows, t.width)
	used, needed := 0, 0 // the cells up to the last that is filled, and up to the last of a named lead or an axis
	for place := range t.width {
		name, unit := splitTitle(titles[place])
		below := bareUnit(units[place])
		if _, within := splitTitle(units[place]); seconds(below) == 0 {
			below = cmp.Or(within, below)
		}
		unit = cmp.Or(channel.Unit(below), unit)
		cells, numbers, words := columnOf(rows, place), 0, 0
		for _, cell := range cells {
			if isNumber(cell) {
				numbers++
			} else if !isMissing(cell) {
				words++
			}
		}
		c := column{Signal: ecg.Signal{Name: name, Units: unit}, place: place, marks: styles[place]}
		isLead, isText := channel.IsECG(name), words > 4*numbers
		var a *axis
		var k *key
		if isLead {
			needed = place + 1
		} else if k = newKey(place, name, cells, isText, t.axes); k == nil && name != noSignal {
			leading := !slices.ContainsFunc(t.columns, column.isSignal) && place < t.fewest-1
			a = newAxis(place, name, unit, cells, c.marks, leading)
		}
		if numbers > 0 || isLead || a != nil {
			used = place + 1
		}
		switch {
		case k != nil:
			t.keys, t.HasText = append(t.keys, *k), t.HasText || isText
		case a != nil:
			if t.axes, needed = append(t.axes, a), place+1; a.direction != 0 && !isLabelTitle(name) {
				c.axis = a
				t.columns = append(t.columns, c)
			}
		case isText && !isLead:
			t.HasText = true
		case name == noSignal, isLabelTitle(name) && t.NamesLeads && !isLead:
		default:
			// Separators that trail the rows make no columns, and nor does an empty one for remarks.
			c.isBlank = numbers == 0 && !isLead
			c.stays = !t.NamesLeads && !hasWord(name, remarkWords) && !isLabelTitle(name) &&
				(name != "" || cells[0] != "" || place > 0 && slices.ContainsFunc(rows, func(row []string) bool {
					return filled(row) > place
				}))
			top := c.marks.parseAll(cells)
			if c.habit = habitOf(cells, top); c.isSignal() {
				t.Top = append(t.Top, top)
			}
			t.columns = append(t.columns, c)
		}
	}
	if t.Top == nil {
		return ErrNoSamples
	}
	// Where columns have titles, a number beyond them has slipped.
	if titled := filled(titles); titled > 0 {
		t.width = max(titled, used)
		t.columns = slices.DeleteFunc(t.columns, func(c column) bool { return c.place >= t.width })
	}
	if t.fewest = min(t.fewest, max(1, used)); t.NamesLeads {
		t.fewest = min(t.fewest, max(1, needed))
	}
	t.RecordedAt = t.stated.recordedAt()
	t.gather()
	t.NamesLeads = t.NamesLeads || slices.ContainsFunc(t.Signals, func(s ecg.Signal) bool { return namesLead(s.Name) })
	return nil
}

// gather sets the signals and the axis from what is known of the columns.
func (t *Table) gather() {
	t.Signals, t.axis = nil, nil
	for _, c := range t.columns {
		if c.isSignal() {
			t.Signals = append(t.Signals, c.Signal)
		}
	}
	t.stated.describe(t.Signals)
	if len(t.axes) > 0 {
		t.axis = slices.MaxFunc(t.axes, func(a, b *axis) int {
			return cmp.Or(a.rank()-b.rank(), cmp.Compare(b.jitter, a.jitter))
		})
	}
	for _, a := range t.axes {
		if t.RecordedAt == "" || len(a.began) > len(t.RecordedAt) && strings.HasPrefix(a.began, t.RecordedAt) {
			t.RecordedAt = a.began
		}
	}
}
