package rhythm

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

const (
	gridRate = 100 // Hz
	margin   = 80  // rows at each end that hold the end's level, and so spare the readers their edge cases
	qrsHalf  = 8   // rows on each side of a complex's centre

	cutoff      = 45   // Hz
	kernelReach = 0.08 // seconds
	phases      = 32   // between two samples
)

// grid holds a stretch at 100 Hz. A row is a moment, so that a beat is one run of memory.
type grid struct {
	linalg.Matrix
	leads []int   // the recording's lead in each column
	two   int     // the column of lead II, or -1
	start float64 // the time of the first row after the margin

	kernel linalg.Matrix // a row of taps for each phase
	rate   float64       // that the kernel is for
}

// choose leaves out flat leads, and the limb leads that only repeat I and II. It reports whether any is left.
func (g *grid) choose(r Recording) bool {
	live := func(name string) bool {
		lead := slices.Index(r.Leads, name)
		return lead >= 0 && !flat(r.Samples[lead])
	}
	derived := live("I") && live("II")
	g.leads, g.two = g.leads[:0], -1
	for lead, name := range r.Leads {
		if _, limb := limbs[name]; flat(r.Samples[lead]) || (derived && limb && name != "I" && name != "II") {
			continue
		}
		if name == "II" {
			g.two = len(g.leads)
		}
		g.leads = append(g.leads, lead)
	}
	return len(g.leads) > 0
}

func flat(x []float64) bool {
	return !slices.ContainsFunc(x, func(v float64) bool { return v != x[0] })
}

// fill reads the stretch between two times.
func (g *grid) fill(r Recording, from, to float64) {
	first := int(math.Round(from * gridRate))
	rows := max(1, int(math.Round(to*gridRate))-first)
	g.start = float64(first) / gridRate
	g.Resize(rows+2*margin, len(g.leads))
	if r.Rate != gridRate {
		g.design(r.Rate)
	}
	for column, lead := range g.leads {
		x, out := r.Samples[lead], g.Data[margin*g.Cols+column:]
		if r.Rate == gridRate {
			for i, v := range x[first:][:rows] {
				out[i*g.Cols] = v
			}
			continue
		}
		for i := range rows {
			out[i*g.Cols] = g.read(x, float64(first+i)*r.Rate/gridRate)
		}
	}
	holdEnds(g.Matrix)
}

// design makes a windowed sinc.
func (g *grid) design(rate float64) {
	if g.rate == rate {
		return
	}
	g.rate = rate
	reach := int(math.Ceil(kernelReach * rate))
	g.kernel.Resize(phases+1, 2*reach)
	for phase := range g.kernel.Rows {
		taps, total := g.kernel.Row(phase), 0.0
		for i := range taps {
			t := (float64(i+1-reach) - float64(phase)/phases) / rate
			taps[i] = 1 + math.Cos(math.Pi*min(1, math.Abs(t)/kernelReach))
			if angle := 2 * math.Pi * cutoff * min(1, rate/gridRate) * t; angle != 0 {
				taps[i] *= math.Sin(angle) / angle
			}
			total += taps[i]
		}
		linalg.Scale(taps, 1/total, taps)
	}
}

// read returns a lead's value at a moment, in samples.
func (g *grid) read(x []float64, at float64) (value float64) {
	whole := int(at)
	taps, from := g.kernel.Row(int((at-float64(whole))*phases+0.5)), whole+1-g.kernel.Cols/2
	if from >= 0 && from+len(taps) <= len(x) {
		return linalg.Dot(taps, x[from:][:len(taps)])
	}
	for i, tap := range taps {
		value += tap * x[max(0, min(from+i, len(x)-1))]
	}
	return value
}

func (g *grid) rowAt(seconds float64) float64 { return margin + (seconds-g.start)*gridRate }

// holds reports whether two rows lie in the stretch.
func (g *grid) holds(from, to float64) bool { return from >= margin && to < float64(g.Rows-margin) }
