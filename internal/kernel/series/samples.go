package series

import (
	"encoding/binary"
	"math"
)

// Widen fills dst with the little-endian 16-bit integers of src.
func Widen(dst []int32, src []byte) {
	done := widenVector(dst, src[:2*len(dst)])
	for dst, src = dst[done:], src[2*done:]; len(dst) >= 4 && len(src) >= 8; dst, src = dst[4:], src[8:] {
		v := binary.LittleEndian.Uint64(src)
		dst[0], dst[1], dst[2], dst[3] = int32(int16(v)), int32(int16(v>>16)), int32(int16(v>>32)), int32(int16(v>>48))
	}
	for i := range dst {
		dst[i] = int32(int16(binary.LittleEndian.Uint16(src[2*i:])))
	}
}

// SumColumns sets sums to those of the columns of samples, whose rows are as long as sums. They may wrap around.
func SumColumns(sums, samples []int32) {
	width, column := len(sums), sumColumnsVector(sums, samples)
	for ; column+4 <= width; column += 4 {
		var a, b, c, d int32
		for i := column; i+4 <= len(samples); i += width {
			v := (*[4]int32)(samples[i : i+4])
			a, b, c, d = a+v[0], b+v[1], c+v[2], d+v[3]
		}
		sums[column], sums[column+1], sums[column+2], sums[column+3] = a, b, c, d
	}
	for ; column < width; column++ {
		var sum int32
		for i := column; i < len(samples); i += width {
			sum += samples[i]
		}
		sums[column] = sum
	}
}

// Physical sets dst[i] = (samples[i·width] − baseline) / gain, or NaN where the sample is the missing one.
// It divides, as a product with 1/gain would be off in the last bit. The baseline is within ±2⁵³.
func Physical(dst []float64, samples []int32, width int, missing, baseline int64, gain float64) {
	if len(dst) == 0 {
		return
	}
	done := physicalVector(dst, samples[:(len(dst)-1)*width+1], width, missing, baseline, gain)
	for i, at := done, done*width; i < len(dst); i, at = i+1, at+width {
		sample := int64(samples[at])
		if dst[i] = float64(sample-baseline) / gain; sample == missing {
			dst[i] = math.NaN()
		}
	}
}

// Between returns how many values at the start of x lie strictly between low and high.
func Between(x []float64, low, high float64) int {
	i := betweenVector(x, low, high)
	for i < len(x) && x[i] > low && x[i] < high {
		i++
	}
	return i
}
