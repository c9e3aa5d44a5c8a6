package npy

import (
	"encoding/binary"
	"math"
)

// halfFloat reads NumPy's float16.
func halfFloat(bits uint16) float64 {
	exponent, fraction := int(bits>>10&0x1f), float64(bits&0x3ff)
	value := math.Ldexp(fraction+1024, exponent-25)
	switch {
	case exponent == 0:
		value = math.Ldexp(fraction, -24)
	case exponent == 0x1f && fraction == 0:
		value = math.Inf(1)
	case exponent == 0x1f:
		return math.NaN()
	}
	if bits>>15 == 1 {
		return -value
	}
	return value
}

// longFloat reads NumPy's float128 as x86 saves it: 80 bits and padding. Other
// processors give that name to other bits, which mostly lack x86's leading 1 and are NaN here.
func longFloat(b []byte, order binary.ByteOrder) float64 {
	fraction, top := order.Uint64(b), order.Uint16(b[8:])
	if order == binary.BigEndian {
		fraction, top = order.Uint64(b[8:]), order.Uint16(b[6:])
	}
	exponent := int(top & 0x7fff)
	if (fraction>>63 == 1) != (exponent != 0) || exponent == 0x7fff && fraction<<1 != 0 {
		return math.NaN()
	}
	value := math.Ldexp(float64(fraction), exponent-16383-63)
	if top>>15 == 1 {
		return -value
	}
	return value
}

// asDecimal returns the number of six digits that a float32 stands for, if there is one. A converter's
// steps are then even again, as in the record that was saved; taut strings depend on such ties.
func asDecimal(v float64) float64 {
	if size := math.Abs(v); size > 1e-15 && size < 1e6 {
		scale := math.Pow10(5 - int(math.Floor(math.Log10(size))))
		if decimal := math.Round(v*scale) / scale; float32(decimal) == float32(v) {
			return decimal
		}
	}
	return v
}
