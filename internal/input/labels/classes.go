package labels

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"
)

// wholeFraction is a whole number as programs write fractions: 1.0, or 1.00E+00.
var wholeFraction = regexp.MustCompile(`^[-+]?\d+(\.0+|(\.\d+)?e\+\d+)$`)

// classKey is the same for AF and af, for 1 and 1.0, and whatever the spaces or a final full stop.
func classKey(class string) string {
	class = strings.Join(strings.Fields(strings.ToLower(norm.NFC.String(width.Fold.String(class)))), " ")
	class = cmp.Or(strings.TrimSuffix(class, "."), class)
	if wholeFraction.MatchString(class) && ParseNumber(class) != nil {
		return strconv.FormatFloat(*ParseNumber(class), 'f', -1, 64)
	}
	return class
}

// Truths reads a column of yes and no, however they are spelt, and returns nil for any other column.
// An unknown cell is nil. F is no only beside a true, since it may be a grade or a sex.
func Truths(cells []string) []*bool {
	truths, spelt := make([]*bool, len(cells)), map[string]bool{}
	for i, cell := range cells {
		if Known(cell) == "" {
			continue
		}
		key := classKey(cell)
		if truths[i], spelt[key] = ParseBool(key), true; truths[i] == nil {
			return nil
		}
	}
	if len(spelt) == 0 || spelt["f"] && !spelt["t"] && !spelt["true"] ||
		(spelt["t"] || spelt["f"]) && (spelt["y"] || spelt["n"]) {
		return nil
	}
	return truths
}

// Unify gives each class in the lists one spelling, whatever their order: the commonest,
// and of those the first in sorted order. It returns a warning if it changed any.
func Unify(lists [][]string) (unified [][]string, warning string) {
	counts := map[string]int{}
	for _, list := range lists {
		for _, class := range list {
			counts[class]++
		}
	}
	spellings := slices.SortedFunc(maps.Keys(counts), func(a, b string) int {
		return cmp.Or(counts[b]-counts[a], strings.Compare(a, b))
	})
	truths, byKey, chosen := Truths(spellings), map[string]string{}, map[string]string{}
	for i, spelling := range spellings {
		key := classKey(spelling)
		if truths != nil && truths[i] != nil {
			key = fmt.Sprint(*truths[i])
		} else if IsDigits(key) && (counts[key] > 0 || strings.Contains(spelling, "+")) {
			byKey[key] = cmp.Or(byKey[key], key) // 1, however often 1.0; but a code such as 428.0 alone stays
		}
		byKey[key] = cmp.Or(byKey[key], spelling)
		if chosen[spelling] = byKey[key]; byKey[key] != spelling && warning == "" {
			warning = fmt.Sprintf("spellings of one class are taken as one, such as %.40q and %.40q", byKey[key], spelling)
		}
	}
	if warning == "" {
		return lists, ""
	}
	unified = make([][]string, len(lists))
	for i, list := range lists {
		unified[i] = list[:0:0] // nil stays nil
		for _, class := range list {
			unified[i] = AddNew(unified[i], chosen[class])
		}
	}
	return unified, warning
}
