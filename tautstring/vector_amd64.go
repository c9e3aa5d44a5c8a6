//go:build !purego

package tautstring

import "github.com/ecgpipe/ecgpipe/internal/kernel/simd"

// The kernels take whole blocks; the portable code does what they leave.
// Blocks are alike for AVX2 and AVX-512, so the two agree to the last bit.
const block = 8

func wholeBlocks(n int) int {
	if simd.Active == simd.Portable {
		return 0
	}
	return max(0, n) / block * block
}

// classifyVector lists samples that have both neighbours, and returns how many.
func (c *contacts) classifyVector(from, to int) int {
	n := wholeBlocks(to - from)
	switch {
	case n == 0:
	case simd.Active == simd.AVX512:
		listSamplesAVX512(&c.at[from], &c.side[from], &c.height[from], &c.x[from], from, n, c.shift)
	default:
		listSamplesAVX2(&c.at[from], &c.side[from], &c.height[from], &c.x[from], from, n, c.shift)
	}
	return n
}

func (c *contacts) moveWallsVector(from, to int) int {
	n := wholeBlocks(to - from)
	switch {
	case n == 0:
	case simd.Active == simd.AVX512:
		moveWallsAVX512(&c.height[from], &c.side[from], n, c.shift)
	default:
		moveWallsAVX2(&c.height[from], &c.side[from], n, c.shift)
	}
	return n
}
