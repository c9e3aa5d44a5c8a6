package heart

import (
	"cmp"
	"slices"

	"github.com/ecgpipe/ecgpipe/ecg"
)

// The kinds of episode.
const (
	EpisodeFibrillation = "af"              // atrial fibrillation or flutter
	EpisodePause        = "pause"           // two seconds or more from a beat to the next
	EpisodeRun          = "ventricular_run" // three or more ventricular beats in a row
	EpisodeBigeminy     = "bigeminy"        // three or more ventricular beats, with one other beat between each two
	EpisodeUnreadable   = "unreadable"      // as in [Analysis.Unreadable]
)

// By the conventions of Holter reports, but for the longest pause, which is by hand.
const (
	shortestPause, longestPause = 2, 10 // seconds; a longer silence is more likely a loose electrode
	leastVentricular            = 3
)

// Episode is a stretch of one kind of rhythm, from its first beat to its last. Episodes of different kinds may overlap.
type Episode struct {
	Kind string
	ecg.Stretch
}

// Episodes returns the recording's episodes, in the order of their starts. They are no diagnosis.
// A pause of over three seconds is a silence, and so an unreadable episode too.
func (a *Analysis) Episodes() (episodes []Episode) {
	beats, classes := a.Beats(), a.Classes()
	add := func(kind string, first, last int) {
		episodes = append(episodes, Episode{kind, ecg.Stretch{From: beats[first].Seconds, To: beats[last].Seconds}})
	}
	// series finds the longest series of beats that are so many apart, with readable time between them.
	series := func(kind string, step, least int, member func(i int) bool, between func(i int) bool) {
		for first := 0; first < len(beats); first++ {
			last := first
			for member(first) && last+step < len(beats) && member(last+step) && between(last+1) &&
				!Overlaps(a.Unreadable(), beats[last].Seconds, beats[last+step].Seconds) {
				last += step
			}
			if (last-first)/step+1 >= least {
				add(kind, first, last)
				first = last
			}
		}
	}
	isVentricular, always := func(i int) bool { return classes[i] == Ventricular }, func(int) bool { return true }
	series(EpisodeFibrillation, 1, 2, func(i int) bool { return a.Fibrillation()[i] }, always)
	series(EpisodeRun, 1, leastVentricular, isVentricular, always)
	series(EpisodeBigeminy, 2, leastVentricular, isVentricular, func(i int) bool { return !isVentricular(i) })
	for i := 1; i < len(beats); i++ {
		if a.Intervals()[i] >= shortestPause || a.isSilentPause(beats[i-1].Seconds, beats[i].Seconds) {
			add(EpisodePause, i-1, i)
		}
	}
	for _, lost := range a.Unreadable() {
		episodes = append(episodes, Episode{EpisodeUnreadable, lost})
	}
	slices.SortStableFunc(episodes, func(a, b Episode) int { return cmp.Compare(a.From, b.From) })
	return episodes
}

// isSilentPause reports whether a silence between two beats may be the heart's: a lead runs on, and hides no beat.
func (a *Analysis) isSilentPause(from, to float64) bool {
	if to-from > longestPause || !Overlaps(a.Silences(), from, to) || a.read().sure == nil {
		return false
	}
	rate, errors := a.recording.Rate, 0.0
	for _, d := range a.doubts {
		if d.At > from*rate && d.At < to*rate {
			errors += d.Chance
		}
	}
	return errors < mostErrors && slices.ContainsFunc(a.gaps, func(gaps []ecg.Stretch) bool {
		return !slices.ContainsFunc(gaps, func(gap ecg.Stretch) bool { return gap.To > from && gap.From < to })
	})
}
