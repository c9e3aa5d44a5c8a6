package labels

import (
	"cmp"
	"path"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/ecgpipe/ecgpipe/internal/format"
)

// nameIndex finds records by the names that people give them.
type nameIndex struct {
	Records
	byName map[string][]int // by name and by tail; built at first need
	byECG  map[int][]int    // PTB-XL's records by ecg_id
}

func (x *nameIndex) build() {
	if x.byName != nil {
		return
	}
	x.byName, x.byECG = make(map[string][]int, len(x.IDs)), map[int][]int{}
	for i, id := range x.IDs {
		keys := []string{tail(path.Base(id)), tail(id)}
		for _, place := range x.Paths(i) {
			keys = append(keys, tail(place))
		}
		slices.Sort(keys)
		for _, key := range slices.Compact(keys) {
			x.byName[key] = append(x.byName[key], i)
		}
		if ecg, ok := ECGID(path.Base(id)); ok {
			x.byECG[ecg] = append(x.byECG[ecg], i)
		}
	}
}

// match takes a name as a record's path, or else as an ECG of PTB-XL at either rate.
func (x *nameIndex) match(name string, isECGID bool) match {
	name = strings.ReplaceAll(name, `\`, "/")
	if at, found := slices.BinarySearch(x.IDs, name); found && !isECGID {
		return match{records: []int{at}}
	}
	x.build()
	if ext := strings.ToLower(path.Ext(name)); slices.Contains([]string{".hea", ".dat", ".mat", ".xyz"}, ext) ||
		format.ByName(name) != nil && x.matchPath(name) == nil {
		name = name[:len(name)-len(ext)]
	}
	name = path.Clean(WholeNumber(name))
	ecg, err := strconv.Atoi(name)
	if err == nil && isECGID && len(x.byECG) > 0 {
		// Not the record of that name in a database beside PTB-XL.
		return match{records: x.byECG[ecg]}
	}
	switch found := x.matchPath(name); {
	case len(found) > 1:
		return match{found, x.IDs[found[0]] + " or " + x.IDs[found[1]] + "; give more of its path"}
	case len(found) == 1:
		return match{records: found}
	}
	if id, ok := ECGID(path.Base(name)); ok || err == nil {
		return match{records: x.byECG[cmp.Or(id, ecg)]}
	}
	return match{}
}

// matchPath returns the records that fit a name best: those with that ID; else those whose
// path ends with the name, or whose ID it ends with; first as written and then loosely.
func (x *nameIndex) matchPath(name string) []int {
	candidates := x.byName[tail(name)]
	for _, fold := range []func(string) string{func(s string) string { return s }, looseName} {
		endsWithName := func(whole string) bool { return endsWith(fold(whole), fold(name)) }
		for _, fits := range []func(i int) bool{
			func(i int) bool { return fold(x.IDs[i]) == fold(name) },
			func(i int) bool { return endsWithName(x.IDs[i]) || slices.ContainsFunc(x.Paths(i), endsWithName) },
			// A path from another machine. One element is not enough: b/1 is not a/1.
			func(i int) bool { return strings.Contains(x.IDs[i], "/") && endsWith(fold(name), fold(x.IDs[i])) },
		} {
			var found []int
			for _, i := range candidates {
				if fits(i) {
					found = append(found, i)
				}
			}
			if found != nil {
				return found
			}
		}
	}
	return nil
}

// tail is a name with one folder, which keeps the search short where every
// folder has a record of the same name.
func tail(name string) string {
	dir, _ := path.Split(name)
	return looseName(name[strings.LastIndex(strings.TrimSuffix(dir, "/"), "/")+1:])
}

// looseName ignores letter case, how accents are encoded, and the leading zeros that spreadsheets drop from a number.
func looseName(name string) string {
	if dir, last := path.Split(name); IsDigits(last) {
		name = dir + cmp.Or(strings.TrimLeft(last, "0"), "0")
	}
	return strings.ToLower(norm.NFC.String(name))
}

// endsWith compares whole elements of a path.
func endsWith(whole, end string) bool {
	rest, ok := strings.CutSuffix(whole, end)
	return ok && (rest == "" || strings.HasSuffix(rest, "/"))
}
