// Package quality says how fit a recording is to read, given its beats.
//
// The heart repeats and noise does not, so what is left of a lead once its average beat is taken out is noise. That
// is measured for each second of each lead, away from QRS complexes and from beats of another shape.
package quality

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/heart/beats"
	"github.com/ecgpipe/ecgpipe/internal/heart/pacing"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// Assessment is what is known of a recording's quality.
type Assessment struct {
	Loss    float64 // the share of the worst leads that noise hides or that is absent
	Quality float64 // from 0 to 1; higher is better
	Noisy   bool    // unfit to read
	Paced   bool
	SNR     float64 // dB over all leads; NaN where no heartbeat stands out
	Kind    string  // the noise that harms most; "" if there is too little to name, or no SNR

	Readable [][]bool // by lead and second, the last perhaps in part; nil if none is
	Bad      []bool   // by lead: flat, without a heartbeat, or too noisy to measure
}

// Assessor holds scratch space. The zero value is ready; it is not safe for concurrent use.
type Assessor struct {
	plan
	hum               humBasis
	average, residual []float64
	complexes         complexes
	seconds           []second
	interval          float64 // the median between beats, in seconds
	steady            bool    // most of the time passes in such intervals
	verdicts          []verdict
	leads             []lead
	moments           [][4]float64 // of a cell's blocks
	sorted            []float64
	pacer             pacing.Detector
}

// Assess judges finite leads of one length, in mV at rate Hz, whose beats were found in order of time.
func (a *Assessor) Assess(samples [][]float64, rate float64, found []beats.Beat) Assessment {
	result := Assessment{Loss: 1, Noisy: true, SNR: math.NaN(), Bad: flatLeads(samples)}
	if len(samples) == 0 || len(found) == 0 || !a.lay(len(samples[0]), rate, found) {
		return result
	}
	_, paced := a.pacer.Paced(samples, rate, found)
	for i := 0; paced && i < len(found); i++ {
		// A spike is too brief for the average beat to cancel.
		a.mark(found[i].At-wideQRSReach*rate, found[i].At, inQRS)
	}
	a.hum.tune(rate, a.block*a.blocksPerCell)
	linalg.Resize(&a.leads, len(samples))
	linalg.Resize(&a.verdicts, len(samples))
	a.laySeconds(len(samples[0]), rate, found)
	for i, x := range samples {
		a.measure(&a.leads[i], x)
		a.judge(&a.verdicts[i], x, rate, found)
	}
	typical := a.typicalHeart()
	var heart float64
	var noise bands
	for _, l := range a.leads {
		heart += l.heart
		noise.add(l.noise, 1)
	}
	if !(typical > 0 && heart+noise.total() < math.MaxFloat64) {
		return result
	}
	result.Readable = a.readable()
	result.Bad = a.badLeads(result.Readable, rate)
	result.Loss = a.loss(min(max(typical, min(faintHeart, faintCredit*typical)), strongHeart))
	if lacksLeads(result.Bad) {
		result.Loss = max(result.Loss, FlatLoss)
	}
	result.Quality, result.Noisy = math.Pow(1-result.Loss, math.Log(0.5)/math.Log(1-LossLimit)), result.Loss > LossLimit
	result.SNR = max(-snrBound, min(snrBound, 10*math.Log10(heart/noise.total())))
	result.Kind = noise.kind(heart)
	// In a recording that is mostly lost, the beats themselves may be artefacts.
	result.Paced = result.Loss < mostPacedLoss && paced
	return result
}

// lacksLeads reports whether too many leads are bad. Readers put up with one, unless there is no other.
func lacksLeads(bad []bool) bool {
	first := slices.Index(bad, true)
	return first >= 0 && (len(bad) == 1 || slices.Contains(bad[first+1:], true))
}

// typicalHeart is the heart's power in the median lead of those that move, which a few wild ones do not sway.
func (a *Assessor) typicalHeart() float64 {
	a.sorted = a.sorted[:0]
	for _, l := range a.leads {
		if slices.ContainsFunc(l.cells, func(c cell) bool { return !c.flat }) {
			a.sorted = append(a.sorted, l.heart)
		}
	}
	return dsp.Median(a.sorted)
}

// loss is the mean over the worst third of the leads, since readers put up with one noisy lead but not with several.
func (a *Assessor) loss(heart float64) float64 {
	a.sorted = a.sorted[:0]
	flattest := 0.0
	for _, l := range a.leads {
		lost, flat := l.loss(heart)
		a.sorted, flattest = append(a.sorted, lost), max(flattest, flat)
	}
	slices.Sort(a.sorted)
	return min(1, max(dsp.Mean(a.sorted[2*len(a.sorted)/3:]), FlatLoss*flattest))
}

// loss returns the share of a lead that is lost, and the share that is flat.
func (l lead) loss(heart float64) (lost, flat float64) {
	// A tall lead bears more noise, and varies more from beat to beat. A far taller one is an artefact.
	heart = max(heart, min(l.heart, tallLead*heart))
	for _, c := range l.cells {
		if c.flat {
			lost, flat = lost+1, flat+1
		} else {
			lost += 1 - heart/(heart+max(c.noise.harm()/halfLost, c.swing/oddBeatAllowance))
		}
	}
	return lost / float64(len(l.cells)), flat / float64(len(l.cells))
}
