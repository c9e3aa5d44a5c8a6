package heart

import (
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/heart/beats"
)

// Spike is the sharpest moment from 0.3 s before a beat's centre to 0.04 s after, where a pacemaker's spike would be.
type Spike struct {
	Share     float64 // in how far it counts as a pacemaker's, from 0 to 1
	Sharpness float64 // its height over the slopes around it: about 0.2 without a pacemaker, and 0.5 with one
	Height    float64 // mV above about 35 Hz, as a root mean square over the leads
}

// Spikes returns a spike for each of the [Analysis.Beats]. Bad leads do not count.
func (a *Analysis) Spikes() []Spike {
	return a.spikes.get(func() []Spike {
		found, good := a.complexes(), a.goodSignals()
		return withScratch(a, func(s *scratch, _ [][]float64) []Spike {
			spikes := make([]Spike, len(found))
			for i, spike := range s.pacer.Find(good, a.recording.Rate, found) {
				spikes[i] = Spike{spike.Share, spike.Sharpness, spike.Height}
			}
			return spikes
		})
	})
}

// pacedFirst makes the commonest shape the usual one if it is paced. Such beats are wide, and yet not ectopic.
func (s *scratch) pacedFirst(signals [][]float64, rate float64, found []beats.Beat) []beats.Beat {
	ofKind := func(kind int) []beats.Beat {
		return slices.DeleteFunc(slices.Clone(found), func(b beats.Beat) bool { return b.Kind != kind })
	}
	rivals := ofKind(1)
	if len(rivals) <= len(ofKind(0)) {
		return found
	}
	if _, paced := s.pacer.Paced(signals, rate, rivals); !paced {
		return found
	}
	// The other shapes stay in the order of their counts.
	place := 1
	for len(ofKind(place+1)) > len(ofKind(0)) {
		place++
	}
	for i, b := range found {
		if b.Kind == 0 {
			found[i].Kind = place
		} else if b.Kind <= place {
			found[i].Kind--
		}
	}
	return found
}
