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

// choose leaves out the limb leads that only repeat I and II.
func (g *grid) choose(r Recording) {
	derived := slices.Contains(r.Leads, "I") && slices.Contains(r.Leads, "II")
	g.leads, g.two = g.leads[:0], -1
	for lead, name := range r.Leads {
		if name == "II" {
			g.two = len(g.leads)
		}
		if _, limb := limbs[name]; !derived || !limb || name == "I" || name == "II" {
			g.leads = append(g.leads, lead)
		}
	}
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

// holdEnds fills the margins with the first and the last row.
func holdEnds(x linalg.Matrix) {
	end := x.Rows - margin
	for held := 1; held <= margin; held *= 2 {
		count := min(held, margin+1-held)
		copy(span(x, margin+1-held-count, count), span(x, margin+1-count, count))
		copy(span(x, end-1+held, count), span(x, end-1, count))
	}
}

// span returns count rows, from one on.
func span(x linalg.Matrix, from, count int) []float64 { return x.Data[from*x.Cols:][:count*x.Cols] }

// inner returns the rows between the margins.
func inner(x linalg.Matrix) []float64 { return span(x, margin, x.Rows-2*margin) }

// cut copies count rows from a place that may lie between two, by a cubic through four.
func cut(dst *[]float64, x linalg.Matrix, from float64, count int) []float64 {
	out, row := linalg.Resize(dst, count*x.Cols), int(from)
	t := from - float64(row)
	linalg.Scale(out, -t*(t-1)*(t-2)/6, span(x, row-1, count))
	linalg.AddScaled(out, out, (t+1)*(t-1)*(t-2)/2, span(x, row, count))
	linalg.AddScaled(out, out, -(t+1)*t*(t-2)/2, span(x, row+1, count))
	linalg.AddScaled(out, out, (t+1)*t*(t-1)/6, span(x, row+2, count))
	return out
}

// subtract takes some rows away from a place that may lie between two.
func subtract(x linalg.Matrix, from float64, rows []float64) {
	row := int(from)
	t, count := from-float64(row), len(rows)/x.Cols
	linalg.AddScaled(span(x, row, count), span(x, row, count), t-1, rows)
	linalg.AddScaled(span(x, row+1, count), span(x, row+1, count), -t, rows)
}

// filter sets dst to x under an odd number of taps, which lie step rows apart.
func filter(dst *linalg.Matrix, x linalg.Matrix, step int, taps ...float64) {
	out, first := inner(dst.Resize(x.Rows, x.Cols)), margin-len(taps)/2*step
	linalg.Scale(out, taps[0], span(x, first, x.Rows-2*margin))
	for k, tap := range taps[1:] {
		if tap != 0 {
			linalg.AddScaled(out, out, tap, span(x, first+(k+1)*step, x.Rows-2*margin))
		}
	}
	holdEnds(*dst)
}

// level takes from some rows the line that joins the first to the last.
func level(rows []float64, columns int) {
	last := len(rows)/columns - 1
	for c := range columns {
		value := rows[c]
		slope := (rows[last*columns+c] - value) / float64(max(1, last))
		for i := c; i < len(rows); i += columns {
			rows[i] -= value
			value += slope
		}
	}
}

// detrend takes from each column of some rows its line of least squares.
func detrend(rows []float64, columns int) {
	n := float64(len(rows) / columns)
	for c := range columns {
		sum, moment, t := 0.0, 0.0, -(n-1)/2
		for i := c; i < len(rows); i += columns {
			sum, moment, t = sum+rows[i], moment+t*rows[i], t+1
		}
		slope := 12 * moment / (n * (n*n - 1))
		value := sum/n - slope*(n-1)/2
		for i := c; i < len(rows); i += columns {
			rows[i] -= value
			value += slope
		}
	}
}
