package waves

import (
	_ "embed"
	"math"

	"github.com/ecgpipe/ecgpipe/internal/heart/perceptron"
)

// Bound is a mark that is reviewed.
type Bound int

// The bounds, in the order of [Reviewers].
const (
	QRSOnset Bound = iota
	QRSEnd
	TEnd
	Bounds // their number
)

//go:embed review.json
var reviewFile []byte

// Reviewers are nets that say, from a few leads, where twelve would put each bound. Only bench/fit changes them.
var Reviewers = perceptron.MustParse(reviewFile)

// reviewQRS corrects the complex's bounds, or withholds them. A pacing spike leaves no doubt of the onset.
func (a *Analyser) reviewQRS(m *Median) {
	p := &a.path
	if !a.reviewed || math.IsNaN(m.QRSOnset) || a.opensWithSpike(m) {
		return
	}
	s := scene{from: max(p.first, qrsOnset.last), to: min(p.last, qrsEnd.last), zero: (knotFrom + knotTo) / 2}
	onset, onsetChance := a.review(m, QRSOnset, s, s.from, Centre, m.QRSOnset)
	end, endChance := a.review(m, QRSEnd, s, Centre, s.to, m.QRSEnd)
	chance := min(onsetChance, endChance)
	if m.QRSOnset, m.QRSEnd = onset, end; !(chance >= leastQRSChance && end-onset >= shortestQRS) {
		m.QRSOnset, m.QRSEnd = math.NaN(), math.NaN()
	} else if chance < sureQRSChance {
		m.Doubtful = true
	}
}

// reviewT corrects the T wave's end, or withholds it.
func (a *Analyser) reviewT(m *Median) {
	p, r := &a.path, a.roomOfT(m)
	if !a.reviewed || math.IsNaN(m.TPeak) {
		return
	}
	s := scene{from: r.start, to: r.limit, zero: a.zero}
	end, chance := a.review(m, TEnd, s, r.start+shortestTDecay+1, r.limit, m.TEnd)
	if m.TEnd = end; !(chance >= leastTChance) || math.IsNaN(end) {
		m.TEnd = math.NaN()
		return
	}
	last := pointAt(end)
	if decay := Position(end) - Position(m.TPeak); decay < shortestTDecay || decay > longestTDecay {
		_, peak := p.highest(max(r.start+1, last-longestTDecay), last-shortestTDecay, func(at int) float64 {
			return p.bulge(max(r.start, at-tReach), at, last)
		})
		m.TPeak = timeAt(peak)
	}
	if !a.isWhole(r, Position(m.TPeak), Position(end)) {
		m.TEnd = math.NaN()
	}
}

// review returns the time of a bound between two points, and the chance that it is right. Where the net agrees with
// the rules' mark, the time is the mean of the two.
func (a *Analyser) review(m *Median, bound Bound, s scene, first, last int, ruled float64) (seconds, chance float64) {
	features := a.describe(m, bound, s, first, last, ruled)
	if a.Observe != nil {
		a.Observe(bound, first, features)
		return ruled, 1
	}
	chances, total := a.evaluator.Evaluate(Reviewers[bound], features).Data, 0.0
	for i, logOdds := range chances {
		chances[i] = perceptron.Probability(logOdds)
		total += chances[i]
	}
	tolerance := qrsTolerance
	if bound == TEnd {
		tolerance = tTolerance
	}
	for i := range chances {
		mass, moment := 0.0, 0.0
		for k := max(0, i-tolerance); k <= min(len(chances)-1, i+tolerance); k++ {
			mass, moment = mass+chances[k], moment+chances[k]*float64(first+k)
		}
		if mass/total > chance {
			seconds, chance = timeAt(moment/mass), mass/total
		}
	}
	if off := math.Abs(seconds-ruled) * Rate / float64(tolerance); off < 2 {
		seconds += (ruled - seconds) / 2 * min(1, 2-off)
	}
	return seconds, chance
}
