package wfdb

import (
	"encoding/binary"
	"math"

	"github.com/ecgpipe/ecgpipe/internal/kernel/series"
)

// format says how samples are packed into blocks of bytes.
type format struct {
	// ends[i] is how many bytes of a block its first i+1 samples need, as the
	// last block of a file may be partial. It is nil for format 0 and for FLAC.
	ends []int
	// missing is the sample that marks a gap.
	missing int64
	// unpack fills dst, which is a whole number of blocks long.
	unpack   func(dst []int32, src []byte)
	flacBits int
}

const neverMissing = math.MinInt64

// blockAlign frames are a whole number of blocks in every format.
const blockAlign = 6

var formats = map[int]format{
	0:   {},
	8:   {ends: []int{1}, missing: neverMissing, unpack: unpack8},
	16:  {ends: []int{2}, missing: -1 << 15, unpack: series.Widen},
	24:  {ends: []int{3}, missing: -1 << 23, unpack: unpack24},
	32:  {ends: []int{4}, missing: -1 << 31, unpack: unpack32},
	61:  {ends: []int{2}, missing: -1 << 15, unpack: unpack61},
	80:  {ends: []int{1}, missing: -1 << 7, unpack: unpack80},
	160: {ends: []int{2}, missing: -1 << 15, unpack: unpack160},
	212: {ends: []int{2, 3}, missing: -1 << 11, unpack: unpack212},
	310: {ends: []int{2, 4, 4}, missing: -1 << 9, unpack: unpack310},
	311: {ends: []int{2, 3, 4}, missing: -1 << 9, unpack: unpack311},
	508: {flacBits: 8, missing: -1 << 7},
	516: {flacBits: 16, missing: -1 << 15},
	524: {flacBits: 24, missing: -1 << 23},
}

func (f format) blockBytes() int64 { return int64(f.ends[len(f.ends)-1]) }

// bytesFor returns the fewest bytes that hold so many samples.
func (f format) bytesFor(samples int64) int64 {
	block := int64(len(f.ends))
	size := samples / block * f.blockBytes()
	if rest := samples % block; rest > 0 {
		size += int64(f.ends[rest-1])
	}
	return size
}

// samplesIn returns the number of whole samples in so many bytes.
func (f format) samplesIn(size int64) int64 {
	samples := size / f.blockBytes() * int64(len(f.ends))
	for _, end := range f.ends {
		if int64(end) <= size%f.blockBytes() {
			samples++
		}
	}
	return samples
}

// signed reads the low bits of v as two's complement.
func signed(v uint32, bits int) int32 { return int32(v<<(32-bits)) >> (32 - bits) }

// unpack8 yields differences, which the reader sums up for each signal.
func unpack8(dst []int32, src []byte) {
	for i := range dst {
		dst[i] = int32(int8(src[i]))
	}
}

func unpack24(dst []int32, src []byte) {
	for i := range dst {
		b := src[3*i : 3*i+3]
		dst[i] = signed(uint32(b[0])|uint32(b[1])<<8|uint32(b[2])<<16, 24)
	}
}

func unpack32(dst []int32, src []byte) {
	for i := range dst {
		dst[i] = int32(binary.LittleEndian.Uint32(src[4*i:]))
	}
}

func unpack61(dst []int32, src []byte) {
	for i := range dst {
		dst[i] = int32(int16(binary.BigEndian.Uint16(src[2*i:])))
	}
}

func unpack80(dst []int32, src []byte) {
	for i := range dst {
		dst[i] = int32(src[i]) - 1<<7
	}
}

func unpack160(dst []int32, src []byte) {
	for i := range dst {
		dst[i] = int32(binary.LittleEndian.Uint16(src[2*i:])) - 1<<15
	}
}

func unpack212(dst []int32, src []byte) {
	for ; len(dst) >= 2; dst, src = dst[2:], src[3:] {
		dst[0] = signed(uint32(src[0])|uint32(src[1])<<8, 12)
		dst[1] = signed(uint32(src[2])|uint32(src[1]>>4)<<8, 12)
	}
}

func unpack310(dst []int32, src []byte) {
	for ; len(dst) >= 3; dst, src = dst[3:], src[4:] {
		a, b := uint32(binary.LittleEndian.Uint16(src)), uint32(binary.LittleEndian.Uint16(src[2:]))
		dst[0], dst[1], dst[2] = signed(a>>1, 10), signed(b>>1, 10), signed(a>>11|b>>11<<5, 10)
	}
}

func unpack311(dst []int32, src []byte) {
	for ; len(dst) >= 3; dst, src = dst[3:], src[4:] {
		v := binary.LittleEndian.Uint32(src)
		dst[0], dst[1], dst[2] = signed(v, 10), signed(v>>10, 10), signed(v>>20, 10)
	}
}
