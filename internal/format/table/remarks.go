package table

import (
	"cmp"
	"encoding/json"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/format/channel"
	"github.com/ecgpipe/ecgpipe/internal/text/date"
)

// stated is what the remarks above the titles say.
type stated struct {
	rate         float64
	unit         string
	names, units []string // of the signals
	day, clock   string
}

const remarkStart, remarkSign = `(?i)^[#%/"\s]*`, `["\s]*[:=,;|\t][="\s,;]*`

var (
	rateRemark = regexp.MustCompile(`(?i)(?:sampl(?:e|ing)[ _]?(?:rate|freq\w*)|abtastrate|messrate|\bfs\b)` +
		`(?:\s*[(\[]hz[)\]]|_hz)?["\s:=,;|]+(\d+(?:[.,]\d+)?)\s*(khz|hz|hertz|sps|$|["\s,;|]+(?:\pL{3}|$))`)
	intervalRemark = regexp.MustCompile(remarkStart + `(?:(?:sampl(?:e|ing)[ _]?(?:interval|period)|interval)` +
		remarkSign + `(\d[\d.,]* ?\pL+)|(\d[\d.,]* ?\pL+)/sample)["\s,;|]*$`)
	unitRemark    = regexp.MustCompile(`(?i)\b(?:units?|einheit)["\s]*[:=,;|\t][="\s]*([^\s",;|]+)["\s]*($|[,;|])`)
	patientRemark = regexp.MustCompile(remarkStart + `(age|sex|date|(?:patient|subject)[ _]?id)` + remarkSign +
		`([^",;|\t]+)["\s,;|]*$`)
	dateRemark = regexp.MustCompile(remarkStart + `(?:(?:record(?:ed|ing)?|start|acquisition|ecg|test|exam)[ _]?` +
		`(?:date|time|on|at|date[ _/]?time)?|date(?:[ _/]?time| of recording)?|time|(?:aufzeichnungs)?datum)` +
		remarkSign + `(.*?)["\s,;|]*$`)
	namesRemark = regexp.MustCompile(remarkStart +
		`(?:(labels?|leads?|channels?|columns|channel[ _]?(?:title|name)s?)|unit[ _]?names?|units)` +
		remarkSign + `(.*?)["\s,;|]*$`)
	// channelsRemark is followed by a line for the name and a line for the unit of each.
	channelsRemark = regexp.MustCompile(`^(\d\d?) channels?[\s,;]*$`)
)

// isRemark tells a line that says something of the recording, and so is no row and no titles.
func isRemark(line string) bool {
	if match := namesRemark.FindStringSubmatch(line); match != nil &&
		(strings.Contains(line, "=") || strings.HasPrefix(match[2], "Lead ") && len(listOf(match[2])) == 1) {
		return true
	}
	if match := dateRemark.FindStringSubmatch(line); match != nil && date.Written(match[1]) != "" {
		return true
	}
	return rateRemark.MatchString(line) || intervalRemark.MatchString(line) || unitRemark.MatchString(line) ||
		patientRemark.MatchString(line)
}

func listOf(text string) []string {
	items := strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(",;|\t", r) })
	for i, item := range items {
		items[i] = tidy(item)
	}
	return items
}

// readRemark takes what a line above the titles says, such as "Sample rate: 500 Hz". It is also given those below.
func (t *Table) readRemark(line string, below []topLine) {
	s := &t.stated
	if match := rateRemark.FindStringSubmatch(line); match != nil {
		// 1,000 Hz and 1.000 Hz are a thousand, while 128.000 Hz is not.
		rate, _ := marks{}.parse(match[1])
		if strings.EqualFold(match[2], "khz") || rate < 10 && len(match[1]) == len("1,000") {
			rate *= 1000
		}
		s.rate = rate
	}
	if match := intervalRemark.FindStringSubmatch(line); match != nil && s.rate == 0 {
		if interval := seconds(match[1] + match[2]); interval != 0 {
			s.rate = roundest(1/interval, 1e-12/interval)
		}
	}
	if match := unitRemark.FindStringSubmatch(line); match != nil {
		s.unit = channel.Volts(match[1])
	}
	if match := patientRemark.FindStringSubmatch(line); match != nil {
		t.Comments = append(t.Comments, match[1]+": "+strings.TrimSpace(match[2]))
	}
	if match := dateRemark.FindStringSubmatch(line); match != nil {
		if date.Written(match[1]) != "" {
			s.day = match[1]
		} else if _, isClock := parseClock(match[1]); isClock {
			s.clock = match[1]
		}
	}
	if match := namesRemark.FindStringSubmatch(line); match != nil && match[1] == "" {
		s.units = listOf(match[2])
	} else if match != nil && !isNumber(match[2]) {
		s.names = listOf(match[2])
	}
	if match := channelsRemark.FindStringSubmatch(line); match != nil {
		n, _ := strconv.Atoi(match[1])
		s.names, s.units = nil, nil
		for i := 0; i < n && 2*n <= len(below); i++ {
			s.names = append(s.names, strings.Trim(below[2*i].text, " \t,;"))
			s.units = append(s.units, strings.Trim(below[2*i+1].text, " \t,;"))
		}
	}
}

// describe gives the signals the names and units that remarks list, if there is one for each.
func (s *stated) describe(signals []ecg.Signal) {
	names, hasNames := s.names, slices.ContainsFunc(signals, func(s ecg.Signal) bool { return namesLead(s.Name) })
	if len(names) == 1 && len(signals) > 1 {
		names = strings.Fields(names[0])
	}
	for i := range signals {
		signal := &signals[i]
		if len(names) == len(signals) && !hasNames {
			name, unit := splitTitle(names[i])
			signal.Name, signal.Units = name, cmp.Or(signal.Units, unit)
		}
		if len(s.units) == len(signals) {
			signal.Units = cmp.Or(signal.Units, channel.Unit(s.units[i]))
		}
		signal.Units = cmp.Or(signal.Units, s.unit)
	}
}

// recordedAt returns "" if no remark gives a date.
func (s *stated) recordedAt() string {
	day := date.Written(s.day)
	if day == "" || strings.Contains(day, "T") {
		return day
	}
	return date.Written(day + " " + s.clock)
}

// noSignal is the title of a column that a remark lists as something else.
const noSignal = "\x00"

// readDevices returns the titles that a remark in JSON gives, as OpenSignals writes it, or nil.
func (t *Table) readDevices(remark string) (titles []string) {
	type device struct {
		Column, Label, Sensor []string
		Date, Time            string
		Position              int
		Rate                  float64 `json:"sampling rate"`
	}
	var devices map[string]device
	if !strings.HasPrefix(remark, "{") || json.Unmarshal([]byte(remark), &devices) != nil {
		return nil
	}
	for _, name := range slices.SortedStableFunc(slices.Values(slices.Sorted(maps.Keys(devices))),
		func(a, b string) int { return devices[a].Position - devices[b].Position }) {
		d := devices[name]
		t.stated.rate, t.stated.day, t.stated.clock = max(0, d.Rate), d.Date, d.Time
		// The sensors' columns follow a counter and the digital ports.
		first := len(d.Column) - cmp.Or(len(d.Sensor), len(d.Label), len(d.Column))
		for i, title := range d.Column {
			switch {
			case i < first && !isIndexTitle(title):
				title = noSignal
			case i < first || len(d.Sensor) == 0 || d.Sensor[i-first] == "RAW":
			case slices.Contains(titles, d.Sensor[i-first]):
				title = d.Sensor[i-first] + " " + title
			default:
				title = d.Sensor[i-first]
			}
			titles = append(titles, title)
		}
	}
	return titles
}
