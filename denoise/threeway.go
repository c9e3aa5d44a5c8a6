package denoise

import (
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/linalg"
)

// threeWay rearranges a tensor of order 3, or one of order 4 with two modes
// merged, for amp's tetrahedron. That is cheapest with the longest of the three
// modes first and the shortest in the middle.
type threeWay struct {
	shape [3]int
	// pair is the merged mode if it includes mode 0, else −1. Its frame is that of
	// the other two modes as well, so this counts each split in two once.
	pair         int
	sizes, steps [4]int // the tensor's own modes, in their new order
}

// appendThreeWays appends every three-way view of a tensor of order 3 or 4.
func appendThreeWays(views []threeWay, shape []int) []threeWay {
	if len(shape) == 3 {
		return append(views, newThreeWay(shape, 0, 0))
	}
	for second := range shape {
		for first := range second {
			views = append(views, newThreeWay(shape, first, second))
		}
	}
	return views
}

// newThreeWay merges mode second into mode first, unless they are the same.
func newThreeWay(shape []int, first, second int) threeWay {
	merges := func(n int) bool { return n == first && first != second }
	size := func(n int) int {
		if merges(n) {
			return shape[first] * shape[second]
		}
		return shape[n]
	}
	modes := make([]int, 0, 3)
	for n := range shape {
		if n == first || n != second {
			modes = append(modes, n)
		}
	}
	slices.SortStableFunc(modes, func(m, n int) int { return size(n) - size(m) })
	modes[1], modes[2] = modes[2], modes[1]

	view, next := threeWay{pair: -1, sizes: [4]int{1}}, 4-len(shape)
	place := func(n int) {
		view.sizes[next], view.steps[next] = shape[n], linalg.Volume(shape[n+1:])
		next++
	}
	for i, n := range modes {
		view.shape[i] = size(n)
		if place(n); merges(n) {
			place(second)
			if n == 0 {
				view.pair = i
			}
		}
	}
	return view
}

// gather sets dst to the view of x.
func (v *threeWay) gather(dst, x []float64) {
	length, step := v.sizes[3], v.steps[3]
	for i := range v.sizes[0] {
		for j := range v.sizes[1] {
			for k := range v.sizes[2] {
				at := i*v.steps[0] + j*v.steps[1] + k*v.steps[2]
				for l := range dst[:length] {
					dst[l] = x[at+l*step]
				}
				dst = dst[length:]
			}
		}
	}
}

// scatterAdd adds weight times the tensor whose view is x to dst.
func (v *threeWay) scatterAdd(dst []float64, weight float64, x []float64) {
	length, step := v.sizes[3], v.steps[3]
	for i := range v.sizes[0] {
		for j := range v.sizes[1] {
			for k := range v.sizes[2] {
				at := i*v.steps[0] + j*v.steps[1] + k*v.steps[2]
				for l, value := range x[:length] {
					dst[at+l*step] += weight * value
				}
				x = x[length:]
			}
		}
	}
}
