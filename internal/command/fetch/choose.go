package fetch

import (
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"
)

// More tables than this in one place are each about one record, or are recordings themselves.
const mostTables = 32

var (
	tableName = regexp.MustCompile(`(?i)\.(csv|tsv|txt|xlsx?|json|md)(\.gz)?$`)
	noteName  = regexp.MustCompile(`^(README|LICENSE|CONTROLS|ANNOTATORS)\b`)
)

func stem(name string) string { return strings.TrimSuffix(name, path.Ext(name)) }

func isRecord(name string) bool {
	return slices.Contains([]string{".hea", ".edf", ".bdf"}, path.Ext(name))
}

// choose returns all files, or those of the given records and the tables that
// describe them. RECORDS is then left out, or the others would count as lost.
func (l *checksumList) choose(records map[string]bool) []string {
	names := slices.Sorted(maps.Keys(l.sums))
	if records == nil {
		return names
	}
	tables := tablesFor(records, names)
	return slices.DeleteFunc(names, func(name string) bool { return !belongs(name, records) && !tables[name] })
}

// belongs reports whether a file is named after one of the records, as r.atr and r.edf.qrs are after r.
func belongs(name string, records map[string]bool) bool {
	return records[stem(name)] || isRecord(stem(name)) && records[stem(stem(name))]
}

// tablesFor returns the tables and notes that belong to no one record. They lie in
// the folders that lead to the chosen records, or in folders that lead to no record at all.
func tablesFor(chosen map[string]bool, names []string) map[string]bool {
	all := map[string]bool{}
	for _, name := range names {
		if isRecord(name) {
			all[stem(name)] = true
		}
	}
	const elsewhere = "" // all folders without records count as one place
	aboveAny, aboveChosen := foldersAbove(all), foldersAbove(chosen)
	tables, byPlace := map[string]bool{}, map[string][]string{}
	for _, name := range names {
		switch dir := path.Dir(name); {
		case aboveChosen[dir] && noteName.MatchString(path.Base(name)):
			tables[name] = true
		case !tableName.MatchString(name) || belongs(name, all):
		case aboveChosen[dir]:
			byPlace[dir] = append(byPlace[dir], name)
		case !aboveAny[dir]:
			byPlace[elsewhere] = append(byPlace[elsewhere], name)
		}
	}
	for _, found := range byPlace {
		for _, name := range withoutSeries(found) {
			tables[name] = true
		}
	}
	return tables
}

// withoutSeries returns all of a few names, and of many those without a number, if they are few.
func withoutSeries(names []string) []string {
	if len(names) > mostTables {
		names = slices.DeleteFunc(names, func(name string) bool { return strings.ContainsAny(name, "0123456789") })
	}
	if len(names) > mostTables {
		return nil
	}
	return names
}

func foldersAbove(records map[string]bool) map[string]bool {
	folders := map[string]bool{".": true}
	for record := range records {
		for dir := path.Dir(record); !folders[dir]; dir = path.Dir(dir) {
			folders[dir] = true
		}
	}
	return folders
}
