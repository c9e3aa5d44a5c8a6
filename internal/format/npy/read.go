// Package npy reads NumPy's .npy arrays of real numbers as tensors, and writes
// arrays whole or as a stream.
package npy

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/tensor"
)

const chunkElements = 8192

// File is an array whose header has been read, so that a caller can judge its
// shape before anything is allocated.
type File struct {
	file *os.File
	header
}

// ReadFile reads an array of floats or integers, in either order of axes or bytes.
func ReadFile(path string) (*tensor.Dense, error) {
	f, err := Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return f.Read()
}

// Open reads the header and checks that the file is long enough for it.
func Open(path string) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f := &File{file: file}
	if err := f.start(); err != nil {
		f.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return f, nil
}

func (f *File) start() error {
	stat, err := f.file.Stat()
	if err != nil {
		return err
	}
	if stat.IsDir() {
		return errors.New("this is a folder, not a .npy file")
	}
	if f.header, err = readHeader(f.file); err != nil {
		return err
	}
	if held := (stat.Size() - int64(f.length)) / int64(f.width); stat.Mode().IsRegular() && held < int64(f.elements) {
		return f.truncated(int(held))
	}
	return nil
}

func (f *File) truncated(held int) error {
	return fmt.Errorf("the file holds %s of %s values; it looks truncated",
		text.Thousands(held), text.Thousands(f.elements))
}

// Shape returns the array's shape.
func (f *File) Shape() []int { return f.shape }

// Close releases the file.
func (f *File) Close() { _ = f.file.Close() } // nothing was written

// Read reads the values. Call it once.
func (f *File) Read() (*tensor.Dense, error) {
	t := tensor.New(f.shape...)
	data := t.Data()
	next := f.positions()
	buffer := make([]byte, chunkElements*f.width)
	for done := 0; done < len(data); done += chunkElements {
		chunk := buffer[:min(chunkElements, len(data)-done)*f.width]
		if n, err := io.ReadFull(f.file, chunk); isEOF(err) {
			return nil, fmt.Errorf("%s: %w", f.file.Name(), f.truncated(done+n/f.width))
		} else if err != nil {
			return nil, err
		}
		for ; len(chunk) > 0; chunk = chunk[f.width:] {
			data[next()] = f.decode(chunk)
		}
	}
	return t, nil
}

// positions returns a function that gives the row-major position of each stored element in turn.
func (h header) positions() func() int {
	position := 0
	if !h.fortran {
		return func() int { position++; return position - 1 }
	}
	index := make([]int, len(h.shape))
	strides := make([]int, len(h.shape))
	stride := h.elements
	for mode, size := range h.shape {
		stride /= size
		strides[mode] = stride
	}
	return func() int {
		current := position
		for mode, size := range h.shape {
			position += strides[mode]
			if index[mode]++; index[mode] < size {
				break
			}
			index[mode] = 0
			position -= size * strides[mode]
		}
		return current
	}
}
