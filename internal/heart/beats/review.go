package beats

import (
	_ "embed"
	"math"
	"slices"
	"sort"

	"github.com/ecgpipe/ecgpipe/internal/heart/perceptron"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

//go:embed review.json
var reviewFile []byte

// Reviewers are the nets that judge the candidates, each in the light of what the one before decided.
// Only bench/fit changes them.
var Reviewers = perceptron.MustParse(reviewFile)

// suspect is a moment that may be a beat.
type suspect struct {
	candidate
	isBeat, isSettled bool
	logOdds           float64 // of being one
}

// review decides anew which peaks are beats. The matched filter knows only likeness and size, so it takes a tall
// T wave for a beat and misses a small or a wide early one. What tells them apart lies around the peak.
func (f *Finder) review() {
	f.listSuspects()
	for _, net := range Reviewers {
		if !f.listOpen() {
			return
		}
		for batch := range slices.Chunk(f.open, reviewBatch) {
			for i, logOdds := range f.evaluator.Evaluate(net, f.describe(batch)).Data {
				batch[i].logOdds = logOdds
			}
		}
		f.acceptSuspects()
	}
}

// listOpen readies the candidates that are not settled for a reviewer, and reports whether there are any.
func (f *Finder) listOpen() bool {
	f.open = f.open[:0]
	for i := range f.suspects {
		if !f.suspects[i].isSettled {
			f.open = append(f.open, &f.suspects[i])
		}
	}
	if len(f.open) == 0 || len(f.found) == 0 {
		return false
	}
	f.measureSurroundings()
	return true
}

// Examples gives bench/fit the samples of the candidates that a further reviewer would judge, and their
// features, a row each. They are valid until the next call.
func (f *Finder) Examples(samples [][]float64, rate float64) (at []float64, features linalg.Matrix) {
	if !canSearch(samples, rate) || !f.detect(samples, rate) || f.faint {
		return nil, features
	}
	if f.review(); !f.listOpen() {
		return nil, features
	}
	for _, s := range f.open {
		at = append(at, f.band.sampleAt(s.at))
	}
	return at, f.describe(f.open)
}

// listSuspects takes the beats found, and every other peak of energy or of sharpness that is not tiny.
func (f *Finder) listSuspects() {
	b := &f.band
	f.measureSharpness()
	f.suspects = f.suspects[:0]
	taken := linalg.Resize(&f.taken, b.Rows)
	clear(taken)
	reach := b.rows(peakSeconds)
	add := func(s suspect) {
		f.suspects = append(f.suspects, s)
		for i := s.index() - reach; i <= s.index()+reach; i++ {
			taken[i] = true
		}
	}
	for _, c := range f.found {
		add(suspect{c, true, false, math.Inf(1)})
	}
	for _, strength := range [][]float64{f.sharp, f.energy} {
		least := suspectShare * f.medianAtBeats(strength, f.found)
		for _, i := range f.peaksWithin(strength, least, reach) {
			if !taken[i] && f.energy[i] > suspectNoise*f.noiseIn(i) {
				add(suspect{candidate{float64(i), 1}, false, false, math.Inf(-1)})
			}
		}
	}
	if f.noise.manySources() {
		f.measurePlain()
		hidden := slices.DeleteFunc(f.peaksWithin(f.plain, otherShare*f.medianAtBeats(f.plain, f.found), reach),
			func(row int) bool { return taken[row] })
		for i, row := range hidden {
			kin := hidden[max(0, i-comparedOdd):min(len(hidden), i+comparedOdd+1)]
			if slices.ContainsFunc(kin, func(other int) bool { return other != row && f.recurs(row, other) }) {
				add(suspect{candidate{float64(row), 1}, false, false, math.Inf(-1)})
			}
		}
	}
	slices.SortFunc(f.suspects, func(a, b suspect) int { return a.index() - b.index() })
}

// firstAfter returns the place among the beats of the first that comes after a row.
func (f *Finder) firstAfter(row int) int {
	return sort.Search(len(f.found), func(i int) bool { return f.found[i].index() > row })
}

// recurs reports whether two peaks are alike, and come equally long after a beat, as ectopic beats do.
func (f *Finder) recurs(row, other int) bool {
	coupling := func(row int) int {
		return row - f.found[max(0, f.firstAfter(row)-1)].index()
	}
	x, y := f.band.around(row), f.band.around(other)
	apart := coupling(row) - coupling(other)
	return max(apart, -apart) <= f.band.rows(couplingSpread) &&
		2*linalg.Dot(x, y) > recurringLikeness*(linalg.Dot(x, x)+linalg.Dot(y, y))
}

// acceptSuspects makes beats of the likely ones. Of two that no heart could beat, the likelier stays.
func (f *Finder) acceptSuspects() {
	last, changes := -1, 0
	for i := range f.suspects {
		s := &f.suspects[i]
		if s.isBeat != (s.logOdds > 0) {
			changes++
		}
		if s.isBeat = s.logOdds > 0; !s.isBeat {
			continue
		}
		if last >= 0 && s.index()-f.suspects[last].index() < f.band.rows(closestBeats) {
			if s.isBeat = s.logOdds > f.suspects[last].logOdds; !s.isBeat {
				continue
			}
			f.suspects[last].isBeat = false
		}
		last = i
	}
	f.found = f.found[:0]
	for _, s := range f.suspects {
		if s.isBeat {
			f.found = append(f.found, s.candidate)
		}
	}
	isUpset := float64(changes) > newTemplateShare*float64(len(f.found))
	for i := range f.suspects {
		f.suspects[i].isSettled = !isUpset && math.Abs(f.suspects[i].logOdds) > settledOdds
	}
	if isUpset && len(f.found) > 0 { // The template may have been a T wave.
		for i := range f.found {
			f.found[i].kind = 0
		}
		f.averageMain()
	}
}

// Doubt is a moment at which a beat may have been missed or invented.
type Doubt struct {
	At     float64 // in samples
	Chance float64 // that the decision is wrong
}

// Doubts returns those of the last search, in time order.
func (f *Finder) Doubts() (doubts []Doubt) {
	for _, s := range f.suspects {
		chance := perceptron.Probability(s.logOdds)
		if s.isBeat {
			chance = 1 - chance
		}
		if chance > leastDoubt {
			doubts = append(doubts, Doubt{f.band.sampleAt(s.at), chance})
		}
	}
	return doubts
}
