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
	// frames marks the modes whose frames go with this view, so that each split
	// of the tensor's modes in two counts once. splits holds those, as sets of modes.
	frames [3]bool
	splits [3]uint
	// transposed stores the first mode last, where that keeps the tensor's rows whole.
	transposed      bool
	gather, scatter linalg.Box // from the tensor to the view, and back
}

func (v *threeWay) columns() int { return v.shape[1] * v.shape[2] }

// appendThreeWays appends every three-way view of a tensor of order 3 or 4.
func appendThreeWays(views []threeWay, shape []int) []threeWay {
	if len(shape) == 3 {
		views = append(views, newThreeWay(shape, 0, 0))
	}
	for second := 1; second < len(shape) && len(shape) == 4; second++ {
		for first := range second {
			views = append(views, newThreeWay(shape, first, second))
		}
	}
	// A frame is cheapest where there are fewest columns.
	slices.SortStableFunc(views, func(a, b threeWay) int { return a.columns() - b.columns() })
	var counted [1 << 4]bool
	for i := range views {
		for n, split := range views[i].splits {
			views[i].frames[n] = !counted[split]
			counted[split], counted[1<<len(shape)-1-split] = true, true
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

	view, next := threeWay{gather: linalg.Box{{Size: 1}}}, 4-len(shape)
	view.shape = [3]int{size(modes[0]), size(modes[1]), size(modes[2])}
	steps, last := [3]int{view.columns(), view.shape[2], 1}, len(shape)-1
	if view.columns() <= maxAmpColumns && view.shape[0] >= 32 && (modes[0] == last || merges(modes[0]) && second == last) {
		view.transposed, steps = true, [3]int{1, view.shape[2] * view.shape[0], view.shape[0]}
	}
	for i, n := range modes {
		place := func(n, inner int) {
			view.gather[next] = linalg.Axis{
				Size: shape[n], To: steps[i] * inner, From: linalg.Volume(shape[n+1:]),
			}
			view.splits[i] |= 1 << n
			next++
		}
		if merges(n) {
			place(first, shape[second])
			place(second, 1)
		} else {
			place(n, 1)
		}
	}
	slices.SortStableFunc(view.gather[:], func(a, b linalg.Axis) int { return a.Size - b.Size })
	for i, axis := range view.gather {
		view.scatter[i] = linalg.Axis{Size: axis.Size, To: axis.From, From: axis.To}
	}
	return view
}
