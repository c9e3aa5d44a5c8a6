package format

import (
	"math"
	"path"
	"regexp"
	"slices"
	"strings"
)

// Verdict says whether a file that was met in a folder, and not named, is a recording.
type Verdict int

// The verdicts, from the surest.
const (
	Recording  Verdict = iota
	Incomplete         // a recording that is broken or gives no rate, unless it is one of a WFDB database's other files
	Unlikely           // numbers that do not look like an ECG; the user is told
	Other              // prose, labels, an index or a result
)

const (
	fewestSamples = 100 // 2 s at 50 Hz
	mostLeads     = 64
)

var (
	// databaseFile matches the names of what comes with a download.
	databaseFile = regexp.MustCompile(`(?i)^((readme|licen[cs]e|(sha\d+|md5)sums?)\b.*|` +
		`ptbxl_database|scp_statements|machine_measurements.*|record_list)$`)
	labelsFile = regexp.MustCompile(`(?i)(^|[_-])(y|labels?|targets?|folds?)([_-]?(train|test|val|valid|all))?$`)
)

func stemOf(name string) string { return strings.TrimSuffix(path.Base(name), path.Ext(name)) }

// judgeUnnamed judges columns of numbers that no title calls an ECG, by their first samples.
func judgeUnnamed(name string, top [][]float64, hasRate bool) Verdict {
	isOdd := len(top) > mostLeads || len(top[0]) < fewestSamples || len(top) != 12 && !areSignals(top)
	switch asLabels := labelsFile.MatchString(stemOf(name)); {
	case isOdd && asLabels:
		return Other
	case isOdd || asLabels:
		return Unlikely
	case hasRate:
		return Recording
	}
	return Incomplete
}

// areSignals reports whether a column follows on from one value to the next, as labels and features do not.
func areSignals(columns [][]float64) bool {
	isFlat := true
	for _, column := range columns {
		column = slices.DeleteFunc(slices.Clone(column), math.IsNaN)
		var mean, spread, steps, rises, falls float64
		for _, v := range column {
			mean += v / float64(len(column))
		}
		for i := 1; i < len(column); i++ {
			step := column[i] - column[i-1]
			spread, steps = spread+(column[i]-mean)*(column[i]-mean), steps+step*step
			rises, falls = max(rises, step), max(falls, -step)
		}
		// Independent values have steps of twice their spread. Sorted ones only rise.
		if isFlat = isFlat && steps == 0; rises > 0 && falls > 0 && steps < 1.4*spread {
			return true
		}
	}
	return isFlat
}
