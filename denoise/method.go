package denoise

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
	"github.com/ecgpipe/ecgpipe/tensor"
)

// A solver is the mathematics of a method, free of the checks that all share.
type solver interface {
	// solve writes the denoised t.data to dst.
	solve(dst []float64, t problem) Info
	// scratch bounds the number of float64 values that solve allocates.
	scratch(shape []int) float64
}

// A shapeChecker is a solver that takes only some shapes.
type shapeChecker interface {
	checkShape(shape []int) error
}

// problem is a finite tensor of order 2 or more, which may be zero, scaled so
// that its largest element is near 1 and no power of it overflows.
type problem struct {
	shape []int
	data  []float64 // read only
	unit  float64   // a power of two: the caller's tensor is data·unit
	gaps  *gaps     // nil if nothing was missing
}

func (t problem) mode(n int) linalg.Mode { return linalg.ModeOf(t.shape, n) }

// method makes a Method of a solver.
type method struct {
	name   string
	solver solver
	scaled []float64
}

func (m *method) Name() string { return m.name }

func (m *method) Denoise(dst, t *tensor.Dense) (Info, error) {
	p, err := m.pose(dst, t)
	if err != nil {
		return Info{}, err
	}
	info := m.solveFilled(dst.Data(), p)
	return info, rescale(dst.Data(), p.unit)
}

func (m *method) checkShape(shape []int) error {
	if len(shape) < 2 {
		return fmt.Errorf("%s needs a tensor of order 2 or more, not %d", m.name, len(shape))
	}
	if slices.Min(shape) < 1 {
		return fmt.Errorf("%s: the tensor is empty: its shape is %v", m.name, shape)
	}
	if checker, ok := m.solver.(shapeChecker); ok {
		return checker.checkShape(shape)
	}
	return nil
}

// pose checks the arguments, scales t by a power of two, which is exact, and fills its gaps.
func (m *method) pose(dst, t *tensor.Dense) (problem, error) {
	if err := m.checkShape(t.Shape()); err != nil {
		return problem{}, err
	}
	if !slices.Equal(dst.Shape(), t.Shape()) {
		return problem{}, fmt.Errorf("%s: the destination has shape %v, the tensor %v", m.name, dst.Shape(), t.Shape())
	}
	largest := linalg.LargestMagnitude(t.Data())
	complete := isFinite(largest)
	if !complete {
		largest = 0
		for at, v := range t.Data() {
			if math.IsInf(v, 0) {
				return problem{}, fmt.Errorf("%s: element %v is %g; every value must be finite, or NaN if it is missing",
					m.name, indexOf(make([]int, len(t.Shape())), at, t.Shape()), v)
			}
			if !math.IsNaN(v) {
				largest = max(largest, math.Abs(v))
			}
		}
	}
	unit := linalg.UnitOf(largest)
	linalg.Scale(linalg.Resize(&m.scaled, len(t.Data())), 1/unit, t.Data())
	p := problem{shape: t.Shape(), data: m.scaled, unit: unit}
	if !complete {
		var err error
		if p.gaps, err = fillGaps(m.scaled, p.shape); err != nil {
			return problem{}, fmt.Errorf("%s: %w", m.name, err)
		}
	}
	return p, nil
}

// rescale undoes pose's scaling.
func rescale(result []float64, unit float64) error {
	linalg.Scale(result, unit, result)
	return checkRange(result)
}

func checkRange(result []float64) error {
	if !isFinite(linalg.LargestMagnitude(result)) {
		return errors.New("the result is too large for float64; scale the tensor down")
	}
	return nil
}

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// notFiniteError names the first element of t that is NaN or infinite.
func notFiniteError(t *tensor.Dense) error {
	offset := slices.IndexFunc(t.Data(), func(v float64) bool { return !isFinite(v) })
	index := indexOf(make([]int, len(t.Shape())), offset, t.Shape())
	return fmt.Errorf("element %v is %g; every value must be finite", index, t.Data()[offset])
}

// indexOf sets index to that of the element at an offset, and returns it.
func indexOf(index []int, offset int, shape []int) []int {
	for n, size := range slices.Backward(shape) {
		index[n], offset = offset%size, offset/size
	}
	return index
}

// elements is linalg.Volume for shapes that may be too large to exist.
func elements(shape []int) float64 {
	n := 1.0
	for _, size := range shape {
		n *= float64(size)
	}
	return n
}

// gramElements returns the size of the Gram matrices of the unfoldings' smaller
// sides: the largest, and all together.
func gramElements(shape []int) (largest, total float64) {
	for _, size := range shape {
		side := min(float64(size), elements(shape)/float64(size))
		largest, total = max(largest, side*side), total+side*side
	}
	return largest, total
}

// Both alternating fits, cp and hooi, stop by the same rule.
const (
	maxFitSweeps = 50
	fitTolerance = 1e-4
)

// fitOf returns 1 − ‖T − D‖/‖T‖, given the squares of both norms.
func fitOf(residual, total float64) float64 {
	if total == 0 {
		return 1
	}
	return 1 - math.Sqrt(max(residual, 0)/total)
}
