package quality

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/heart/beats"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// paced reports whether spikes lead a third of the beats tried, and at least two, by the same time.
func (a *Assessor) paced(samples [][]float64, rate float64, found []beats.Beat) bool {
	if rate < leastSpikeRate && len(samples) < manyLeads {
		return false // an R wave is then as narrow as a spike in some lead, and too few others tell them apart
	}
	tried, delays := min(beatsTried, len(found)), make([]float64, 0, beatsTried)
	for i := range tried {
		beat := found[i*len(found)/tried].At
		if at, ok := a.findSpike(samples, rate, beat); ok {
			delays = append(delays, (beat-float64(at))/rate)
		}
	}
	slices.Sort(delays)
	needed := max(2, (tried+2)/3)
	for i := needed; i <= len(delays); i++ {
		if delays[i-1]-delays[i-needed] <= delayJitter {
			return true
		}
	}
	return false
}

// findSpike judges the sharpest moment near a beat. Sharpness is the squared fourth difference, in which
// a QRS complex is faint.
func (a *Assessor) findSpike(samples [][]float64, rate, beat float64) (centre int, ok bool) {
	step := max(1, int(math.Round(rate/spikeSteps)))
	from := max(2*step, int(beat-spikeLead*rate))
	to := min(len(samples[0])-2*step, int(beat+spikeLag*rate))
	if float64(to-from) < spikeLead*rate/2 || to <= from {
		return 0, false
	}
	sharpness := linalg.Resize(&a.sharpness, to-from)
	clear(sharpness)
	for _, x := range samples {
		at := func(shift int) []float64 { return x[from+shift*step:][:len(sharpness)] }
		x0, x1, x2, x3, x4 := at(-2), at(-1), at(0), at(1), at(2)
		for i := range sharpness {
			d := x0[i] + x4[i] - 4*(x1[i]+x3[i]) + 6*x2[i]
			sharpness[i] += d * d / 36
		}
	}
	peak := slices.Max(sharpness)
	centre = from + max(0, slices.Index(sharpness, peak))
	slopes, steepest, leads := 0.0, 0.0, float64(len(samples))
	for _, x := range samples {
		own := 0.0
		for i := centre - 2*step; i < centre+2*step; i += step {
			own += (x[i+step] - x[i]) * (x[i+step] - x[i])
		}
		slopes, steepest = slopes+own, max(steepest, own)
	}
	// A loose electrode pops in its own lead, and a pacemaker shows in many.
	pop := leads >= manyLeads && steepest > popShare*slopes
	if pop || 2*peak < leastNarrowness*slopes || peak < leads*leastHeight*leastHeight {
		return 0, false
	}
	// Noise is narrow too, and the fewer the leads, the further its peaks stand out by chance.
	return centre, peak > spikeClearance*(1+chanceLeads/leads)*dsp.Median(sharpness)
}
