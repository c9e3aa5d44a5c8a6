package table

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/input/channel"
	"github.com/ecgpipe/ecgpipe/internal/input/sheet"
)

var (
	bracketedUnit = regexp.MustCompile(`^(.*?)[ _]*[(\[{]\s*(?:in )?([^()\[\]{}]*?)\s*[)\]}]$`)
	trailingUnit  = regexp.MustCompile(`^(.+?)(\s*[_/,]\s*|\s+in\s+|\s+|[.-])([^\s_/,.-]+)$`)
	// intervalUnit is the unit "0.002 sec" of the first column that PhysioNet's rdsamp prints.
	intervalUnit = regexp.MustCompile(`^(\d*\.\d+) sec$`)

	secondsByUnit = map[string]float64{
		"s": 1, "sec": 1, "secs": 1, "second": 1, "seconds": 1, "sek": 1, "sekunden": 1, "min": 60, "minutes": 60,
		"ms": 1e-3, "msec": 1e-3, "millis": 1e-3, "millisecond": 1e-3, "milliseconds": 1e-3,
		"us": 1e-6, "\u00b5s": 1e-6, "\u03bcs": 1e-6, "usec": 1e-6, "micros": 1e-6, "microseconds": 1e-6,
		"ns": 1e-9, "nanoseconds": 1e-9,
	}
	timeWords  = strings.Fields("time timestamp timestamps elapsed zeit temps tiempo tempo tijd")
	indexWords = strings.Fields(`index idx sample samples sample_index sample_number sample_no sample_nr sample_id
		sample_interval sample_count n no nr frame row counter unnamed_0`)
	labelWords = strings.Fields(`id record patient subject study exam file filename path name diagnosis diagnostic
		dx label labels class target healthy age sex gender fold split method`)
	remarkWords = strings.Fields("event events marker markers annotation annotations comment comments note notes label")
	otherUnits  = strings.Fields("mmhg cmh2o kpa bpm % g mg ohm c °c degc l/min hz")
)

// seconds returns the seconds in a unit of time, or 0 for any other.
func seconds(unit string) float64 {
	if match := intervalUnit.FindStringSubmatch(unit); match != nil {
		interval, _ := strconv.ParseFloat(match[1], 64)
		return interval
	}
	return secondsByUnit[strings.ToLower(unit)]
}

func isUnit(unit string) bool {
	return channel.Volts(unit) != "" || channel.IsCount(unit) || seconds(unit) != 0 ||
		slices.Contains(otherUnits, strings.ToLower(unit))
}

// splitTitle parts "II (mV)", "II_uV" or "time in ms" into a name and a unit.
func splitTitle(title string) (name, unit string) {
	if match := bracketedUnit.FindStringSubmatch(title); match != nil && isUnit(match[2]) {
		return match[1], channel.Unit(match[2])
	}
	// "Lead V" and "ECG V" are a chest lead.
	if match := trailingUnit.FindStringSubmatch(title); match != nil && isUnit(match[3]) && !channel.IsCount(match[3]) &&
		(len(match[3]) > 1 || channel.Standard(match[1]) != "" || isTimeTitle(match[1])) {
		return match[1], channel.Unit(match[3])
	}
	if seconds(title) != 0 {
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

var (
	rateRemark = regexp.MustCompile(`(?i)(?:sampl(?:e|ing)[ _]?(?:rate|freq\w*)|abtastrate|\bfs\b)` +
		`(?:\s*[(\[]hz[)\]]|_hz)?["\s:=,;|]+(\d+(?:[.,]\d+)?)\s*(khz|hz|hertz|sps|$|["\s,;|]+(?:\pL{3}|$))`)
	unitRemark    = regexp.MustCompile(`(?i)\bunits?["\s]*[:=,;|\t]["\s]*([^\s",;|]+)["\s]*($|[,;|])`)
	patientRemark = regexp.MustCompile(`(?i)^[#%/"\s]*(age|sex|date|(?:patient|subject)[ _]?id)["\s]*[:=,;|\t]["\s,;]*` +
		`([^",;|\t]+)["\s,;|]*$`)
)

// readRemark takes what a line above the titles says, such as "Sample rate: 500 Hz".
func (t *Table) readRemark(line string) {
	if match := rateRemark.FindStringSubmatch(line); match != nil {
		// 1,000 Hz and 1.000 Hz are a thousand, while 128.000 Hz is not.
		rate, _ := marks{}.parse(match[1])
		if strings.EqualFold(match[2], "khz") || rate < 10 && len(match[1]) == len("1,000") {
			rate *= 1000
		}
		t.statedRate = rate
	}
	if match := unitRemark.FindStringSubmatch(line); match != nil {
		t.statedUnit = channel.Volts(match[1])
	}
	if match := patientRemark.FindStringSubmatch(line); match != nil {
		t.Comments = append(t.Comments, match[1]+": "+strings.TrimSpace(match[2]))
	}
}
