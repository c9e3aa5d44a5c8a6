package files

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"
)

// NumPy returns a .npy file of float64, whose element at an index is what at gives.
func NumPy(shape []int, fortran bool, at func(index []int) float64) []byte {
	sizes, elements := "", 1
	for _, size := range shape {
		sizes, elements = sizes+fmt.Sprint(size, ","), elements*size
	}
	order := map[bool]string{true: "True", false: "False"}[fortran]
	dict := fmt.Sprintf("{'descr': '<f8', 'fortran_order': %s, 'shape': (%s), }", order, sizes)
	out := []byte("\x93NUMPY\x01\x00\x76\x00" + dict + strings.Repeat(" ", 0x75-len(dict)) + "\n")
	index := make([]int, len(shape))
	for element := range elements {
		for k := range shape {
			if !fortran {
				k = len(shape) - 1 - k
			}
			index[k], element = element%shape[k], element/shape[k]
		}
		out = binary.LittleEndian.AppendUint64(out, math.Float64bits(at(index)))
	}
	return out
}
