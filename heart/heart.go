// Package heart says what the heart did in one recording: its beats, their shapes, the median beat
// with the bounds of its waves, and what of the recording is readable.
//
//	analysis := heart.Analyse(recording)
//	for _, beat := range analysis.Beats() {
//		fmt.Println(beat.Seconds)
//	}
//
// Each part is computed once, when it is first asked for. Any number of leads will do, at 40 Hz or more.
package heart

import (
	"math"
	"slices"
	"sync"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/heart/beats"
	"github.com/ecgpipe/ecgpipe/internal/heart/classes"
	"github.com/ecgpipe/ecgpipe/internal/heart/pacing"
	"github.com/ecgpipe/ecgpipe/internal/heart/quality"
	"github.com/ecgpipe/ecgpipe/internal/heart/waves"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// Analysis is what is known of one recording. It is safe for concurrent use.
// What its methods return is shared between their callers, and must not be changed.
type Analysis struct {
	recording *ecg.Recording
	given     []float64 // the times of the beats; nil if they are to be sought

	gaps   [][]ecg.Stretch // by lead; set with samples
	doubts []beats.Doubt   // set with found

	samples   lazy[[][]float64]
	found     lazy[[]beats.Beat]
	beats     lazy[[]Beat]
	assessed  lazy[quality.Assessment]
	judgement lazy[judgement]
	reading   lazy[*reading]
	median    lazy[*Median]
	spikes    lazy[[]Spike]
}

// Analyse starts the analysis of a recording, and computes nothing yet. The recording must stay as it is while
// the analysis is in use. Missing samples count as unreadable, and leads that differ in length are cut to the shortest.
func Analyse(recording *ecg.Recording) *Analysis { return &Analysis{recording: recording} }

// AnalyseBeats is [Analyse] for beats that are known already, as from an annotation file. They are
// given in seconds from the recording's start, and keep those times. Any that lie outside it are dropped.
func AnalyseBeats(recording *ecg.Recording, seconds []float64) *Analysis {
	return &Analysis{recording: recording, given: append([]float64{}, seconds...)}
}

// Recording returns what is analysed.
func (a *Analysis) Recording() *ecg.Recording { return a.recording }

// lazy is a value that is computed once.
type lazy[T any] struct {
	once  sync.Once
	value T
}

func (l *lazy[T]) get(compute func() T) T {
	l.once.Do(func() { l.value = compute() })
	return l.value
}

// signals returns the leads, finite and of one length.
func (a *Analysis) signals() [][]float64 {
	return a.samples.get(func() [][]float64 {
		signals, length := slices.Clone(a.recording.Signals), math.MaxInt
		for _, x := range signals {
			length = min(length, len(x))
		}
		a.gaps = make([][]ecg.Stretch, len(signals))
		copy(a.gaps, a.recording.Gaps)
		for lead, x := range signals {
			if signals[lead] = x[:length]; !isFinite(linalg.Dot(x, x)) {
				signals[lead] = a.bridged(lead, x[:length])
			}
		}
		return signals
	})
}

func isFinite(v float64) bool { return v-v == 0 }

func (a *Analysis) bridged(lead int, x []float64) []float64 {
	x = slices.Clone(x)
	for i, v := range x {
		if !isFinite(v) {
			x[i] = math.NaN()
		}
	}
	gaps, rate := slices.Clip(a.gaps[lead]), a.recording.Rate
	for from, to := range dsp.Gaps(x) {
		gaps = append(gaps, ecg.Stretch{From: float64(from) / rate, To: float64(to) / rate})
	}
	a.gaps[lead] = gaps
	if dsp.Bridge(x); len(x) > 0 && math.IsNaN(x[0]) {
		clear(x)
	}
	return x
}

// scratch is the space in which the parts are computed.
type scratch struct {
	beats.Finder
	judge classes.Judge
	waves.Analyser
	quality.Assessor
	pacer pacing.Detector
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// withScratch lends scratch space. That of a long recording is too large to keep.
func withScratch[T any](a *Analysis, use func(s *scratch, signals [][]float64) T) T {
	const longSamples = 4 << 20
	signals := a.signals()
	if len(signals) > 0 && len(signals)*len(signals[0]) >= longSamples {
		return use(new(scratch), signals)
	}
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	return use(s, signals)
}
