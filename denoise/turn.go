package denoise

import (
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// turn cycles a tensor's modes so that the longest comes last, if the last is too
// short to fill a vector register: 5×6×12×3 becomes 3×5×6×12. That pays in methods
// that make many sweeps.
type turn struct {
	moved int // the number of modes that went from the back to the front
	shape []int
	data  []float64
}

// forward returns t, turned.
func (u *turn) forward(t problem) problem {
	const registerLanes = 8
	order := len(t.shape)
	if u.moved = 0; t.shape[order-1] < registerLanes {
		for slices.Max(t.shape) > t.shape[order-1-u.moved] {
			u.moved++
		}
	}
	front, back := t.shape[:order-u.moved], t.shape[order-u.moved:]
	u.shape = append(append(u.shape[:0], back...), front...)
	if u.moved == 0 {
		return t
	}
	linalg.Swap(linalg.Resize(&u.data, len(t.data)), t.data, linalg.Volume(front), linalg.Volume(back), 1)
	return problem{u.shape, u.data, t.unit, nil}
}

// back sets dst to the turned tensor x with its modes in their first order.
func (u *turn) back(dst, x []float64) {
	linalg.Swap(dst, x, linalg.Volume(u.shape[:u.moved]), linalg.Volume(u.shape[u.moved:]), 1)
}

// place returns the position of mode n after the turn.
func (u *turn) place(n int) int {
	if n += u.moved; n >= len(u.shape) {
		return n - len(u.shape)
	}
	return n
}

// origin is the inverse of place.
func (u *turn) origin(n int) int {
	if n -= u.moved; n < 0 {
		return n + len(u.shape)
	}
	return n
}
