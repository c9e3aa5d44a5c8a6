package npy

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/text"
)

const (
	windowBytes = 64 << 10
	// Elements further apart than this are read one by one, and not with what lies between.
	nearBytes = 2048
)

// ErrNotNumbers matches the error for an array of text, objects, dates and the like.
var ErrNotNumbers = errors.New("save it as float32, float64 or integers")

// Array is a header, by which parts of an array of any size are read.
type Array struct{ header }

// ReadArray reads the header of a file, and holds it to the file's size.
func ReadArray(file io.ReaderAt, size int64) (*Array, error) {
	h, err := readHeader(io.NewSectionReader(file, 0, size))
	if err != nil {
		return nil, err
	}
	switch held := (size - int64(h.length)) / int64(h.width); {
	case held < int64(h.elements):
		return nil, fmt.Errorf("the file holds %s of its %s values; it looks cut short",
			text.Thousands(held), text.Thousands(h.elements))
	case held > int64(h.elements):
		return nil, fmt.Errorf("the file is longer than its array of %s values, as when several are saved to one file",
			text.Thousands(h.elements))
	}
	if exact := h.decode; h.width == 4 { // whole numbers stay as they are
		h.decode = func(b []byte) float64 { return asDecimal(exact(b)) }
	}
	return &Array{h}, nil
}

// Shape returns the array's shape.
func (a *Array) Shape() []int { return a.shape }

// Stride returns how many elements apart the file keeps two neighbours along an axis.
func (a *Array) Stride(axis int) int64 {
	inner := a.shape[axis+1:]
	if a.fortran {
		inner = a.shape[:axis]
	}
	stride := int64(1)
	for _, size := range inner {
		stride *= int64(size)
	}
	return stride
}

// Lines reads, from each of the starts, so many elements that lie a stride apart.
// It goes through the file forwards, since a zip can be read only so.
func (a *Array) Lines(file io.ReaderAt, starts []int64, stride, length int64) ([][]float64, error) {
	lines, order := make([][]float64, len(starts)), make([]int, len(starts))
	for k := range starts {
		lines[k], order[k] = make([]float64, length), k
	}
	if len(starts) == 0 || length == 0 {
		return lines, nil
	}
	slices.SortFunc(order, func(x, y int) int { return int(starts[x] - starts[y]) })
	first, last := starts[order[0]], starts[order[len(order)-1]]
	w := window{Array: a, file: file, buffer: make([]byte, 0, windowBytes)}
	if last-first < stride { // the lines are interleaved
		for i := range length {
			w.end = last + i*stride
			if stride*int64(a.width) <= nearBytes {
				w.end = last + (length-1)*stride
			} else if (last-first)*int64(a.width) > nearBytes {
				w.end = 0
			}
			for _, k := range order {
				lines[k][i] = w.at(starts[k] + i*stride)
			}
		}
		return lines, w.err
	}
	for _, k := range order {
		if stride*int64(a.width) <= nearBytes {
			w.end = starts[k] + (length-1)*stride
		}
		for i := range length {
			lines[k][i] = w.at(starts[k] + i*stride)
		}
	}
	return lines, w.err
}

// window holds the piece of a file that was read last.
type window struct {
	*Array
	file   io.ReaderAt
	buffer []byte
	start  int64 // the buffer's first element
	end    int64 // the last that is worth reading ahead
	err    error
}

func (w *window) at(element int64) float64 {
	width := int64(w.width)
	if w.err != nil {
		return 0
	}
	if at := (element - w.start) * width; at < 0 || at >= int64(len(w.buffer)) {
		w.start, w.buffer = element, w.buffer[:min(windowBytes/width, max(0, w.end-element)+1)*width]
		if n, err := w.file.ReadAt(w.buffer, int64(w.length)+element*width); n < len(w.buffer) {
			if w.err = err; isEOF(err) {
				w.err = errors.New("the file was cut short while it was read")
			}
		}
	}
	return w.decode(w.buffer[(element-w.start)*width:])
}
