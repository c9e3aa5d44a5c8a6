// Package table reads samples from text: a row a sample, a column a lead, as devices and spreadsheets save them.
//
// [Sniff] guesses the layout from the top of a file. [Table.Scan] goes through it, to check the
// guess and find its length, rate and gaps; spans are then read by the offsets that it kept.
package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

const (
	topBytes   = 256 << 10
	topLines   = 1200
	maxColumns = 256
)

// ErrNoSamples reports text that has no rows of numbers.
var ErrNoSamples = errors.New("it has no rows of samples")

// Table is the layout of a file.
type Table struct {
	Signals  []ecg.Signal // names and units are "" where the file gives none
	Comments []string
	// RecordedAt is the start that a remark or the first stamp gives, or "".
	RecordedAt string
	Top        [][]float64 // the first samples of each signal, as far as they are numbers

	NamesLeads  bool // a title is that of an ECG lead
	NamesLabels bool // a title is that of a label or a key, such as "patient"
	IsNumeric   bool // it has many lines, mostly of digits, even if they make no table
	HasText     bool // a column is no number

	size      int64
	turned    []byte // stands for a file that has a lead a row
	encoding  encoding
	separator byte
	start     place    // of the first row
	heading   []string // the lines above it
	width     int      // the cells that a row may have
	fewest    int      // and those that it must
	columns   []column
	keys      []key
	axes      []*axis
	axis      *axis // the best of them, or nil
	stated    stated
}

type topLine struct {
	place // its start
	raw   string
	text  string
	cells []string // nil for a comment
}

// Sniff reads the top of a file. Even with an error, the table tells what the titles suggest.
// The number of leads, or 0 if the user gives none, settles what a comma means where the file does not.
func Sniff(file io.ReaderAt, size int64, leads int) (*Table, error) {
	t, err := sniff(file, size, leads)
	if !errors.Is(err, errWide) {
		return t, err
	}
	turned, turnErr := turn(file, size)
	if turned == nil {
		return t, cmp.Or(turnErr, err)
	}
	t, err = sniff(bytes.NewReader(turned), int64(len(turned)), leads)
	t.turned = turned
	return t, err
}

func sniff(file io.ReaderAt, size int64, leads int) (*Table, error) {
	t := &Table{size: size}
	lines, err := t.readTop(file)
	if err == nil {
		err = t.layOut(file, lines, leads)
	}
	if err != nil && len(lines) > 0 {
		titles := strings.FieldsFunc(lines[0].text, func(r rune) bool { return strings.ContainsRune(",;|\t\"", r) })
		t.noteTitles(titles[:min(len(titles), maxColumns)])
	}
	return t, err
}

func (t *Table) noteTitles(titles []string) {
	t.NamesLeads = t.NamesLeads || slices.ContainsFunc(titles, namesLead)
	t.NamesLabels = t.NamesLabels || slices.ContainsFunc(titles, isLabelTitle)
}

// readTop returns the first lines that are not blank. Of a stretch of missing samples, it returns only the start.
func (t *Table) readTop(file io.ReaderAt) (lines []topLine, err error) {
	start, err := io.ReadAll(io.NewSectionReader(file, 0, min(t.size, 64)))
	if err = cmp.Or(err, text.CheckDownload(start)); err != nil {
		return nil, err
	}
	t.encoding = encodingOf(start)
	top, err := io.ReadAll(io.LimitReader(t.encoding.from(file, t.size, 0), topBytes))
	if err != nil {
		return nil, err
	}
	if bytes.HasPrefix(top, []byte("PK\x03\x04")) || bytes.IndexByte(bytes.TrimRight(top, "\x00"), 0) >= 0 {
		return nil, errors.New("it is not text; save a spreadsheet as CSV, and unpack what is compressed")
	}
	const keptVoids = 2 * fewestEmptyRows
	rest := t.encoding.from(file, t.size, int64(len(top)))
	reader := newLineReader(io.MultiReader(bytes.NewReader(top), rest), place{})
	for kept, voids := 0, 0; len(lines) < topLines && kept < topBytes; {
		at := reader.place
		line, err := reader.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			start := top[min(int(at.offset), len(top)):]
			return append(lines, topLine{text: string(start[:min(len(start), 4096)])}), err
		}
		if strings.TrimSpace(line) == "" {
			continue
		}
		if voids++; !isVoid(line) {
			voids = 0
		}
		if voids <= keptVoids {
			lines = append(lines, topLine{place: at, raw: line, text: t.encoding.respell(file, at, line)})
			kept += len(line)
		}
	}
	digits := len(top) - len(bytes.Map(func(r rune) rune {
		if r >= '0' && r <= '9' {
			return -1
		}
		return min(r, '~')
	}, top))
	if t.IsNumeric = len(lines) >= 100 && 2*digits > len(top); lines == nil {
		return nil, ErrEmpty
	}
	return lines, nil
}

// ErrEmpty reports a file with nothing but white space.
var ErrEmpty = errors.New("the file is empty")

