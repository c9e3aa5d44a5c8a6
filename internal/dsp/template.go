package dsp

import "github.com/ecgpipe/ecgpipe/internal/kernel/linalg"

// A template is the mean of a signal's beats, level with zero at both ends so that copies can be laid end to end.

// Template sets dst to the mean of the stretches of x that start at some samples, and levels so many at each end.
func Template(dst, x []float64, starts []int, edge int) {
	clear(dst)
	for _, start := range starts {
		linalg.AddScaled(dst, dst, 1/float64(len(starts)), x[start:][:len(dst)])
	}
	LevelEnds(dst, edge)
}

// LevelEnds takes away the line through the means of so many samples at each end.
func LevelEnds(x []float64, edge int) {
	first, last := Mean(x[:edge]), Mean(x[len(x)-edge:])
	slope := (last - first) / float64(len(x)-edge)
	for i := range x {
		x[i] -= first + slope*(float64(i)-float64(edge-1)/2)
	}
}

// AddAt adds a multiple of a template to x from a sample on, as far as it lies within x.
func AddAt(x []float64, start int, scale float64, template []float64) {
	if from, to := max(start, 0), min(start+len(template), len(x)); from < to {
		linalg.AddScaled(x[from:to], x[from:to], scale, template[from-start:])
	}
}
