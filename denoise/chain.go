package denoise

import "github.com/ecgpipe/ecgpipe/internal/kernel/linalg"

// chain multiplies a tensor by one matrix after another, each in its own mode.
type chain struct {
	shape   []int
	data    []float64
	buffers [2][]float64
	next    int // the buffer that data is not
}

// start begins with a tensor, which it does not change.
func (c *chain) start(data []float64, shape []int) {
	c.data, c.shape, c.next = data, append(c.shape[:0], shape...), 0
}

func (c *chain) mode(n int) linalg.Mode { return linalg.ModeOf(c.shape, n) }

// multiply replaces the tensor by its product with m in mode n.
func (c *chain) multiply(w *linalg.Workspace, m linalg.Matrix, n int) { c.multiplyBy(w, &m, n) }

func (c *chain) multiplyBy(w *linalg.Workspace, m *linalg.Matrix, n int) {
	mode := c.mode(n)
	product := linalg.Resize(&c.buffers[c.next], m.Rows*mode.Rest())
	w.ModeMulBy(product, m, c.data, mode)
	c.data, c.shape[n], c.next = product, m.Rows, 1-c.next
}
