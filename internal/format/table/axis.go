package table

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/ecgpipe/ecgpipe/internal/text/date"
)

const hour, day = 3600, 24 * 3600

// No ECG has a rate outside these, in Hz.
const lowestRate, highestRate = 40, 20_000

func isECGRate(rate float64) bool { return rate >= lowestRate && rate <= highestRate }

// axis is a column that counts time or samples.
type axis struct {
	column  int
	isTime  bool    // by its title or its values, and not merely a count
	seconds float64 // in its unit, or 0 if that is unknown
	assumed bool    // nothing but its steps says that it is in seconds
	clock   bool    // it holds times of day
	sparse  bool    // only the first row of each packet has a stamp
	marks   marks
	// direction is 1 or -1 if nothing but its rise or fall at the top makes it an axis, and else 0.
	direction float64
	began     string // the date and time of its first stamp, if it tells them

	mean    float64 // of the steps at the top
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
	middle := cells[len(cells)/2:]
	if a.sparse = isTimeTitle(name) && slices.Contains(middle[:min(2, len(middle))], "") && len(cells) > 50; a.sparse {
		middle = cells
	}
	if _, a.clock = parseClock(middle[0]); a.clock {
		a.seconds, a.began = 1, date.Written(strings.Trim(cells[0], "[]"))
	} else if isTimeTitle(name) {
		a.seconds = cmp.Or(a.seconds, secondsByShortUnit[strings.ToLower(unit)])
	}
	var steps []float64
	var reader axisReader
	ups, downs := 0, 0
	for _, cell := range cells {
		before, started := reader.last, reader.started
		if now, ok := reader.read(a, cell); ok && started {
			if steps = append(steps, now-before); now > before {
				ups++
			} else if now < before {
				downs++
			}
		}
	}
	first, n := reader.origin, len(steps)
	// Unix times of this century tell their unit by their size. In seconds, they might be a converter's steps.
	unix := 0.0
	for _, unit := range []float64{1, 1e-3, 1e-6, 1e-9} {
		if first*unit > 9e8 && first*unit < 4e9 && !a.clock && !isIndexTitle(name) {
			unix = unit
		}
	}
	a.isTime = a.clock || isTimeTitle(name) || a.seconds != 0 && isIndexTitle(name) || unix > 0 && unix < 1
	counts := name == "" && (first == 0 || first == 1 && reader.last == float64(n))
	switch {
	case !reader.started, !a.isTime && isIndexTitle(name) && !leading && ups < n: // "sample" may title the samples
		return nil
	case a.isTime, isIndexTitle(name):
	// An index may start again. Stamps may be so coarse that some are equal, but a lead seldom climbs for so long.
	case leading && (n > 1 && n-ups <= n/200 && (n >= 50 || counts) || n >= 500 && downs == 0 && 20*ups > n),
		leading && n >= 500 && (isStraight(steps, reader.last) || unix != 0 && downs == 0 && ups > 0):
		a.direction = 1
	case leading && n >= 50 && downs == n:
		a.direction = -1
	default:
		return nil
	}
	a.mean = reader.last / float64(max(1, n))
	a.measure(steps)
	switch hasOtherUnit := bracketedUnit.MatchString(name); {
	case a.seconds != 0, isIndexTitle(name):
	case unix != 0:
		a.isTime, a.seconds = true, unix
	// In any smaller unit, the rate would be over the highest.
	case !hasOtherUnit && a.mean > 0 && min(a.mean, cmp.Or(a.step, a.mean)) < 1000.0/highestRate:
		a.isTime, a.seconds, a.assumed = true, 1, true
	}
	if unix != 0 && unix == a.seconds {
		a.began = date.Format(time.Unix(int64(first/math.Round(1/unix)), 0).UTC())
	}
	return a
}

// isStraight reports whether steps keep close to an even rise to their sum, as stamps that jitter do.
func isStraight(steps []float64, sum float64) bool {
	off := 0.0
	return sum > 0 && !slices.ContainsFunc(steps, func(step float64) bool {
		off += step - sum/float64(len(steps))
		return math.Abs(off) > sum/50
	})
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
	wrapped      float64
	started      bool
}

func (r *axisReader) read(a *axis, cell string) (since float64, ok bool) {
	var stamp float64
	if a.sparse && cell == "" {
		return r.last, r.started
	} else if a.clock {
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
	since = stamp - r.origin + r.wrapped
	if since < r.last {
		round := a.roundOf(r.last - since)
		r.wrapped, since = r.wrapped+round, since+round
	}
	r.last = since
	return since, true
}

// roundOf returns the length of the clock's or the counter's round that a fall completes, or 0.
func (a *axis) roundOf(fall float64) float64 {
	rounds, within := []float64{1 << 16, 1 << 24, 1 << 32}, a.gapOver
	if a.clock {
		if rounds, within = []float64{hour, day / 2}, 1; fall > day/2 && fall <= day {
			return day
		}
	}
	for _, round := range rounds {
		if fall <= round && fall >= round-within {
			return round
		}
	}
	return 0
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
func (t *Table) GivesRate() bool { return t.stated.rate != 0 || t.axis != nil && t.axis.seconds != 0 }

// IsSlow reports whether rows come at under 10 Hz, as beats and trends do.
func (t *Table) IsSlow() bool {
	return t.axis != nil && t.axis.step*t.axis.seconds > 0.1 && !isECGRate(t.stated.rate)
}
