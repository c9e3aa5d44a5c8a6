package table

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/format/channel"
	"github.com/ecgpipe/ecgpipe/internal/text/sheet"
)

var (
	bracketedUnit = regexp.MustCompile(`^(.*?)[ _]*[(\[{]\s*(?:in )?([^()\[\]{}]*?)\s*[)\]}]$`)
	trailingUnit  = regexp.MustCompile(`^(.+?)(\s*[_/,]\s*|\s+in\s+|\s+|[.-])([^\s_/,.-]+)$`)
	// intervalUnit is a unit such as "0.002 sec", which PhysioNet's rdsamp gives its column of sample numbers.
	intervalUnit = regexp.MustCompile(`^(\d*[.,]?\d+) ?(\pL+)$`)

	secondsByUnit = map[string]float64{
		"s": 1, "sec": 1, "secs": 1, "second": 1, "seconds": 1, "sek": 1, "sekunden": 1, "min": 60, "minutes": 60,
		"ms": 1e-3, "msec": 1e-3, "millis": 1e-3, "millisecond": 1e-3, "milliseconds": 1e-3,
		"us": 1e-6, "\u00b5s": 1e-6, "\u03bcs": 1e-6, "usec": 1e-6, "micros": 1e-6, "microseconds": 1e-6,
		"ns": 1e-9, "nsec": 1e-9, "nanos": 1e-9, "nanoseconds": 1e-9, "millisec": 1e-3, "microsec": 1e-6,
		"mins": 60, "minute": 60, "minuten": 60, "hrs": hour, "hour": hour, "hours": hour, "stunden": hour,
	}
	// These are units only of a column that is titled as time, since "hr" is also a heart rate.
	secondsByShortUnit = map[string]float64{"h": hour, "hr": hour, "std": hour, "m": 60, "d": day, "day": day, "days": day}

	timeWords  = strings.Fields("time timestamp timestamps elapsed zeit temps tiempo tempo tijd")
	indexWords = strings.Fields(`index idx sample samples sample_index sample_number sample_no sample_nr sample_id
		sample_interval sample_count n no nr frame row counter unnamed_0 nseq seq`)
	labelWords = strings.Fields(`id record patient subject study exam file filename path name diagnosis diagnostic
		dx label labels class target healthy age sex gender fold split method`)
	remarkWords = strings.Fields("event events marker markers annotation annotations comment comments note notes label")
	otherUnits  = strings.Fields("mmhg cmh2o kpa bpm % g mg ohm c °c degc l/min hz")
)

// seconds returns the seconds in a unit of time, or 0 for any other.
func seconds(unit string) float64 {
	if match := intervalUnit.FindStringSubmatch(unit); match != nil {
		number := strings.Replace(match[1], ",", ".", 1)
		count, _ := strconv.ParseFloat(number, 64)
		size := secondsByUnit[strings.ToLower(match[2])]
		if count*size == 0 {
			return 0
		}
		// 2.78 ms is rounded from 360 Hz, while 3 ms is meant as it stands.
		doubt := 1e-12
		if decimalsOf(number) > 0 && len(strings.Trim(strings.Replace(number, ".", "", 1), "0")) >= 3 {
			doubt = 0.5 * math.Pow10(-decimalsOf(number)) / count
		}
		return 1 / roundest(1/(count*size), doubt/(count*size))
	}
	return secondsByUnit[strings.ToLower(unit)]
}

func isUnit(unit string) bool {
	return channel.Volts(unit) != "" || channel.IsCount(unit) || seconds(unit) != 0 ||
		slices.Contains(otherUnits, strings.ToLower(unit))
}

// splitTitle parts "II (mV)", "II_uV" or "time in ms" into a name and a unit.
func splitTitle(title string) (name, unit string) {
	for _, form := range []*regexp.Regexp{bracketedUnit, trailingUnit} {
		if match := form.FindStringSubmatch(title); match != nil && isTimeTitle(match[1]) &&
			secondsByShortUnit[strings.ToLower(match[len(match)-1])] != 0 {
			return match[1], match[len(match)-1]
		}
	}
	if match := bracketedUnit.FindStringSubmatch(title); match != nil && isUnit(match[2]) {
		return match[1], channel.Unit(match[2])
	}
	// "Lead V" and "ECG V" are a chest lead.
	if match := trailingUnit.FindStringSubmatch(title); match != nil && isUnit(match[3]) && !channel.IsCount(match[3]) &&
		(len(match[3]) > 1 || channel.Standard(match[1]) != "" || isTimeTitle(match[1])) {
		return match[1], channel.Unit(match[3])
	}
	if secondsByUnit[strings.ToLower(title)] != 0 {
		return "time", title
	}
	if len(title) > 1 && channel.Volts(title) != "" {
		return "", channel.Volts(title)
	}
	return title, ""
}

func hasWord(title string, words []string) bool {
	return slices.ContainsFunc(strings.Split(sheet.Key(title), "_"), func(word string) bool {
		return slices.Contains(words, word)
	})
}

func isTimeTitle(name string) bool {
	key := sheet.Key(name)
	return key == "t" || key == "ts" || hasWord(name, timeWords) || strings.HasPrefix(key, "time") ||
		strings.HasSuffix(key, "time")
}

func isIndexTitle(name string) bool {
	return name == "#" || slices.Contains(indexWords, sheet.Key(name))
}

func isLabelTitle(name string) bool { return hasWord(name, labelWords) && !isIndexTitle(name) }

func namesLead(title string) bool {
	name, _ := splitTitle(title)
	return channel.IsECG(name) && (strings.Count(name, " ") < 3 || channel.Standard(name) != "") // and is no sentence
}

func bareUnit(cell string) string { return strings.Trim(cell, "()[] ") }

// isUnitRow tells the row of units below the titles. A time's unit may be a pattern, such as hh:mm:ss.
func isUnitRow(cells []string) bool {
	known := slices.ContainsFunc(cells, func(cell string) bool { return isUnit(bareUnit(cell)) })
	return known && !slices.ContainsFunc(cells, func(cell string) bool { return cell != "V" && namesLead(cell) })
}

// splitSpacedTitles keeps "Lead I (mV)" one title where spaces part the columns.
func splitSpacedTitles(line string, columns int) []string {
	var titles []string
	for _, word := range split(nil, line, spaces) {
		last := len(titles) - 1
		if last >= 0 && !isUnit(bareUnit(titles[last])) && word != "" &&
			(strings.Contains("([", word[:1]) || slices.Contains(leadingWords, strings.ToLower(titles[last]))) {
			titles[last] += " " + word
		} else {
			titles = append(titles, word)
		}
	}
	if words := split(nil, line, spaces); len(titles) != columns && len(words) == columns {
		return words
	}
	return titles
}

var leadingWords = strings.Fields("lead ecg ekg elapsed")
