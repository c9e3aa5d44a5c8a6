package heart

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/heart/beats"
)

// Times in seconds.
const (
	hidingGap = 0.03 // of missing samples; a shorter gap cannot hide a QRS complex
	// Physiology: a pause of 3 s is reported as one. A slower rhythm gets twice its interval, up to that of 15 bpm.
	shortestSilence, longestInterval = 3, 4
	pReach, tReach                   = 0.3, 0.5 // of a beat's waves, before and after its centre
)

// The doubt of the beat finder, as the number of errors to expect. Set by hand with bench/beats -tuning.
const (
	nearSeconds, mostErrors   = 2, 0.75  // so many within this reach make a second unreadable,
	farSeconds, mostErrorRate = 12, 0.06 // and so many more a beat within this one
	doubtfulRate              = 0.05     // errors a beat in the readable time, from which the recording is doubtful
	doubtfulLoss              = 0.25     // the share of beats in unreadable time that has the same effect,
	noHeartLoss               = 0.6      // and that from which the rest are likely noise too
)

// reading is what of a recording can be read.
type reading struct {
	byLead               [][]bool // and by second
	unreadable, silences []ecg.Stretch
	sure                 []beats.Beat // those in readable time
	intervals            []float64
	doubtful             bool
}

// Readable reports whether a lead can be read in one second of the recording, counted from 0. It
// cannot where samples are missing, where it is flat, or where noise is as large as its QRS complexes.
func (a *Analysis) Readable(lead, second int) bool {
	byLead := a.read().byLead
	return lead >= 0 && lead < len(byLead) && second >= 0 && second < len(byLead[lead]) && byLead[lead][second]
}

// Unreadable returns the time in which the beats are not known, in order and without overlaps. That is
// where no lead is readable, where beats cannot be told from noise, and in [Analysis.Silences].
func (a *Analysis) Unreadable() []ecg.Stretch { return a.read().unreadable }

// Silences returns the stretches of over three seconds without a beat. A loose electrode and asystole look alike.
func (a *Analysis) Silences() []ecg.Stretch { return a.read().silences }

// Overlaps reports whether any of some stretches, which are in order, has time between two moments.
func Overlaps(stretches []ecg.Stretch, from, to float64) bool {
	i := sort.Search(len(stretches), func(i int) bool { return stretches[i].To > from })
	return i < len(stretches) && stretches[i].From <= to
}

func (a *Analysis) read() *reading {
	return a.reading.get(func() *reading {
		found, rate, r := a.complexes(), a.recording.Rate, &reading{}
		if len(a.signals()) == 0 || !(rate >= beats.LeastRate) {
			return r
		}
		seconds := float64(len(a.signals()[0])) / rate
		times := make([]float64, len(found))
		for i, b := range found {
			times[i] = max(0, min(b.At/rate, seconds-1/rate))
		}
		r.byLead, r.silences = a.readableByLead(int(math.Ceil(seconds))), silencesOf(times, seconds)
		r.unreadable = merged(slices.Concat(r.silences, a.lostSeconds(r.byLead, seconds)))
		for i, b := range found {
			if !Overlaps(r.unreadable, times[i], times[i]) {
				r.sure = append(r.sure, b)
			}
		}
		r.intervals = slices.Repeat([]float64{math.NaN()}, len(found))
		for i := 1; i < len(found); i++ {
			if !Overlaps(r.unreadable, times[i-1], times[i]) {
				r.intervals[i] = a.Beats()[i].Seconds - a.Beats()[i-1].Seconds
			}
		}
		errors, lost := 0.0, 1-float64(len(r.sure))/float64(len(found))
		for _, d := range a.doubts {
			if !Overlaps(r.unreadable, d.At/rate, d.At/rate) {
				errors += d.Chance
			}
		}
		r.doubtful = lost > doubtfulLoss || errors > doubtfulRate*float64(len(r.sure))
		isStray := r.unreadable != nil && !slices.ContainsFunc(r.intervals, isFinite)
		if len(found) == 0 || a.given == nil && (lost > noHeartLoss || isStray) {
			r.sure, r.unreadable = nil, []ecg.Stretch{{To: seconds}}
			r.intervals = slices.Repeat([]float64{math.NaN()}, len(found))
		}
		return r
	})
}

func (a *Analysis) readableByLead(seconds int) [][]bool {
	byLead := make([][]bool, len(a.gaps))
	for lead, gaps := range a.gaps {
		if byLead[lead] = make([]bool, seconds); a.assessment().Readable != nil {
			copy(byLead[lead], a.assessment().Readable[lead])
		}
		for _, gap := range gaps {
			if from, to := max(0, gap.From), min(gap.To, float64(seconds)); to-from >= hidingGap {
				clear(byLead[lead][int(from):int(math.Ceil(to))])
			}
		}
	}
	return byLead
}

// lostSeconds returns those in which no lead is readable, or around which the finder expects an error.
func (a *Analysis) lostSeconds(byLead [][]bool, seconds float64) (lost []ecg.Stretch) {
	length := len(byLead[0])
	near, far, count := make([]float64, length), make([]float64, length), make([]float64, length)
	for _, d := range a.doubts {
		spread(near, d.At/a.recording.Rate, nearSeconds, d.Chance)
		spread(far, d.At/a.recording.Rate, farSeconds, d.Chance)
	}
	for _, b := range a.complexes() {
		spread(count, b.At/a.recording.Rate, farSeconds, 1)
	}
	for s := range near {
		if near[s] > mostErrors || far[s] > mostErrors+mostErrorRate*count[s] ||
			!slices.ContainsFunc(byLead, func(readable []bool) bool { return readable[s] }) {
			lost = append(lost, ecg.Stretch{From: float64(s), To: min(float64(s+1), seconds)})
		}
	}
	return lost
}

// spread adds a triangle of some height and reach, at a moment, to a value for each second.
func spread(bySecond []float64, at, reach, height float64) {
	for s := max(0, int(at-reach)); s < min(len(bySecond), int(at+reach)+1); s++ {
		bySecond[s] += height * max(0, 1-math.Abs(float64(s)+0.5-at)/reach)
	}
}

func silencesOf(times []float64, seconds float64) (silences []ecg.Stretch) {
	var intervals []float64
	for i := 1; i < len(times); i++ {
		intervals = append(intervals, times[i]-times[i-1])
	}
	limit := float64(shortestSilence)
	if intervals != nil {
		limit = max(limit, min(2*dsp.Median(intervals), longestInterval))
	}
	from, last := 0.0, 0.0
	for _, at := range times {
		if at-last > limit {
			silences = append(silences, ecg.Stretch{From: from, To: at - pReach})
		}
		from, last = at+tReach, at
	}
	if seconds-last > limit {
		silences = append(silences, ecg.Stretch{From: from, To: seconds})
	}
	return silences
}

// merged puts stretches in order, and joins those that touch.
func merged(stretches []ecg.Stretch) (joined []ecg.Stretch) {
	slices.SortFunc(stretches, func(a, b ecg.Stretch) int { return cmp.Compare(a.From, b.From) })
	for _, s := range stretches {
		if last := len(joined) - 1; last >= 0 && s.From <= joined[last].To {
			joined[last].To = max(joined[last].To, s.To)
		} else {
			joined = append(joined, s)
		}
	}
	return joined
}
