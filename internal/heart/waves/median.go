package waves

import (
	"math"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/heart/beats"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// pace holds intervals between beats, in seconds, or NaN.
type pace struct {
	usual  float64 // the median
	before float64 // a short one before a dominant beat, and so the room for its P wave
	after  float64 // the median after a dominant beat, and so the room for its T wave
}

func (a *Analyser) paceOf(found []beats.Beat, rate float64) pace {
	intervals := func(wanted func(from, to beats.Beat) bool) []float64 {
		a.column = a.column[:0]
		for i := 1; i < len(found); i++ {
			if wanted(found[i-1], found[i]) {
				a.column = append(a.column, (found[i].At-found[i-1].At)/rate)
			}
		}
		return a.column
	}
	p := pace{before: math.NaN()}
	p.usual = dsp.Median(intervals(func(_, _ beats.Beat) bool { return true }))
	p.after = dsp.Median(intervals(func(from, _ beats.Beat) bool { return from.Kind == 0 }))
	if before := intervals(func(_, to beats.Beat) bool { return to.Kind == 0 }); len(before) > 0 {
		p.before = dsp.Select(before, len(before)/4)
	}
	return p
}

// choose lists the dominant beats whose complex no end cuts.
func (a *Analyser) choose(found []beats.Beat, rate float64, length int) {
	a.chosen = a.chosen[:0]
	for _, b := range found {
		if b.Kind == 0 && b.At >= wholeQRS*rate && b.At <= float64(length-1)-wholeQRS*rate {
			a.chosen = append(a.chosen, b.At)
		}
	}
	if all := len(a.chosen); all > mostBeats {
		for i := range mostBeats {
			a.chosen[i] = a.chosen[i*all/mostBeats]
		}
		a.chosen = a.chosen[:mostBeats]
	}
}

// medianOf sets dst to one lead's median beat, and the rows of stack to what each beat differs from it by.
func (a *Analyser) medianOf(dst []float64, stack linalg.Matrix, x []float64, rate float64) {
	step := rate / Rate
	linalg.Resize(&a.knots, len(a.chosen))
	for i, at := range a.chosen {
		row := stack.Row(i)
		a.resampler.Fill(row, x, at-Centre*step, step)
		a.knots[i] = dsp.Mean(row[knotFrom : knotTo+1])
	}
	for i := range a.chosen {
		a.removeWander(stack.Row(i), i, step)
	}
	linalg.Resize(&a.column, len(a.chosen))
	for p := range dst {
		n := 0
		for i := range a.chosen {
			if v := stack.Data[i*Points+p]; !math.IsNaN(v) {
				a.column[n] = v
				n++
			}
		}
		dst[p] = dsp.Median(a.column[:n])
	}
	for i := range a.chosen {
		linalg.AddScaled(stack.Row(i), stack.Row(i), -1, dst)
	}
}

// removeWander takes from a beat the lines that join its level to those of its neighbours.
func (a *Analyser) removeWander(row []float64, i int, step float64) {
	slope := func(j int) float64 {
		if j < 0 || j >= len(a.chosen) || a.chosen[j] == a.chosen[i] {
			return 0
		}
		return (a.knots[j] - a.knots[i]) / (a.chosen[j] - a.chosen[i]) * step
	}
	const knot = (knotFrom + knotTo) / 2
	before, after := slope(i-1), slope(i+1)
	for p := range knot {
		row[p] -= a.knots[i] + before*float64(p-knot)
	}
	for p := knot; p < Points; p++ {
		row[p] -= a.knots[i] + after*float64(p-knot)
	}
}
