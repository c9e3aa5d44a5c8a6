package waves

import (
	"math"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

const (
	cutoff      = 40   // Hz: what a recording at 100 Hz still holds
	kernelReach = 0.04 // seconds; a longer kernel would ring before the QRS complex
	phases      = 32   // between two samples
)

// kernel reads a lead at any moment, through a low-pass filter that is the same at every rate.
type kernel struct {
	linalg.Matrix // a row of taps for each phase
	rate          float64
	reach         int
}

func (k *kernel) design(rate float64) {
	if k.rate == rate {
		return
	}
	k.rate, k.reach = rate, int(math.Ceil(kernelReach*rate))
	k.Resize(phases+1, 2*k.reach)
	hz := min(cutoff, 0.4*rate)
	for phase := range k.Rows {
		taps, total := k.Row(phase), 0.0
		for i := range taps {
			t := (float64(i+1-k.reach) - float64(phase)/phases) / rate
			taps[i] = 1 + math.Cos(math.Pi*min(1, math.Abs(t)/kernelReach))
			if angle := 2 * math.Pi * hz * t; angle != 0 {
				taps[i] *= math.Sin(angle) / angle
			}
			total += taps[i]
		}
		linalg.Scale(taps, 1/total, taps)
	}
}

// fill sets dst to the lead at the grid's steps from a moment on, in samples.
func (k *kernel) fill(dst, x []float64, at float64) {
	if from := int(at) + 1 - k.reach; k.rate == Rate && from >= 0 && from+len(dst)+k.Cols <= len(x) {
		clear(dst) // all points have one phase, so each tap serves them all at once
		for i, tap := range k.tapsAt(at) {
			linalg.AddScaled(dst, dst, tap, x[from+i:][:len(dst)])
		}
		return
	}
	for p := range dst {
		dst[p] = k.read(x, at+float64(p)*k.rate/Rate)
	}
}

func (k *kernel) tapsAt(at float64) []float64 { return k.Row(int((at-float64(int(at)))*phases + 0.5)) }

// read returns the lead at a moment, in samples, or NaN outside it.
func (k *kernel) read(x []float64, at float64) (value float64) {
	if at < 0 || at > float64(len(x)-1) {
		return math.NaN()
	}
	taps, from := k.tapsAt(at), int(at)+1-k.reach
	if from >= 0 && from+len(taps) <= len(x) {
		return linalg.Dot(taps, x[from:][:len(taps)])
	}
	for i, tap := range taps {
		value += tap * x[max(0, min(from+i, len(x)-1))]
	}
	return value
}
