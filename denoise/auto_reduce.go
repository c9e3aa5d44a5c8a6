package denoise

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// reduction takes out of a tensor the directions that plainly hold neither signal
// nor noise: slices of zeros, the mean along a centred mode, and modes of size 1.
// Left in, their zero singular values would pass for proof that there is no noise.
// It also puts the longest mode first, where products are fastest.
type reduction struct {
	steps        []reductionStep
	shape        []int
	moved        linalg.Mode
	data, buffer []float64
}

// reductionStep is what was done to one mode.
type reductionStep struct {
	mode    linalg.Mode // as it was before
	kept    []int       // the slices that are not zero
	centred bool        // they sum to zero, so the last was folded into the others
}

func (s reductionStep) size() int {
	if s.centred {
		return len(s.kept) - 1
	}
	return len(s.kept)
}

func fibre(x []float64, mode linalg.Mode, before, i int) []float64 {
	return x[(before*mode.Size+i)*mode.After:][:mode.After]
}

// forward returns the reduced tensor, and whether two modes are left.
func (r *reduction) forward(t problem) (problem, bool) {
	total := linalg.Dot(t.data, t.data)
	if total == 0 {
		return problem{}, false
	}
	r.shape = append(r.shape[:0], t.shape...)
	copy(linalg.Resize(&r.data, len(t.data)), t.data)
	for n := range linalg.Resize(&r.steps, len(t.shape)) {
		step := &r.steps[n]
		r.examine(step, linalg.ModeOf(r.shape, n), total)
		if r.shape[n] = step.size(); r.shape[n] < step.mode.Size {
			r.shorten(*step)
		}
	}
	longest := slices.Index(r.shape, slices.Max(r.shape))
	r.moved = linalg.ModeOf(r.shape, longest)
	linalg.Swap(linalg.Resize(&r.buffer, len(r.data)), r.data, r.moved.Before, r.moved.Size, r.moved.After)
	copy(r.shape[1:], r.shape[:longest])
	r.shape[0] = r.moved.Size
	r.shape = r.shape[:1+len(slices.DeleteFunc(r.shape[1:], func(size int) bool { return size == 1 }))]
	return problem{r.shape, r.buffer, t.unit, nil}, len(r.shape) > 1
}

func (r *reduction) examine(step *reductionStep, mode linalg.Mode, total float64) {
	step.mode, step.kept = mode, step.kept[:0]
	for i := range mode.Size {
		for b := range mode.Before {
			if slices.ContainsFunc(fibre(r.data, mode, b, i), func(v float64) bool { return v != 0 }) {
				step.kept = append(step.kept, i)
				break
			}
		}
	}
	// The tolerance covers data that was centred in float32.
	allowance := 1e-11 * total
	for b := 0; b < mode.Before && allowance > 0; b++ {
		sums := linalg.Resize(&r.buffer, mode.After)
		clear(sums)
		for _, i := range step.kept {
			linalg.AddScaled(sums, sums, 1, fibre(r.data, mode, b, i))
		}
		allowance -= linalg.Dot(sums, sums)
	}
	step.centred = allowance > 0
}

// shorten applies a step to r.data. Folding is a reflection, so white noise stays white.
func (r *reduction) shorten(step reductionStep) {
	from, to := step.mode, step.mode
	to.Size = step.size()
	fold, last := 0.0, step.kept[len(step.kept)-1]
	if step.centred {
		fold = -1 / (math.Sqrt(float64(len(step.kept))) + 1)
	}
	linalg.Resize(&r.buffer, to.Size*to.Rest())
	for b := range from.Before {
		for j, i := range step.kept[:to.Size] {
			linalg.AddScaled(fibre(r.buffer, to, b, j), fibre(r.data, from, b, i), fold, fibre(r.data, from, b, last))
		}
	}
	r.data = r.data[:copy(r.data, r.buffer)]
}

// back sets dst to the full tensor for the reduced x.
func (r *reduction) back(dst, x []float64) {
	linalg.Swap(dst[:len(x)], x, r.moved.Size, r.moved.Before, r.moved.After)
	for _, step := range slices.Backward(r.steps) {
		from, to := step.mode, step.mode
		if from.Size = step.size(); from.Size == to.Size {
			continue
		}
		copy(linalg.Resize(&r.data, from.Size*from.Rest()), dst)
		clear(dst)
		root := math.Sqrt(float64(len(step.kept)))
		for b := range from.Before {
			for j, i := range step.kept[:from.Size] {
				copy(fibre(dst, to, b, i), fibre(r.data, from, b, j))
			}
			if !step.centred {
				continue
			}
			last := fibre(dst, to, b, step.kept[from.Size])
			for j := range from.Size {
				linalg.AddScaled(last, last, -1/root, fibre(r.data, from, b, j))
			}
			for _, i := range step.kept[:from.Size] {
				linalg.AddScaled(fibre(dst, to, b, i), fibre(dst, to, b, i), 1/(root+1), last)
			}
		}
	}
}
