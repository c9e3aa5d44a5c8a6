package pacing

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// Differences pass little of a heart's waves, and leave a lone sample at its height. These are their weights, from
// the middle outwards.
var (
	secondDifference = []float64{1, -1. / 2}
	fourthDifference = []float64{1, -4. / 6, 1. / 6}
	eighthDifference = []float64{1, -56. / 70, 28. / 70, -8. / 70, 1. / 70}
)

// view is the surroundings of a beat, read in steps of some samples.
type view struct {
	leads      [][]float64
	rate, beat float64
	step       int

	first            int       // the sample at which power starts
	power            []float64 // of a difference, as a mean over the leads
	difference, copy []float64
}

// peak is a moment of a view.
type peak struct {
	lead, sharpness, height float64
	pop                     bool // a loose electrode pops in its own lead, and a pacemaker shows in many
}

func (p peak) isSpike(sharpness float64) bool {
	return p.sharpness >= sharpness && p.height >= leastHeight && !p.pop
}

func (v *view) show(leads [][]float64, rate, beat float64, step int) {
	v.leads, v.rate, v.beat, v.step = leads, rate, beat, step
}

// filter sets the power of a difference. It reports whether the recording's ends leave enough to judge.
func (v *view) filter(weights []float64, step int) bool {
	reach := (len(weights) - 1) * step
	v.first = max(reach, int(math.Round(v.beat-longestLead*v.rate))-1)
	count := min(len(v.leads[0])-reach, int(v.beat+viewLag*v.rate)) - v.first
	if float64(count) < shortestView*v.rate {
		return false
	}
	clear(linalg.Resize(&v.power, count))
	share := 1 / float64(len(v.leads))
	for _, x := range v.leads {
		d := append(v.difference[:0], x[v.first:][:count]...)
		for k := 1; k < len(weights); k++ {
			before, after := x[v.first-k*step:][:len(d)], x[v.first+k*step:][:len(d)]
			for i := range d {
				d[i] += weights[k] * (before[i] + after[i])
			}
		}
		for i, value := range d {
			v.power[i] += share * value * value
		}
		v.difference = d
	}
	return true
}

// place returns where in power a time from the beat's centre lies, or its nearer end.
func (v *view) place(seconds float64) int {
	return max(0, min(int(math.Round(v.beat+seconds*v.rate))-v.first, len(v.power)-1))
}

func (v *view) leadOf(place int) float64 { return (v.beat - float64(v.first+place)) / v.rate }

// sharpest returns the sharpest of the peaks that have so many times the usual power, and a share of the highest.
func (v *view) sharpest(weights []float64, clearance, rival float64) (best peak) {
	if !v.filter(weights, v.step) {
		return best
	}
	v.copy = append(v.copy[:0], v.power...)
	usual, power := dsp.Median(v.copy), v.power[:min(v.place(longestLag)+2, len(v.power))]
	least, noise := max(clearance*usual, rival*slices.Max(power)), chancePeak*usual
	for i := 1; i < len(power)-1; i++ {
		if power[i] >= least && power[i] > noise && power[i] >= max(power[i-1], power[i+1]) {
			slopes, pop := v.slopes(v.first + i)
			if sharpness := math.Sqrt((power[i] - noise) / (slopes + leastSlopes)); sharpness > best.sharpness {
				best = peak{v.leadOf(i), sharpness, math.Sqrt(power[i] - noise), pop}
			}
		}
	}
	return best
}

// slopes returns the energy of the four steps around a sample, as a mean over the leads, and whether one of many
// leads has nearly all of it.
func (v *view) slopes(at int) (mean float64, pop bool) {
	sum, steepest := 0.0, 0.0
	for _, x := range v.leads {
		own := 0.0
		for i := at - 2*v.step; i < at+2*v.step; i += v.step {
			own += (x[i+v.step] - x[i]) * (x[i+v.step] - x[i])
		}
		sum, steepest = sum+own, max(steepest, own)
	}
	return sum / float64(len(v.leads)), len(v.leads) >= manyLeads && steepest > popShare*sum
}
