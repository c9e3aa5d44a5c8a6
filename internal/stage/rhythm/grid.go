package rhythm

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

const (
	gridRate = 100 // Hz
	margin   = 80  // rows at each end that hold the end's level, and so spare the readers their edge cases
)

// grid holds a stretch at 100 Hz. A row is a moment, so that a beat is one run of memory.
type grid struct {
	linalg.Matrix
	leads []int   // the recording's lead in each column
	two   int     // the column of lead II, or -1
	start float64 // the time of the first row after the margin

	resampler dsp.Resampler
}

// choose leaves out bad leads, and the limb leads that only repeat I and II. It reports whether any is left.
func (g *grid) choose(r Recording) bool {
	derived := r.isLive(slices.Index(r.Leads, "I")) && r.isLive(slices.Index(r.Leads, "II"))
	g.leads, g.two = g.leads[:0], -1
	for lead, name := range r.Leads {
		if _, limb := limbVector(name); !r.isLive(lead) || (derived && limb && name != "I" && name != "II") {
			continue
		}
		if name == "II" {
			g.two = len(g.leads)
		}
		g.leads = append(g.leads, lead)
	}
	return len(g.leads) > 0
}

// fill reads the stretch between two times.
func (g *grid) fill(r Recording, from, to float64) {
	first := int(math.Round(from * gridRate))
	rows := max(1, int(math.Round(to*gridRate))-first)
	g.start = float64(first) / gridRate
	g.Resize(rows+2*margin, len(g.leads))
	if r.Rate != gridRate {
		g.resampler.Design(kernelReach*r.Rate, cutoff/max(r.Rate, gridRate))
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
			out[i*g.Cols] = g.resampler.At(x, float64(first+i)*r.Rate/gridRate)
		}
	}
	holdEnds(g.Matrix)
}

func (g *grid) rowAt(seconds float64) float64 { return margin + (seconds-g.start)*gridRate }

// holds reports whether two rows lie in the stretch.
func (g *grid) holds(from, to float64) bool { return from >= margin && to < float64(g.Rows-margin) }
