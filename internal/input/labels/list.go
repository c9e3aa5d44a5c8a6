package labels

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	// bracketed is a list, tuple, set or dictionary as Python, JSON, R or SQL writes it.
	bracketed = regexp.MustCompile(`(?s)^(?:\[(.*)\]|\{(.*)\}|c\((.*)\)|\((\s*['"].*|[\d\s.]*,[\d\s.,]*|)\)|` +
		`set\(\)|character\(0\))$`)
	// numpyScalar is how NumPy 2 prints an item of a list, as in np.str_('AF').
	numpyScalar = regexp.MustCompile(`\bnp\.\w+\(('[^']*'|[^()]*)\)`)
	numbersOnly = regexp.MustCompile(`^[-\d.\s]+$`)
)

// ParseList reads a cell such as ['a', 'b'] or {'IMI': 100.0}. Only a dictionary's items have values.
func ParseList(cell string) (items []Field, isList bool) {
	match := bracketed.FindStringSubmatch(cell)
	if match == nil {
		return nil, false
	}
	rest, ends := numpyScalar.ReplaceAllString(strings.Join(match[1:], ""), "$1"), ",;|\n"
	if numbersOnly.MatchString(rest) {
		ends += " " // NumPy writes no commas
	} else if cell[0] == '{' {
		ends += ":"
	}
	for {
		if rest = strings.TrimLeft(rest, ends+" \t"); rest == "" {
			return items, true
		}
		var item Field
		quoted := rest[0] == '\'' || rest[0] == '"'
		if item.Name, rest = cutItem(rest, ends); !quoted && strings.ContainsAny(item.Name, "[]{}") {
			return nil, false // text such as "[a] or [b]"
		}
		if value, isKey := strings.CutPrefix(rest, ":"); isKey {
			item.Value, rest = cutItem(strings.TrimSpace(value), ends)
		}
		items = append(items, item)
	}
}

// cutItem takes what is in quotes at the start of a text, or else all before the first of the ends.
func cutItem(text, ends string) (item, rest string) {
	if text != "" && (text[0] == '\'' || text[0] == '"') {
		for i := 1; i < len(text); i++ {
			switch text[i] {
			case '\\':
				i++
			case text[0]:
				item = strings.ReplaceAll(text[1:i], `\'`, `'`)
				if unescaped, err := strconv.Unquote(`"` + item + `"`); err == nil {
					item = unescaped
				}
				return strings.TrimSpace(item), strings.TrimSpace(text[i+1:])
			}
		}
	}
	if end := strings.IndexAny(text, ends); end >= 0 {
		return strings.TrimSpace(text[:end]), text[end:]
	}
	return strings.TrimSpace(text), ""
}

// ErrUnnamedClasses reports a list such as [0, 1, 0].
var ErrUnnamedClasses = errors.New("marks classes by their place; list their names, or give each a column")

// SplitColumn returns the classes that each cell names: nil where they are unknown,
// and none for an empty list. The separators part a cell that has no brackets.
func SplitColumn(cells []string, separators string) ([][]string, error) {
	lists := make([][]Field, len(cells))
	isMark := func(s string) bool { s = WholeNumber(strings.TrimSuffix(s, ".")); return s == "0" || s == "1" }
	var ones, others bool // among the dictionaries' values
	for i, cell := range cells {
		items, isList := ParseList(cell)
		if isList && len(items) > 2 && !slices.ContainsFunc(items, func(f Field) bool { return !isMark(f.Name) }) {
			return nil, fmt.Errorf("%.40q %w", cell, ErrUnnamedClasses)
		}
		if isList {
			lists[i] = append([]Field{}, items...)
		} else {
			for name := range strings.FieldsFuncSeq(cell, func(r rune) bool { return strings.ContainsRune(separators, r) }) {
				lists[i] = append(lists[i], Field{Name: strings.TrimSpace(name)})
			}
		}
		for _, item := range items {
			ones = ones || WholeNumber(item.Value) == "1"
			others = others || ParseNumber(item.Value) != nil && !isMark(item.Value)
		}
	}
	classes := make([][]string, len(cells))
	for i, items := range lists {
		classes[i] = classesIn(items, ones && !others)
	}
	return classes, nil
}

// classesIn leaves out what a dictionary denies. A 0 denies only where its values
// are marks, since PTB-XL writes 0 for a statement whose likelihood is not given.
func classesIn(items []Field, zeroDenies bool) (classes []string) {
	if items != nil && len(items) == 0 {
		return []string{}
	}
	for _, item := range items {
		yes := ParseBool(item.Value)
		denied := yes != nil && !*yes && (zeroDenies || ParseNumber(item.Value) == nil)
		switch {
		case item.Value == "None" || Known(item.Value) != item.Value:
		case !denied:
			classes = AddNew(classes, Known(item.Name))
		case classes == nil:
			classes = []string{}
		}
	}
	return classes
}
