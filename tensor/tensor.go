// Package tensor holds dense N-way arrays of float64.
//
// A tensor's order is its number of modes (axes), counted from 0. Elements lie
// in row-major order, as in NumPy: the last index varies fastest.
//
//	t := tensor.FromData([]float64{1, 2, 3, 4, 5, 6}, 2, 3)
//	t.At(1, 0) // 4
//
// The unfolding along a mode is the matrix with a row for each index of that
// mode. A mode product multiplies that matrix from the left and folds the
// result back.
//
// As with slices, an index or a size that does not fit is a bug, and panics.
package tensor

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// Dense is a row-major tensor.
type Dense struct {
	shape []int
	data  []float64
}

// New returns a tensor of zeros.
func New(shape ...int) *Dense {
	return &Dense{slices.Clone(shape), make([]float64, volume(shape))}
}

// FromData returns a tensor that uses data, without copying it.
func FromData(data []float64, shape ...int) *Dense {
	t := &Dense{slices.Clone(shape), data}
	if len(data) != volume(shape) {
		panic(fmt.Sprintf("tensor: %d values do not fill shape %v", len(data), t.shape))
	}
	return t
}

func volume(shape []int) int {
	n := 1
	for _, size := range shape {
		if size < 0 || size > 0 && n > math.MaxInt/size {
			panic(fmt.Sprintf("tensor: impossible shape %v", slices.Clone(shape)))
		}
		n *= size
	}
	return n
}

// Shape returns the size of each mode. The caller must not change it.
func (t *Dense) Shape() []int { return t.shape }

// Data returns the elements in row-major order. Changing them changes t.
func (t *Dense) Data() []float64 { return t.data }

// At returns one element.
func (t *Dense) At(index ...int) float64 {
	offset, inside := 0, len(index) == len(t.shape)
	for n := 0; inside && n < len(index); n++ {
		inside = index[n] >= 0 && index[n] < t.shape[n]
		offset = offset*t.shape[n] + index[n]
	}
	if !inside {
		panic(fmt.Sprintf("tensor: index %v is outside shape %v", slices.Clone(index), t.shape))
	}
	return t.data[offset]
}

// Clone returns a copy of t.
func (t *Dense) Clone() *Dense { return &Dense{t.shape, slices.Clone(t.data)} }

// Unfold returns a copy of t as a matrix with a row for each index of the mode.
// The columns run over the other modes in row-major order.
func (t *Dense) Unfold(mode int) *mat.Dense {
	m := linalg.ModeOf(t.shape, mode)
	data := make([]float64, len(t.data))
	linalg.Swap(data, t.data, m.Before, m.Size, m.After)
	return mat.NewDense(m.Size, m.Rest(), data)
}

// ModeProduct returns the tensor whose unfolding along the mode is m times that of t.
func (t *Dense) ModeProduct(mode int, m mat.Matrix) *Dense {
	rows, cols := m.Dims()
	if cols != t.shape[mode] {
		panic(fmt.Sprintf("tensor: a %d×%d matrix cannot multiply mode %d of shape %v", rows, cols, mode, t.shape))
	}
	shape := slices.Clone(t.shape)
	shape[mode] = rows
	product := New(shape...)
	factor := linalg.View(mat.DenseCopyOf(m).RawMatrix().Data, rows, cols)
	new(linalg.Workspace).ModeMul(product.data, factor, t.data, linalg.ModeOf(t.shape, mode))
	return product
}
