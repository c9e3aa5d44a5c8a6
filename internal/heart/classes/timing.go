package classes

import (
	"math"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/heart/perceptron"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// interval returns the seconds before a beat, or a stand-in where they are not known.
func (j *Judge) interval(i int, otherwise float64) float64 {
	if i < 0 || i >= len(j.Intervals) || math.IsNaN(j.Intervals[i]) {
		return otherwise
	}
	return j.Intervals[i]
}

// intervalsOf lists the known intervals before some of the beats in a range. The list is valid until the next call.
func (j *Judge) intervalsOf(from, to int, member func(i int) bool) []float64 {
	j.list = j.list[:0]
	for i := max(1, from); i < min(to, len(j.Beats)); i++ {
		if !math.IsNaN(j.Intervals[i]) && (member == nil || member(i)) {
			j.list = append(j.list, j.Intervals[i])
		}
	}
	return j.list
}

// quantile is 1 s where no interval is known.
func (j *Judge) quantile(from, to int, share float64, member func(i int) bool) float64 {
	list := j.intervalsOf(from, to, member)
	if len(list) == 0 {
		return 1
	}
	return dsp.Select(list, int(share*float64(len(list))))
}

// usualInterval is the median of the means of two successive intervals, which an early beat leaves as it is.
func (j *Judge) usualInterval(i, reach int) float64 {
	j.list = j.list[:0]
	for k := max(2, i-reach); k < min(i+reach+2, len(j.Beats)); k++ {
		if mean := (j.Intervals[k] + j.Intervals[k-1]) / 2; !math.IsNaN(mean) {
			j.list = append(j.list, mean)
		}
	}
	if len(j.list) == 0 {
		return j.interval(i, 1)
	}
	return dsp.Median(j.list)
}

// isPlain reports whether the interval before a beat joins two of the usual shape.
func (j *Judge) isPlain(i int) bool { return i > 0 && j.Beats[i].Kind == 0 && j.Beats[i-1].Kind == 0 }

// steps lists by how much the intervals in a range differ from those so many before.
func (j *Judge) steps(from, to, lag int, plain bool) []float64 {
	j.list = j.list[:0]
	for i := max(from, 1) + lag; i < min(to, len(j.Beats)); i++ {
		if step := math.Abs(j.Intervals[i] - j.Intervals[i-lag]); step >= 0 && (!plain || j.isPlain(i) && j.isPlain(i-lag)) {
			j.list = append(j.list, step)
		}
	}
	return j.list
}

// relative returns the logarithm of a quantile of some differences as a share of an interval. None is as if small.
func relative(differences []float64, share, interval float64) float64 {
	const jitter = 0.004 // seconds
	if len(differences) == 0 {
		return perceptron.LogRatio(jitter, interval)
	}
	return perceptron.LogRatio(dsp.Select(differences, int(share*float64(len(differences))))+jitter, interval)
}

// appendTiming appends how early a beat comes, by several yardsticks, and what comes before and after it.
func (j *Judge) appendTiming(dst []float64, i int) []float64 {
	usual := j.usualInterval(i, nearBeats)
	ratio := func(a, b float64) float64 { return max(-2, min(perceptron.LogRatio(a, b), 2)) }
	own := j.interval(i, usual)
	for k := i - 2; k <= i+3; k++ {
		dst = append(dst, ratio(j.interval(k, usual), usual))
	}
	dst = append(dst, ratio(own, j.interval(i-1, usual)), ratio(j.interval(i+1, usual), own),
		ratio(own, 1), ratio(usual, 1),
		ratio(own+j.interval(i+1, usual), 2*usual), j.interval(i, -1)-own, j.interval(i+1, -1)-j.interval(i+1, usual))
	for _, share := range [...]float64{0.5, lateShare} {
		dst = append(dst, ratio(own, j.quantile(i-farBeats, i+farBeats, share, nil)),
			ratio(own, j.quantile(i-2*nearBeats, i, share, nil)))
	}
	// A run from the atria starts and stops abruptly, and a sinus rhythm by degrees.
	for _, step := range [...]int{-1, 1} {
		k := i + step
		for max(k-i, i-k) < longestRun && j.interval(k, math.Inf(1)) < runSpread*own {
			k += step
		}
		beyond := j.interval(k, own)
		dst = append(dst, ratio(beyond, j.interval(k-step, own)), ratio(beyond, own), ratio(j.interval(k+step, own), own),
			perceptron.LogRatio(float64(max(k-i, i-k)), 1))
	}
	dst = append(dst, ratio(own, j.overallInterval))
	jitter := relative(j.steps(i-2*nearBeats, i+2*nearBeats, 1, true), 0.4, usual)
	return append(dst, ratio(own, j.meanInterval(i)), jitter,
		max(-mostLogOdds, min(j.rhythm[i], mostLogOdds)))
}

func (j *Judge) meanInterval(i int) float64 {
	if list := j.intervalsOf(i-2*farBeats, i+2*farBeats, nil); len(list) > 0 {
		return dsp.Mean(list)
	}
	return 1
}

// ClassFeatures returns a row for each beat, valid until the next call of a method.
func (j *Judge) ClassFeatures() linalg.Matrix {
	usual := j.viewOf(j.shapes[0].mean)
	rows := j.features.Data[:0]
	j.overallInterval = j.quantile(0, len(j.Beats), 0.6, nil)
	for i, b := range j.Beats {
		v := j.beat(i)
		rows = j.appendLikeness(j.appendForm(j.appendTiming(rows, i), v), v, usual)
		rows = append(append(rows, j.shapes[b.Kind].features...), j.shapes[0].features[:formFeatures]...)
		rows = append(rows, min(1, float64(b.Kind)), perceptron.LogRatio(power(usual.p), 1), cosine(usual.p, j.lateP),
			perceptron.LogRatio(float64(j.grid.Rows), 1), cosine(v.slope, j.viewOf(j.shapes[b.Kind].mean).slope))
		for _, k := range [...]int{max(0, i-1), min(i+1, len(j.Beats)-1)} {
			other := j.beat(k)
			rows = append(rows, min(1, float64(j.Beats[k].Kind)), j.bestCosine(v.slope, other.slope),
				cosine(v.p, other.p), cosine(other.p, j.lateP))
		}
	}
	j.features = linalg.View(rows, len(j.Beats), len(rows)/len(j.Beats))
	return j.features
}
