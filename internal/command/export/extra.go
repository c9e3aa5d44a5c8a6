package export

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/ecgpipe/ecgpipe/internal/input/labels"
)

// addExtraColumns appends the further columns of the user's labels.
func (t *table) addExtraColumns() {
	titles := t.titles
	if titles == nil {
		return
	}
	t.renamed = map[string]string{}
	for i, name := range t.extraNames(titles) {
		t.columns = append(t.columns, column{name, typed(t.cells[titles[i]])})
		if name != titles[i] {
			t.renamed[name] = titles[i]
			t.warnf("the labels' column %.80q is exported as %.80q", titles[i], name)
		}
	}
}

// collectExtra moves the further columns from the records to the table.
func (t *table) collectExtra() {
	t.cells = map[string][]string{}
	for _, r := range t.records {
		for _, field := range r.extra {
			if t.cells[field.Name] == nil {
				t.titles, t.cells[field.Name] = append(t.titles, field.Name), make([]string, len(t.records))
			}
			t.cells[field.Name][r.index] = field.Value
		}
		r.extra = nil
	}
}

// cellsOf returns a further column by record, or nil if there is none.
func (t *table) cellsOf(title string) []string {
	if at := slices.IndexFunc(t.titles, func(other string) bool { return strings.EqualFold(title, other) }); at >= 0 &&
		t.cells[title] == nil {
		title = t.titles[at]
	}
	return t.cells[title]
}

// extraNames keeps each title that is free, and finds the others a name that is.
// Letter case does not tell names apart, as it does not in SQL.
func (t *table) extraNames(titles []string) []string {
	taken := map[string]bool{}
	ours := slices.Concat(t.features, []string{"X", "tensor", "axes", "columns", "about", unfinishedColumn})
	if t.y.classes != nil {
		ours = append(ours, "Y", "classes")
	}
	if t.units != nil {
		ours = append(ours, "units")
	}
	for _, c := range t.columns {
		ours = append(ours, c.name)
	}
	for _, axis := range t.layout.Axes {
		ours = append(ours, axis.Name)
	}
	for _, name := range ours {
		taken[strings.ToLower(name)] = true
	}
	claim := func(name string) bool {
		free := !taken[strings.ToLower(name)]
		taken[strings.ToLower(name)] = true
		return free
	}
	names := make([]string, len(titles))
	for i, title := range titles {
		if t.storable(title) == title && claim(title) {
			names[i] = title
		}
	}
	for i, title := range titles {
		for n := 0; names[i] == ""; n++ {
			name := t.storable(title)
			if n > 0 {
				name = "user_" + name
			}
			if n > 1 {
				name += fmt.Sprint("_", n)
			}
			if claim(name) {
				names[i] = name
			}
		}
	}
	return names
}

// storable returns a title as the format can hold it. In an .npz it is a file's name.
func (t *table) storable(title string) string {
	const longest = 200 // bytes
	isNPZ := t.opts.format() == npz
	name := strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) || isNPZ && strings.ContainsRune(`/\:`, r) {
			return '_'
		}
		return r
	}, title)
	if !isNPZ {
		return name
	}
	name = strings.ToValidUTF8(name[:min(len(name), longest)], "")
	// NumPy would take "age.npy" for the array "age".
	if strings.HasPrefix(name, ".") || strings.HasSuffix(name, ".npy") {
		name = strings.ReplaceAll(name, ".", "_")
	}
	return name
}

// typed gives a column the type that all its known cells have: number, boolean, or else text.
func typed(cells []string) func(row) any {
	if numbers := parseAll(cells, labels.ParseNumber); numbers != nil {
		return func(r row) any { return numbers[r.index] }
	}
	if truths := parseAll(cells, parseTruth); truths != nil {
		return func(r row) any { return truths[r.index] }
	}
	return func(r row) any { return cells[r.index] }
}

// parseAll returns nil unless there are known cells and all can be parsed.
func parseAll[T any](cells []string, parse func(string) *T) []*T {
	values, some := make([]*T, len(cells)), false
	for i, cell := range cells {
		if labels.Known(cell) == "" {
			continue
		}
		if values[i], some = parse(cell), true; values[i] == nil {
			return nil
		}
	}
	if !some {
		return nil
	}
	return values
}

// parseTruth wants a whole word: a column of F alone may well be a grade or a sex.
func parseTruth(cell string) *bool {
	if len(cell) == 1 {
		return nil
	}
	return labels.ParseBool(cell)
}
