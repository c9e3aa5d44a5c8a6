package denoise

import (
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// threeWay rearranges a tensor of order 3, or one of order 4 with two modes
// merged, for amp's tetrahedron. That is cheapest with the longest of the three
// modes first and the shortest in the middle.
type threeWay struct {
	shape [3]int
	// pair is the merged mode if it includes mode 0, else −1. Its frame is that of
	// the other two modes as well, so this counts each split in two once.
	pair int
	axes [4]axis // the tensor's own modes, shortest first
}

// axis is a mode's size, and its step in the tensor and in each arrangement.
type axis struct{ size, tensor, view, swapped int }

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

	view, next := threeWay{pair: -1, axes: [4]axis{{size: 1}}}, 4-len(shape)
	view.shape = [3]int{size(modes[0]), size(modes[1]), size(modes[2])}
	q, r := view.shape[1], view.shape[2]
	for i, n := range modes {
		place := func(n, inner int) {
			view.axes[next] = axis{
				shape[n], linalg.Volume(shape[n+1:]), [3]int{q * r, r, 1}[i] * inner, [3]int{q * r, 1, q}[i] * inner,
			}
			next++
		}
		if !merges(n) {
			place(n, 1)
			continue
		}
		place(first, shape[second])
		place(second, 1)
		if n == 0 {
			view.pair = i
		}
	}
	slices.SortStableFunc(view.axes[:], func(a, b axis) int { return a.size - b.size })
	return view
}

// overRuns calls visit for each run along the longest axis, with its start in
// the tensor, the view and the swapped view.
func (v *threeWay) overRuns(visit func(tensor, view, swapped int)) {
	a, b, c := v.axes[0], v.axes[1], v.axes[2]
	for i := range a.size {
		for j := range b.size {
			for k := range c.size {
				visit(i*a.tensor+j*b.tensor+k*c.tensor, i*a.view+j*b.view+k*c.view, i*a.swapped+j*b.swapped+k*c.swapped)
			}
		}
	}
}

// gather sets dst to the view of x, and swapped to that with its last two modes swapped.
func (v *threeWay) gather(dst, swapped, x []float64) {
	run := v.axes[3]
	v.overRuns(func(from, to, other int) {
		for range run.size {
			dst[to], swapped[other] = x[from], x[from]
			from, to, other = from+run.tensor, to+run.view, other+run.swapped
		}
	})
}

// scatterAdd adds weight times the tensor whose view is x to dst.
func (v *threeWay) scatterAdd(dst []float64, weight float64, x []float64) {
	run := v.axes[3]
	v.overRuns(func(to, from, _ int) {
		for range run.size {
			dst[to] += weight * x[from]
			to, from = to+run.tensor, from+run.view
		}
	})
}
