package heart

import (
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/heart/classes"
)

// Class is a beat's group in ANSI/AAMI EC57. It describes the signal, and is no diagnosis.
type Class string

// The classes. EC57's fusion beats count as the one that they are more like.
const (
	Normal           Class = "N" // conducted from the sinus node or in fibrillation, also with a bundle branch block
	Supraventricular Class = "S" // premature, from the atria or the AV node
	Ventricular      Class = "V" // premature or escaping, from the ventricles
	Unclassified     Class = "Q" // paced, or cut by an end of the recording
)

// Classes returns the class of each of the [Analysis.Beats]. In unreadable time it is only a guess.
func (a *Analysis) Classes() []Class { return a.judged().classes }

// Fibrillation reports, for each of the [Analysis.Beats], whether it lies in atrial fibrillation or flutter.
func (a *Analysis) Fibrillation() []bool { return a.judged().fibrillation }

type judgement struct {
	classes      []Class
	fibrillation []bool
}

func (a *Analysis) judged() judgement {
	return a.judgement.get(func() judgement {
		in := classes.Recording{
			Samples: a.goodSignals(), Rate: a.recording.Rate, Beats: a.complexes(), Intervals: a.Intervals(),
		}
		verdicts := withScratch(a, func(s *scratch, _ [][]float64) []classes.Verdict { return s.judge.Judge(in) })
		j := judgement{make([]Class, len(verdicts)), make([]bool, len(verdicts))}
		for i, v := range verdicts {
			at := a.Beats()[i].Seconds
			j.classes[i] = [...]Class{Normal, Supraventricular, Ventricular, Unclassified}[v.Class]
			j.fibrillation[i] = v.Fibrillation && !Overlaps(a.Unreadable(), at, at)
		}
		if a.Quality().Paced {
			a.markPaced(j.classes)
		}
		return j
	})
}

// markPaced finds the shapes whose beats mostly follow a spike, since sampling loses many a single one.
func (a *Analysis) markPaced(marked []Class) {
	const leastSpiked = 0.4 // by hand
	surplus := make([]float64, 1+slices.MaxFunc(a.Beats(), func(a, b Beat) int { return a.Shape - b.Shape }).Shape)
	for i, b := range a.Beats() {
		surplus[b.Shape] += a.Spikes()[i].Share - leastSpiked
	}
	for i, b := range a.Beats() {
		if surplus[b.Shape] > 0 {
			marked[i] = Unclassified
		}
	}
}
