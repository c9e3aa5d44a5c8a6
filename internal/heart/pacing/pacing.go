// Package pacing finds a pacemaker's spikes near the beats.
//
// A spike is narrower than any wave of the heart. It is sought in steps of 10 ms, which every recording has, so that
// its sharpness and height agree between sampling rates. A faster recording is also searched in finer steps.
package pacing

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/heart/beats"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// Spike is the sharpest moment near a beat.
type Spike struct {
	Sharpness float64 // its height over the slopes around it, in steps of 10 ms: 0.7 for a lone sample
	Height    float64 // mV above about 35 Hz, as a root mean square over the leads
	Share     float64 // in how far it counts as a pacemaker's, from 0 to 1
}

// Detector owns scratch space. The zero value is ready to use, by one goroutine at a time.
// Its results never depend on earlier calls.
type Detector struct {
	resampler    dsp.Resampler
	rows         linalg.Matrix // a lead each
	coarse, fine view
}

// Find returns a spike for each beat. The leads are in mV, finite and of one length.
func (d *Detector) Find(samples [][]float64, rate float64, found []beats.Beat) []Spike {
	spikes := make([]Spike, len(found))
	if len(samples) == 0 {
		return spikes
	}
	d.resampler.Design(kernelReach*rate, cutoff/max(rate, coarseRate))
	for i, b := range found {
		p := d.coarsePeak(samples, rate, b.At)
		spikes[i] = Spike{Sharpness: p.sharpness, Height: p.height}
		// In few leads an R wave may be as narrow as a spike at these steps, so finer ones decide if there are any.
		if len(samples) >= manyLeads || rate < leastFineRate {
			spikes[i].Share = dsp.Ramp(p.sharpness, spikeFrom, spikeTo)
		}
		if rate >= leastFineRate {
			if _, ok := d.certain(samples, rate, b.At); ok {
				spikes[i].Share = 1
			}
		}
	}
	return spikes
}

// Paced reports whether certain spikes lead a third of the beats tried, and at least two, by the same time.
// It returns that time in seconds, or the shortest if there are several.
func (d *Detector) Paced(samples [][]float64, rate float64, found []beats.Beat) (lead float64, paced bool) {
	if len(samples) == 0 {
		return math.NaN(), false
	}
	d.resampler.Design(kernelReach*rate, cutoff/max(rate, coarseRate))
	tried, leads := min(beatsTried, len(found)), make([]float64, 0, beatsTried)
	for i := range tried {
		if lead, ok := d.certain(samples, rate, found[i*len(found)/tried].At); ok {
			leads = append(leads, lead)
		}
	}
	slices.Sort(leads)
	needed := max(2, (tried+2)/3)
	for i := needed; i <= len(leads); i++ {
		if leads[i-1]-leads[i-needed] <= leadJitter {
			return dsp.Median(leads[i-needed : i]), true
		}
	}
	return math.NaN(), false
}

// certain finds a spike that neither a wave of the heart nor an electrode's pop looks like, and returns the seconds
// by which it leads the beat's centre.
func (d *Detector) certain(samples [][]float64, rate, beat float64) (lead float64, ok bool) {
	many := len(samples) >= manyLeads
	if rate < leastFineRate {
		if !many {
			return 0, false
		}
		p := d.coarsePeak(samples, rate, beat)
		return p.lead, p.isSpike(certainCoarse)
	}
	v := &d.fine
	v.show(samples, rate, beat, max(1, int(math.Round(rate/fineRate))))
	// Noise is narrow too, and the fewer the leads, the further its peaks stand out by chance.
	p := v.sharpest(fourthDifference, fineClearance*(1+chanceLeads/float64(len(samples))), 1)
	// So is a notch of the complex, which shows in few leads, and does not rise out of rest.
	if p.isSpike(certainFine) && (many || v.swing(-p.lead-quietFrom, -p.lead-quietTo) < quietSwing*p.height) {
		return p.lead, true
	}
	return v.blurredSpike()
}

// coarsePeak returns the sharpest moment near a beat, in steps of 10 ms.
func (d *Detector) coarsePeak(samples [][]float64, rate, beat float64) peak {
	d.resample(samples, rate, beat)
	return d.coarse.sharpest(eighthDifference, chancePeak, rivalPeak)
}

// resample sets the coarse view.
func (d *Detector) resample(samples [][]float64, rate, beat float64) {
	if rate == coarseRate {
		d.coarse.show(samples, rate, beat, 1)
		return
	}
	step, margin := rate/coarseRate, len(eighthDifference)
	first := max(0, int(beat/step-longestLead*coarseRate)-margin)
	end := min(int(float64(len(samples[0]))/step), int(beat/step+viewLag*coarseRate)+margin)
	d.rows.Resize(len(samples), max(0, end-first))
	leads := make([][]float64, len(samples))
	for lead, x := range samples {
		leads[lead] = d.rows.Row(lead)
		for i := range leads[lead] {
			leads[lead][i] = d.resampler.At(x, float64(first+i)*step)
		}
	}
	d.coarse.show(leads, coarseRate, beat/step-float64(first), 1)
}