func (t *Table) layOut(file io.ReaderAt, lines []topLine, leads int) error {
	// The rows are known by what the lower half of the lines look like.
	var lower []string
	for _, line := range lines[len(lines)/2:] {
		if !isComment(line.text) {
			lower = append(lower, line.text)
		}
	}
	var doubt error
	if t.separator = separatorOf(lower); t.separator == oneColumn {
		t.separator = raggedSeparator(lines)
	} else if t.separator == ',' {
		var isOne bool
		if isOne, doubt = isOneColumn(lines, lower, leads); isOne {
			t.separator = oneColumn
		}
	}
	for i, line := range lines {
		if !isComment(line.text) {
			lines[i].cells = splitRow(nil, line.text, t.separator)
		}
	}
	numeric, err := t.measure(lines[len(lines)/2:])
	if err != nil {
		return err
	}
	first := slices.IndexFunc(lines, func(line topLine) bool {
		return isRow(line.cells, numeric) && !strings.HasSuffix(line.cells[0], "=")
	})
	if first < 0 {
		return ErrNoSamples
	}
	if first+1 < len(lines) && numbersColumns(lines[first].cells[:filled(lines[first].cells)], lines[first+1].cells) {
		lines[first].text = strings.Repeat(string(t.separator), t.width-1)
		first++
	}
	top := t.firstRow(lines, first)
	// A line of counts may pass for a row, for a damaged one or for titles.
	above := lines[:top]
	for at := max(1, top-1); at <= first && at <= top+1 && at+1 < len(lines); at++ {
		if t.countsSamples(file, lines[at], lines[at+1:]) {
			above, top, first = lines[:at], at+1, max(first, at+1)
			break
		}
	}
	titles, units, err := t.readTitles(above, lines[first:])
	if err != nil {
		return err
	}
	t.start = lines[top].place
	for _, line := range above {
		if !isVoid(line.raw) {
			t.heading = append(t.heading, line.raw)
		}
	}
	if err := t.assignColumns(t.rowsOf(lines[first:]), titles, units); err != nil || doubt == nil || filled(titles) > 1 {
		return err
	}
	return fmt.Errorf("line %d: %.40q %w", lines[first].line+1, lines[first].text, doubt)
}

// rowsOf returns the lines that are rows, each with the table's width or more.
func (t *Table) rowsOf(lines []topLine) (rows [][]string) {
	for _, line := range lines {
		if len(line.cells) >= t.fewest && filled(line.cells) > 0 && !slices.Contains(t.heading, line.raw) {
			rows = append(rows, slices.Concat(line.cells, make([]string, max(0, t.width-len(line.cells)))))
		}
	}
	return rows
}

// firstRow moves up from the first sound row over those that are damaged or
// have no samples, which would otherwise pass for titles.
func (t *Table) firstRow(lines []topLine, sound int) int {
	isDamaged := func(line topLine) bool {
		return len(line.cells) == t.width && !isUnitRow(line.cells) && !slices.ContainsFunc(line.cells, namesLead) &&
			(strings.ContainsAny(line.text, "0123456789#") || filled(line.cells) == 0) &&
			(t.width > 2 && !strings.ContainsAny(line.cells[0], "=:") || !isStatement(line.text)) &&
			!isRemark(line.text)
	}
	top := sound
	for top > 0 && isDamaged(lines[top-1]) {
		top--
	}
	above := lines[max(0, top-1)]
	if top == 0 || len(above.cells) != t.width ||
		!isUnitRow(above.cells) && (!slices.ContainsFunc(above.cells, namesLead) || t.width == 1 && isStatement(above.text)) {
		// With no titles above them, only empty rows are known for rows.
		for top = sound; top > 0 && len(lines[top-1].cells) == t.width && filled(lines[top-1].cells) == 0; {
			top--
		}
		if top > 0 && len(lines[top-1].cells) == t.width && errorCell.MatchString(lines[top-1].text) {
			top--
		}
	}
	for sound-top < fewestEmptyRows && top < sound && filled(lines[top].cells) == 0 && t.width > 1 {
		top++
	}
	return top
}

// isStatement tells a line such as "Device: X200" or "Device,X200" where a row has too few cells to differ from it.
func isStatement(line string) bool { return statement.MatchString(line) }

var statement = regexp.MustCompile(`^"?\pL[^\d]*[:=,;\t]`)

// measure sets the width to the commonest, and returns which columns mostly hold numbers.
func (t *Table) measure(lines []topLine) (numeric []bool, err error) {
	counts := map[int]int{}
	for _, line := range lines {
		if slices.ContainsFunc(line.cells, isValue) || filled(line.cells) > 0 && isMissing(line.cells[0]) {
			if counts[len(line.cells)]++; counts[len(line.cells)] > counts[t.width] {
				t.width = len(line.cells)
			}
		}
	}
	if t.width == 0 {
		return nil, ErrNoSamples
	} else if t.width > maxColumns {
		return nil, fmt.Errorf("it has %d columns, over the limit of %d; %w", t.width, maxColumns, errWide)
	}
	t.fewest = t.width
	numeric = make([]bool, t.width)
	for column := range numeric {
		votes := 0
		for _, line := range lines {
			if len(line.cells) == t.width && line.cells[column] != "" {
				if votes--; isValue(line.cells[column]) || isMissing(line.cells[column]) {
					votes += 2
				}
			}
		}
		numeric[column] = votes > 0
	}
	return numeric, nil
}

// isRow asks only for most of the numbers, so that a damaged first row fails, and does not pass for a title.
func isRow(cells []string, numeric []bool) bool {
	numbers, words, wanted := 0, 0, 0
	for column, is := range numeric {
		switch {
		case !is:
			continue
		case column >= len(cells):
			words++
		case isValue(cells[column]), cells[column] != "" && isMissing(cells[column]) && cells[column][0] != '-':
			numbers++
		case cells[column] != "":
			words++
		}
		wanted++
	}
	// A lone number among empty cells is a title, unless it is the time of a row that has no samples.
	return numbers > words && (2*numbers > wanted || words == 0 && isValue(cells[0]) || words == 0 && numbers > 1)
}
