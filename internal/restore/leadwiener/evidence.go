package leadwiener

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// Bands is the number of frequency bands in Evidence. They are about an octave
// each; at 1 kHz their upper edges are 8, 16, 31, 62, 125, 250 and 500 Hz.
const Bands = 7

// Evidence is what the filter learns about a recording beside the filtered leads.
type Evidence struct {
	Leads []LeadEvidence
	// Limbs and Chest are the noise of the electrodes that those leads share.
	Limbs, Chest Shared
	// Cover is the share of the recording that copies of the average beat fill; 0 if there is none.
	Cover float64
}

// LeadEvidence describes one lead.
type LeadEvidence struct {
	// Levels holds the standard deviation, in mV, of white noise as dense as the
	// lead is in each band, once the average beat is taken out.
	Levels [Bands]float64
	Beat   []float64 // the filtered average beat, valid as long as the filtered leads
	Limb   bool
	Own    Shared // of a limb lead: the part of it that the other limb leads confirm
}

func (e *Evidence) reset(leads int) {
	*e = Evidence{Leads: linalg.Resize(&e.Leads, leads)}
	for l := range e.Leads {
		e.Leads[l] = LeadEvidence{}
		for b := range Bands {
			e.Leads[l].Levels[b] = leastSigma
		}
	}
}

// bandEdges returns the first row of each band, and the end of the last.
func bandEdges(size int) (edges [Bands + 1]int) {
	for b := 1; b <= Bands; b++ {
		edges[b] = max(edges[b-1]+1, size>>(Bands-b))
	}
	edges[1] = 1
	return edges
}

func bandLevels(s *spectrum, lead int) (levels [Bands]float64) {
	edges := bandEdges(s.rows)
	for b := range levels {
		x := s.band(edges[b], edges[b+1]-edges[b]).Row(lead)
		power := linalg.Dot(x, x) / float64(len(x))
		if b == 0 { // which holds the offset
			power = stat.MomentAbout(2, x, dsp.Mean(x), nil)
		}
		levels[b] = max(math.Sqrt(power), leastSigma)
	}
	return levels
}

// measureRest fills the evidence that needs the leads without their beats, before they are filtered.
func (f *Filter) measureRest(e *Evidence, names []string) {
	for l := range e.Leads {
		e.Leads[l].Levels = bandLevels(&f.probe, l)
	}
	f.shared.measure(&f.work, e, &f.rest.frames, f.level.sigma, names)
}

func (f *Filter) describeBeat(e *Evidence, n int) {
	if f.beat.count == 0 {
		return
	}
	e.Cover = float64(len(f.beat.at)*f.beat.shape.Cols) / float64(n)
	for l := range e.Leads {
		e.Leads[l].Beat = f.beat.shape.Row(l)
	}
}

// TellingBand returns the band in which a noise stands out most from an ECG,
// whose density falls with frequency.
func TellingBand(noise []float64, rate float64) int {
	var f Filter
	if len(noise) < frameSize(rate) {
		return Bands - 1
	}
	f.rest.resize(1, len(noise), frameSize(rate))
	copy(f.rest.leads.Row(0), noise)
	f.rest.sample(&f.work, &f.probe, probeFrames)
	best, most := 0, 0.0
	for b, level := range bandLevels(&f.probe, 0) {
		if level *= math.Exp2(float64(b) / 2); level > most {
			best, most = b, level
		}
	}
	return best
}
