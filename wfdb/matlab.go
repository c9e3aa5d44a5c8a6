package wfdb

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/text"
)

// matlabPeek bytes hold the description of a MATLAB file's first matrix.
const matlabPeek = 512

// matrix is the first variable of a MATLAB file. A header knows such a file only
// as samples behind an offset, which is right for one way of saving it.
type matrix struct {
	start         int64 // byte of the first value
	rows, columns int64
	kind          string
	order         binary.ByteOrder
	isComplex     bool
}

// matlabKinds is how a matrix holds the samples of a format.
var matlabKinds = map[int]string{16: "int16", 61: "int16", 32: "int32", 80: "uint8", 160: "uint16"}

// fitMatrix confines a MATLAB file to its samples, and leaves any other file as it is.
func (f *packedFile) fitMatrix(start []byte) error {
	m, err := parseMatrix(start)
	if m != nil {
		err = m.check(f.group)
	}
	if err != nil {
		return fmt.Errorf("%s %w; save an int16 matrix with a row a signal, in version 4 (save -v4)", f.name(), err)
	}
	if m == nil {
		return nil
	}
	// The usual offsets of versions 4 and 5 mean the first value. Another may skip frames on purpose.
	skipped := f.offset - m.start
	if f.offset == 24 || f.offset == 192 || skipped < 0 || skipped%f.format.bytesFor(int64(f.width)) != 0 {
		f.offset = m.start
	}
	f.size = min(f.size, m.start+f.format.bytesFor(min(m.rows*m.columns, 1<<60)))
	return nil
}

func (m *matrix) check(g group) error {
	format, width := g.signals[0].Format, int64(g.width)
	isVector := min(m.rows, m.columns) == 1 && (width == 1 || m.start == g.signals[0].Offset)
	switch {
	case m.isComplex:
		return errors.New("is a MATLAB file of complex values")
	case m.kind != matlabKinds[format]:
		return fmt.Errorf("is a MATLAB file of %s values, which are not the header's format %d", m.kind, format)
	case format != 80 && (m.order == binary.BigEndian) != (format == 61):
		return fmt.Errorf("is a MATLAB file whose byte order is not that of the header's format %d", format)
	case m.rows != width && !isVector:
		return fmt.Errorf("is a MATLAB file of %s and %s, but the header needs %s",
			text.Count(m.rows, "row"), text.Count(m.columns, "column"), text.Count(width, "row"))
	}
	return nil
}

// parseMatrix returns neither matrix nor error for a file that is not MATLAB's.
func parseMatrix(start []byte) (*matrix, error) {
	hasPrefix := func(prefix string) bool { return bytes.HasPrefix(start, []byte(prefix)) }
	switch {
	case hasPrefix("MATLAB 7.3"), hasPrefix("\x89HDF\r\n"):
		return nil, errors.New("is a MATLAB file of version 7.3 (HDF5), which is not read")
	case hasPrefix("# Created by Octave"), hasPrefix("Octave-1-"):
		return nil, errors.New("is in Octave's own format, which is not read")
	case hasPrefix("MATLAB 5.0"):
		return parseVersion5(start)
	}
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		if m := parseVersion4(start, order); m != nil {
			return m, nil
		}
	}
	return nil, nil
}

// parseVersion4 has no signature to go by, so every field must make sense.
func parseVersion4(start []byte, order binary.ByteOrder) *matrix {
	var head struct{ Type, Rows, Columns, Complex, NameLength uint32 }
	n, err := binary.Decode(start, order, &head)
	if err != nil || head.NameLength < 2 || head.NameLength > 64 || n+int(head.NameLength) > len(start) {
		return nil
	}
	name := start[n : n+int(head.NameLength)]
	isNamed := name[len(name)-1] == 0 && !slices.ContainsFunc(name[:len(name)-1], func(b byte) bool {
		return b < '0' || b > 'z'
	})
	kinds := []string{"double", "single", "int32", "int16", "uint16", "uint8"}
	kind := head.Type % 1000 / 10
	if !isNamed || head.Type >= 2000 || head.Type%10 > 2 || int(kind) >= len(kinds) || head.Complex > 1 ||
		head.Rows == 0 || head.Rows >= 1<<31 || head.Columns >= 1<<31 {
		return nil
	}
	return &matrix{int64(n + len(name)), int64(head.Rows), int64(head.Columns), kinds[kind], order, head.Complex == 1}
}

func parseVersion5(start []byte) (*matrix, error) {
	const textBytes, plainMatrix, compressed, complexBit = 128, 14, 15, 1 << 11
	// Zeros stand for what a cut file lacks, and fail the checks below.
	head := make([]byte, matlabPeek)
	copy(head, start)
	m := &matrix{order: binary.LittleEndian}
	if string(head[textBytes-2:textBytes]) == "MI" {
		m.order = binary.BigEndian
	}
	word := func(at int64) int64 { return int64(m.order.Uint32(head[min(at, matlabPeek-4):])) }
	if word(textBytes) == compressed {
		return nil, errors.New("is a compressed MATLAB file (version 5 or 7), which is not read")
	}
	const flags, sizes, name = textBytes + 16, textBytes + 32, textBytes + 40
	m.isComplex, m.rows, m.columns = word(flags)&complexBit != 0, word(sizes), word(sizes+4)
	// An element of up to four bytes shares eight with its tag, which then holds its size too.
	values := int64(name + 8)
	if word(name)>>16 == 0 {
		values += (word(name+4) + 7) &^ 7
	}
	if m.start = values + 8; word(values)>>16 != 0 {
		m.start = values + 4
	}
	m.kind = map[int64]string{
		1: "int8", 2: "uint8", 3: "int16", 4: "uint16", 5: "int32", 6: "uint32", 7: "single", 9: "double",
		12: "int64", 13: "uint64",
	}[word(values)&0xffff]
	isNumeric, hasTwoAxes := word(flags)&0xff >= 6, word(sizes-4) == 8
	if word(textBytes) != plainMatrix || !isNumeric || !hasTwoAxes || m.kind == "" || m.start > matlabPeek ||
		max(m.rows, m.columns) >= 1<<31 {
		return nil, errors.New("is a MATLAB file of version 5 that does not start with a matrix of numbers")
	}
	return m, nil
}
