package quality

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/heart/beats"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// state is what a second of a lead shows.
type state uint8

const (
	legible state = iota
	drowned       // noise is about as large as the complexes
	dead          // flat, saturated, or without the complexes that it should have
)

// second is where the beats lie around one second, which is the same for all leads.
type second struct {
	from, to    int     // samples
	first, last int     // the beats in it are found[first:last]
	pause       float64 // if it has none, the seconds between those on each side, or the recording's ends
}

// verdict is what is known of one lead.
type verdict struct {
	states   []state // by second
	repeats  bool    // it shows a heartbeat
	likeness float64 // between its complexes
	size     float64 // of its usual complex,
	noise    float64 // and what noise alone gives in the median second
}

func (a *Assessor) laySeconds(length int, rate float64, found []beats.Beat) {
	next := 0
	for i := range linalg.Resize(&a.seconds, int(math.Ceil(float64(length)/rate))) {
		s := second{to: min(length, int(float64(i+1)*rate))}
		// The last, if only a part, is judged together with what comes before.
		s.from = max(0, min(int(float64(i)*rate), s.to-int(rate)))
		for s.first = next; s.first > 0 && found[s.first-1].At >= float64(s.from); {
			s.first--
		}
		for next < len(found) && found[next].At < float64(s.to) {
			next++
		}
		if s.last = next; s.first == s.last {
			before, after := 0.0, float64(length)
			if next > 0 {
				before = found[next-1].At
			}
			if next < len(found) {
				after = found[next].At
			}
			s.pause = (after - before) / rate
		}
		a.seconds[i] = s
	}
	a.sorted = a.sorted[:0]
	for i := 1; i < len(found); i++ {
		a.sorted = append(a.sorted, (found[i].At-found[i-1].At)/rate)
	}
	a.interval = dsp.Median(a.sorted)
	kept := 0
	for _, interval := range a.sorted {
		if math.Abs(interval-a.interval) < steadyWithin*a.interval {
			kept++
		}
	}
	a.steady = kept >= leastSteady && float64(kept)*a.interval > steadyShare*float64(length)/rate
}

// judge says what each second of a lead shows.
func (a *Assessor) judge(v *verdict, x []float64, rate float64, found []beats.Beat) {
	c := &a.complexes
	c.measure(x, rate, found)
	v.repeats, v.likeness, v.size = c.repeats(), c.likeness, c.size
	rails, noises := a.rails(x), a.sorted[:0]
	for i := range linalg.Resize(&v.states, len(a.seconds)) {
		s := a.seconds[i]
		first, last := max(0, s.first-1), min(len(found), s.last+1)
		noise := c.noiseBetween(float64(s.from), float64(s.to), found[first:last])
		noises = append(noises, noise)
		size, shown := c.size, false
		for k := first; k < last; k++ {
			if s.pause > 0 || k >= s.first && k < s.last {
				// A large ectopic beat has large waves around it too.
				if found[k].Kind != 0 || c.usual < 3 {
					size = max(size, c.sizes[k])
				}
				shown = shown || c.alongs[k] > leastShown*c.size || found[k].Kind != 0 && c.sizes[k] > leastShown*c.size ||
					c.sizes[k] > max(clearOfNoise*noise, faintestShown*c.size)
			}
		}
		// A made or smoothed recording stands still between slow beats.
		still := isFlat(x[s.from:s.to]) && !(s.pause > 0 && s.pause < usualPause*a.interval)
		switch {
		case still || !shown || s.pause > longestPause || isSaturated(x[s.from:s.to], rails):
			v.states[i] = dead
		case noise > mostNoise*size:
			v.states[i] = drowned
		default:
			v.states[i] = legible
		}
	}
	a.sorted, v.noise = noises, dsp.Median(noises)
}

// rails returns a lead's extremes, or NaN for one so near its usual level that it may be the baseline.
func (a *Assessor) rails(x []float64) [2]float64 {
	a.sorted = a.sorted[:0]
	for i := 0; i < len(x); i += 1 + len(x)/64 {
		a.sorted = append(a.sorted, x[i])
	}
	level, rails := dsp.Median(a.sorted), [2]float64{x[0], x[0]}
	for _, v := range x {
		if v < rails[0] {
			rails[0] = v
		} else if v > rails[1] {
			rails[1] = v
		}
	}
	for i, rail := range rails {
		if math.Abs(rail-level) < nearestRail {
			rails[i] = math.NaN()
		}
	}
	return rails
}

func isSaturated(x []float64, rails [2]float64) bool {
	held := 0
	for _, v := range x {
		if v == rails[0] || v == rails[1] {
			held++
		}
	}
	return float64(held) > saturatedShare*float64(len(x))
}

// hasHeart reports whether the beats are more than the peaks of an electrode's noise. Those look alike too, once they
// are picked and aligned, but they keep no time, and lie among slow swings of nearly their own size.
func (a *Assessor) hasHeart() bool {
	for lead, v := range a.verdicts {
		swings := math.Sqrt(a.leads[lead].noise.middle)
		if v.repeats && (v.likeness > sureLikeness || swings < calmSwings*v.size ||
			v.likeness > clearLikeness && v.noise < clearNoise*v.size) {
			return true
		}
	}
	return a.steady
}

// readable returns the seconds that can be read, by lead.
func (a *Assessor) readable() [][]bool {
	byLead, all := make([][]bool, len(a.verdicts)), make([]bool, len(a.verdicts)*len(a.seconds))
	hasHeart := a.hasHeart()
	for lead, v := range a.verdicts {
		byLead[lead] = all[lead*len(a.seconds):][:len(a.seconds):len(a.seconds)]
		for i, s := range v.states {
			byLead[lead][i] = hasHeart && v.repeats && s == legible
		}
	}
	return byLead
}

// badLeads says which leads give no median beat to trust. That is made of the time in which any lead is readable.
func (a *Assessor) badLeads(readable [][]bool, rate float64) []bool {
	var used []int
	for i, s := range a.seconds {
		if s.pause == 0 && slices.ContainsFunc(readable, func(lead []bool) bool { return lead[i] }) {
			used = append(used, i)
		}
	}
	bad := make([]bool, len(a.verdicts))
	for lead, v := range a.verdicts {
		absent := 0
		for _, i := range used {
			if v.states[i] == dead {
				absent++
			}
		}
		e := a.medianError(a.leads[lead], used, rate)
		bad[lead] = !v.repeats || 2*absent >= len(used) || e > max(harmlessError, mostError*a.leads[lead].height)
	}
	return bad
}

// medianError is the standard error of a lead's median beat in mV, by its noise in the median of some seconds.
func (a *Assessor) medianError(l lead, seconds []int, rate float64) float64 {
	a.sorted = a.sorted[:0]
	for _, i := range seconds {
		noise := l.cells[i*len(l.cells)/len(a.seconds)].noise
		a.sorted = append(a.sorted, noise.middle+noise.fast*min(1, 2*medianBand/rate))
	}
	return math.Sqrt(math.Pi / 2 * dsp.Median(a.sorted) / float64(max(1, min(len(a.whole), mostAveraged))))
}

// flatLeads is all that can be said of the leads without a heartbeat.
func flatLeads(samples [][]float64) []bool {
	flat := make([]bool, len(samples))
	for lead, x := range samples {
		flat[lead] = isFlat(x)
	}
	return flat
}
