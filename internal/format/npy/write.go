package npy

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/ecgpipe/ecgpipe/tensor"
)

// DType is an element type as NumPy spells it.
type DType string

// The types that ecgpipe writes, all little-endian.
const (
	Float64 DType = "<f8"
	Float32 DType = "<f4"
	Int64   DType = "<i8"
	Int32   DType = "<i4"
	Bool    DType = "|b1"
)

// Unicode is the type of strings of up to the given number of code points.
func Unicode(width int) DType { return DType("<U" + strconv.Itoa(max(width, 1))) }

// WriteHeader starts an array in C order. The elements must follow, raw.
func WriteHeader(w io.Writer, dtype DType, shape ...int) error {
	var sizes strings.Builder
	for _, size := range shape {
		fmt.Fprintf(&sizes, "%d, ", size)
	}
	dict := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }",
		dtype, strings.TrimSuffix(sizes.String(), " "))
	// The data starts at a multiple of 64 bytes, so that it can be mapped.
	const preamble = len(magic) + 4
	dict += strings.Repeat(" ", 63-(preamble+len(dict))%64) + "\n"
	if len(dict) > math.MaxUint16 {
		return fmt.Errorf("an array of %d dimensions has no .npy header", len(shape))
	}
	header := binary.LittleEndian.AppendUint16([]byte(magic+"\x01\x00"), uint16(len(dict)))
	_, err := w.Write(append(header, dict...))
	return err
}

// AppendFloat64 appends values as elements of type Float64.
func AppendFloat64(dst []byte, values []float64) []byte {
	for _, v := range values {
		dst = binary.LittleEndian.AppendUint64(dst, math.Float64bits(v))
	}
	return dst
}

// AppendFloat32 appends values, rounded, as elements of type Float32.
func AppendFloat32(dst []byte, values []float64) []byte {
	for _, v := range values {
		dst = binary.LittleEndian.AppendUint32(dst, math.Float32bits(float32(v)))
	}
	return dst
}

// AppendUnicode appends s as one element of type Unicode(width), which must be wide enough.
func AppendUnicode(dst []byte, s string, width int) []byte {
	end := len(dst) + 4*max(width, 1)
	for _, r := range s {
		dst = binary.LittleEndian.AppendUint32(dst, uint32(r))
	}
	return append(dst, make([]byte, end-len(dst))...)
}

// Write writes t as a whole array of type Float64.
func Write(w io.Writer, t *tensor.Dense) error {
	if err := WriteHeader(w, Float64, t.Shape()...); err != nil {
		return err
	}
	var buffer []byte
	for rest := t.Data(); len(rest) > 0; {
		n := min(len(rest), chunkElements)
		buffer = AppendFloat64(buffer[:0], rest[:n])
		if _, err := w.Write(buffer); err != nil {
			return err
		}
		rest = rest[n:]
	}
	return nil
}
