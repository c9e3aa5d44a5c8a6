package table

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

const day = 24 * 3600

// axis is a column that counts time or samples.
type axis struct {
	column  int
	isTime  bool    // by its title or its values, and not merely a count
	seconds float64 // in its unit, or 0 if that is unknown
	assumed bool    // nothing but its steps says that it is in seconds
	clock   bool    // it holds times of day
	marks   marks

	step    float64 // the usual one at the top, which is 0 if stamps are coarser than samples
	gapOver float64 // a longer step is a gap
	slack   float64 // how far a rounded stamp may lie from an even one
	jitter  float64 // the spread of the steps, in percent of the usual one
}

func (a *axis) rank() int {
	switch {
	case a.step == 0 && a.slack == 0:
		return 0
	case a.seconds != 0 && a.step != 0:
		return 4
	case a.seconds != 0:
		return 3
	case a.isTime:
		return 2
	}
	return 1
}

// newAxis returns nil for a column that is neither titled as an axis nor, in front of the signals, rises as one.
func newAxis(column int, name, unit string, cells []string, m marks, leading bool) *axis {
	a := &axis{column: column, seconds: seconds(unit), marks: m}
	if _, a.clock = parseClock(cells[len(cells)/2]); a.clock {
		a.seconds = 1
	}
	var steps []float64
	var reader axisReader
	first, falls := math.NaN(), 0
	for _, cell := range cells {
		before := reader.last
		if now, ok := reader.read(a, cell); ok && math.IsNaN(first) {
			first = reader.origin
		} else if ok {
			if steps = append(steps, now-before); now <= before {
				falls++
			}
		}
	}
	a.isTime = a.clock || isTimeTitle(name) || a.seconds != 0 && isIndexTitle(name)
	counts := name == "" && (first == 0 || first == 1 && reader.last == float64(len(steps)))
	rises := leading && len(steps) > 1 && falls == 0 && (len(steps) >= 50 || counts)
	// Untitled stamps may be rounded so coarsely that some are equal, but a lead never climbs for so long.
	climbs := leading && len(steps) >= 500 && slices.Min(steps) == 0 && 20*falls < 19*len(steps)
	if math.IsNaN(first) || !a.isTime && !isIndexTitle(name) && !rises && !climbs {
		return nil
	}
	if !a.isTime && isIndexTitle(name) && !leading && falls > 0 {
		return nil // "sample" may be the title of the samples
	}
	if a.measure(steps); a.seconds != 0 || isIndexTitle(name) {
		return a
	}
	mean := reader.last / float64(max(1, len(steps)))
	switch {
	case mean > 0 && min(mean, a.step) < 0.05: // in any smaller unit, the rate would be over 20 kHz
		a.isTime, a.seconds, a.assumed = true, 1, true
	case a.isTime:
		// Unix times of this century tell their unit by their size.
		for _, unit := range []float64{1e-3, 1e-6, 1e-9} {
			if first*unit > 9e8 && first*unit < 4e9 {
				a.seconds = unit
			}
		}
	}
	return a
}

// measure tells from the first steps which are due to rounding, and which are gaps.
func (a *axis) measure(steps []float64) {
	slices.Sort(steps)
	rising := slices.IndexFunc(steps, func(step float64) bool { return step > 0 })
	if rising < 0 {
		return
	}
	const margin = 1.01
	a.step = max(0, steps[len(steps)/2])
	usual := max(a.step, steps[rising])
	a.gapOver, a.slack = 1.5*margin*usual, margin*usual
	a.jitter = math.Round(100 * (steps[len(steps)*9/10] - steps[len(steps)/10]) / usual)
	// At 750 Hz, stamps in ms step by 1, 1, 2.
	if long := steps[len(steps)*9/10]; a.step > 0 && long > a.gapOver && long < 2*margin*usual {
		a.gapOver = 2.5 * usual
	}
}

// axisReader gives stamps as the time since the first.
type axisReader struct {
	origin, last float64
	midnights    float64
	started      bool
}

func (r *axisReader) read(a *axis, cell string) (since float64, ok bool) {
	var stamp float64
	if a.clock {
		stamp, ok = parseClock(cell)
	} else {
		var err error
		stamp, err = a.marks.parse(cell)
		ok = err == nil
	}
	if !ok || math.IsNaN(stamp) || math.IsInf(stamp, 0) {
		return 0, false
	}
	if !r.started {
		r.origin, r.started = stamp, true
	}
	since = stamp - r.origin + r.midnights*day
	if a.clock && since < r.last-day/2 && since+day >= r.last {
		r.midnights, since = r.midnights+1, since+day
	}
	r.last = since
	return since, true
}

// parseClock reads 10:00:00.002 or 0:00.002, after any date, as seconds. Only a date
// with the year first counts, since the others do not say which number is the day.
func parseClock(cell string) (total float64, ok bool) {
	cell = strings.Trim(cell, "[]")
	colon := strings.IndexByte(cell, ':')
	if startsWithMonth := len(cell) > 3 && cell[3] == ' '; colon < 0 || cell[0] > '9' && !startsWithMonth {
		return 0, false
	}
	start := strings.LastIndexAny(cell[:colon], " T") + 1
	end := len(cell)
	if at := strings.IndexAny(cell[start:], " Z+-"); at >= 0 {
		end = start + at
	}
	fields := 0
	for field := range strings.SplitSeq(cell[start:end], ":") {
		value, err := strconv.ParseFloat(strings.Replace(field, ",", ".", 1), 64)
		if fields++; err != nil || fields > 4 {
			return 0, false
		}
		if fields == 4 { // as in 10:00:00:002
			total += value / math.Pow10(len(field))
		} else {
			total = total*60 + value
		}
	}
	switch suffix := strings.ToUpper(strings.TrimSpace(cell[end:])); {
	case suffix == "AM":
		total = math.Mod(total, day/2)
	case suffix == "PM":
		total = math.Mod(total, day/2) + day/2
	case len(suffix) == len("+01:00") && suffix[3] == ':':
		if zone, err := time.ParseDuration(suffix[:3] + "h" + suffix[4:] + "m"); err == nil {
			total -= zone.Seconds()
		}
	}
	if start == len(time.DateOnly)+1 && cell[4] == '-' {
		if date, err := time.Parse(time.DateOnly, cell[:start-1]); err == nil {
			total += float64(date.Unix())
		}
	}
	return total, true
}

// GivesRate reports whether the file states a rate, or has times in a known unit.
func (t *Table) GivesRate() bool { return t.statedRate != 0 || t.axis != nil && t.axis.seconds != 0 }

// IsSlow reports whether rows come at under 10 Hz, as beats and trends do.
func (t *Table) IsSlow() bool { return t.axis != nil && t.axis.step*t.axis.seconds > 0.1 }
