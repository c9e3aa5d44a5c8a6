package hrv

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/heart"
)

var classPlaces = map[heart.Class]int{
	heart.Normal: BeatsN, heart.Supraventricular: BeatsS, heart.Ventricular: BeatsV, heart.Unclassified: BeatsQ,
}

// setCounts sets the counts, the shares of time and the mean rate.
func (v *Vector) setCounts(s Span) {
	clear(v[BeatsN : BeatsQ+1])
	unreadable := s.stretches(heart.EpisodeUnreadable)
	var intervals, known, fibrillating, lost float64
	for i, at := range s.Times {
		if !heart.Overlaps(unreadable, at, at) {
			v[classPlaces[s.Classes[i]]]++
		}
		if i > 0 && !math.IsNaN(s.Intervals[i]) {
			if intervals, known = intervals+1, known+s.Intervals[i]; s.Fibrillation[i-1] && s.Fibrillation[i] {
				fibrillating += s.Intervals[i]
			}
		}
	}
	for _, stretch := range unreadable {
		lost += stretch.To - stretch.From
	}
	v[HeartRate], v[AFBurden], v[ReadableShare] = 60*intervals/known, fibrillating/known, max(0, 1-lost/s.Seconds)
	v[Pauses] = float64(len(s.stretches(heart.EpisodePause)))
	v[VentricularRuns] = float64(len(s.stretches(heart.EpisodeRun)))
}

// setExtremes looks at beats of every class.
func (v *Vector) setExtremes(s Span) {
	// A long pause is unreadable time too, yet it is the very extreme that is asked for.
	intervals := slices.Clone(s.Intervals)
	for _, pause := range s.stretches(heart.EpisodePause) {
		if i, found := slices.BinarySearch(s.Times, pause.To); found {
			intervals[i] = pause.To - pause.From
		}
	}
	for i, seconds := range intervals {
		v.lower(RRShortest, 1000*seconds)
		v.raise(RRLongest, 1000*seconds)
		sum := 0.0 // NaN from an unknown interval on, which ends the loop
		for count := 1; count <= i && !math.IsNaN(sum) && (sum < rateSeconds || count <= runIntervals); count++ {
			before := sum
			sum += intervals[i+1-count]
			rate := 60 * float64(count) / sum
			if count == runIntervals {
				v.raise(FastestRun, rate)
			}
			if before < rateSeconds && sum >= rateSeconds {
				v.lower(RateLowest, rate)
				v.raise(RateHighest, rate)
			}
		}
	}
}

func (v *Vector) lower(place int, value float64) {
	if math.IsNaN(v[place]) || value < v[place] {
		v[place] = value
	}
}

func (v *Vector) raise(place int, value float64) {
	if math.IsNaN(v[place]) || value > v[place] {
		v[place] = value
	}
}
