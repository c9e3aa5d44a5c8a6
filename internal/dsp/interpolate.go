package dsp

import (
	"math"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
	"github.com/ecgpipe/ecgpipe/internal/kernel/series"
)

// Weights fills weights so that they give a signal's value at a place between its samples, by Lagrange's
// polynomial through as many samples around it. It returns the first of those. One weight takes the nearest.
func Weights(weights []float64, at float64) (first int) {
	first = int(math.Floor(at + 1 - float64(len(weights))/2))
	t := at - float64(first)
	for i := range weights {
		above, below := 1.0, 1.0
		for k := range weights {
			if k != i {
				above, below = above*(t-float64(k)), below*float64(i-k)
			}
		}
		weights[i] = above / below
	}
	return first
}

// MostPoints is the most samples that [Cut] interpolates through.
const MostPoints = 8

// Cut fills dst from a place in x on, which may lie between two rows of so many columns. It interpolates
// through so many points, half of which it reads before that place and after the end.
func Cut(dst, x []float64, columns int, from float64, points int) {
	var space [MostPoints]float64
	first := Weights(space[:points], from)
	series.Filter(dst, x[first*columns:], columns, space[:points])
}

// At returns the value at a place between samples, by a cubic through four. It is NaN outside x.
func At(x []float64, at float64) (value float64) {
	if !(at >= 0 && at <= float64(len(x)-1)) {
		return math.NaN()
	}
	var weights [4]float64
	return heldDot(weights[:], x, Weights(weights[:], at))
}

// heldDot returns the product of taps with x from a sample on. Beyond its ends, x holds their values.
func heldDot(taps, x []float64, from int) (sum float64) {
	for i, tap := range taps {
		sum += tap * x[max(0, min(from+i, len(x)-1))]
	}
	return sum
}

// LowPass fills taps with a sinc under a Hann window, of unit gain. Its centre lies at a tap or between
// two, the window reaches so many taps to each side, and the cutoff is in cycles a sample.
func LowPass(taps []float64, centre, reach, cutoff float64) {
	total := 0.0
	for i := range taps {
		t := float64(i) - centre
		taps[i] = 1 + math.Cos(math.Pi*min(1, math.Abs(t)/reach))
		if angle := 2 * math.Pi * cutoff * t; angle != 0 {
			taps[i] *= math.Sin(angle) / angle
		}
		total += taps[i]
	}
	linalg.Scale(taps, 1/total, taps)
}

// phases is the number of places between two samples that a Resampler tells apart.
const phases = 32

// Resampler reads a signal at any moment through a low-pass filter, as a lower rate needs.
type Resampler struct {
	taps          linalg.Matrix // a row for each phase
	reach, cutoff float64
}

// Design sets the filter, as [LowPass] takes it.
func (r *Resampler) Design(reach, cutoff float64) {
	if r.reach == reach && r.cutoff == cutoff {
		return
	}
	r.reach, r.cutoff = reach, cutoff
	half := int(math.Ceil(reach))
	for phase := range r.taps.Resize(phases+1, 2*half).Rows {
		LowPass(r.taps.Row(phase), float64(half-1)+float64(phase)/phases, reach, cutoff)
	}
}

func (r *Resampler) tapsAt(at float64) (taps []float64, from int) {
	return r.taps.Row(int((at-float64(int(at)))*phases + 0.5)), int(at) + 1 - r.taps.Cols/2
}

// At returns the signal at a moment, in samples from 0 on. Beyond its ends, the signal holds their values.
func (r *Resampler) At(x []float64, at float64) float64 {
	taps, from := r.tapsAt(at)
	if from >= 0 && from+len(taps) <= len(x) {
		return linalg.Dot(taps, x[from:][:len(taps)])
	}
	return heldDot(taps, x, from)
}

// Fill sets dst to the signal at even steps from a moment on, with NaN outside it.
func (r *Resampler) Fill(dst, x []float64, at, step float64) {
	if step == 1 && at >= 0 {
		if taps, from := r.tapsAt(at); from >= 0 && from+len(dst)+len(taps) <= len(x) {
			series.Filter(dst, x[from:], 1, taps) // all points have one phase
			return
		}
	}
	for p := range dst {
		if dst[p] = math.NaN(); at+float64(p)*step >= 0 && at+float64(p)*step <= float64(len(x)-1) {
			dst[p] = r.At(x, at+float64(p)*step)
		}
	}
}
