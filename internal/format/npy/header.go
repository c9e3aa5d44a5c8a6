package npy

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
)

const (
	magic          = "\x93NUMPY"
	maxHeaderBytes = 1 << 20
)

// header describes the array that follows it.
type header struct {
	shape    []int
	elements int
	fortran  bool
	width    int // bytes an element
	decode   func([]byte) float64
	length   int // bytes before the data
}

var (
	descrField   = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|\[)`)
	fortranField = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeField   = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^)]*)\)`)

	errShortHeader = errors.New("the file ends inside its header; it looks truncated")
	errBadHeader   = errors.New("the .npy header is damaged")
)

func readHeader(r io.Reader) (header, error) {
	var start [len(magic) + 2]byte
	n, err := io.ReadFull(r, start[:])
	switch got := string(start[:n]); {
	case err != nil && !isEOF(err):
		return header{}, err
	case n == 0:
		return header{}, errors.New("the file is empty")
	case strings.HasPrefix(got, "PK"):
		return header{}, errors.New("this is a zip or .npz archive; save one array of it with numpy.save")
	case !strings.HasPrefix(got, magic[:min(n, len(magic))]):
		return header{}, errors.New("not a NumPy .npy file")
	case err != nil:
		return header{}, errShortHeader
	}
	var length [4]byte
	lengthBytes := 4
	if major := start[len(magic)]; major == 1 {
		lengthBytes = 2
	} else if major != 2 && major != 3 {
		return header{}, fmt.Errorf(".npy format version %d is unknown; versions 1 to 3 can be read", major)
	}
	if _, err := io.ReadFull(r, length[:lengthBytes]); err != nil {
		return header{}, errShortHeader
	}
	dictBytes := binary.LittleEndian.Uint32(length[:])
	if dictBytes > maxHeaderBytes {
		return header{}, errBadHeader
	}
	dict := make([]byte, dictBytes)
	if _, err := io.ReadFull(r, dict); err != nil {
		return header{}, errShortHeader
	}
	h, err := parseHeader(string(dict))
	h.length = len(start) + lengthBytes + len(dict)
	return h, err
}

func isEOF(err error) bool { return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) }

func parseHeader(dict string) (h header, err error) {
	descr := descrField.FindStringSubmatch(dict)
	fortran := fortranField.FindStringSubmatch(dict)
	shape := shapeField.FindStringSubmatch(dict)
	if descr == nil || fortran == nil || shape == nil {
		return h, errBadHeader
	}
	if h.width, h.decode, err = decoder(descr[1]); err != nil {
		return h, err
	}
	h.fortran = fortran[1] == "True"
	h.elements = 1
	for field := range strings.FieldsSeq(strings.ReplaceAll(shape[1], ",", " ")) {
		size, err := strconv.Atoi(strings.TrimSuffix(field, "L")) // Python 2 wrote 5L
		switch {
		case errors.Is(err, strconv.ErrRange), size > math.MaxInt/8/h.elements:
			return h, fmt.Errorf("an array of shape (%s) cannot fit in memory", shape[1])
		case err != nil, size < 0:
			return h, errBadHeader
		case size == 0:
			return h, fmt.Errorf("the array is empty: its shape is (%s)", shape[1])
		}
		h.shape = append(h.shape, size)
		h.elements *= size
	}
	if len(h.shape) == 0 {
		return h, errors.New("the file holds a single number, not an array")
	}
	return h, nil
}

// decoder returns the width of an element of the type, and how to read one.
func decoder(descr string) (int, func([]byte) float64, error) {
	var order binary.ByteOrder = binary.LittleEndian
	if strings.HasPrefix(descr, ">") {
		order = binary.BigEndian
	}
	kind := strings.TrimLeft(descr, "<>|=")
	switch kind {
	case "f8":
		return 8, func(b []byte) float64 { return math.Float64frombits(order.Uint64(b)) }, nil
	case "f4":
		return 4, func(b []byte) float64 { return float64(math.Float32frombits(order.Uint32(b))) }, nil
	case "f2":
		return 2, func(b []byte) float64 { return halfFloat(order.Uint16(b)) }, nil
	case "f16":
		return 16, func(b []byte) float64 { return longFloat(b, order) }, nil
	case "i8":
		return 8, func(b []byte) float64 { return float64(int64(order.Uint64(b))) }, nil
	case "i4":
		return 4, func(b []byte) float64 { return float64(int32(order.Uint32(b))) }, nil
	case "i2":
		return 2, func(b []byte) float64 { return float64(int16(order.Uint16(b))) }, nil
	case "i1":
		return 1, func(b []byte) float64 { return float64(int8(b[0])) }, nil
	case "u8":
		return 8, func(b []byte) float64 { return float64(order.Uint64(b)) }, nil
	case "u4":
		return 4, func(b []byte) float64 { return float64(order.Uint32(b)) }, nil
	case "u2":
		return 2, func(b []byte) float64 { return float64(order.Uint16(b)) }, nil
	case "u1", "b1":
		return 1, func(b []byte) float64 { return float64(b[0]) }, nil
	}
	holds := "records with named fields"
	if kind != "" {
		names := map[byte]string{
			'O': "Python objects", 'c': "complex numbers", 'U': "text", 'S': "text", 'M': "dates", 'm': "durations",
		}
		if holds = names[kind[0]]; holds == "" {
			holds = "another type"
		}
		holds += fmt.Sprintf(" (dtype %q)", descr)
	}
	return 0, nil, fmt.Errorf("the array holds %s; %w", holds, ErrNotNumbers)
}
