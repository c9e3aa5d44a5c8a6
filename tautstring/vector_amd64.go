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

// classifyVector classifies the samples from 1 on, and returns how many.
func (c *contacts) classifyVector() int {
	n := wholeBlocks(c.len() - 2)
	switch {
	case n == 0:
	case simd.Active == simd.AVX512:
		listSamplesAVX512(&c.at[0], &c.side[0], &c.sample[0], n)
	default:
		listSamplesAVX2(&c.at[0], &c.side[0], &c.sample[0], n)
	}
	return n
}

// placeOnWalls sets each contact's height, for the kernels to read.
func (c *contacts) placeOnWalls(eps float64) {
	n := wholeBlocks(c.len())
	switch {
	case n == 0:
	case simd.Active == simd.AVX512:
		placeOnWallsAVX512(&c.height[0], &c.sample[0], &c.side[0], n, eps)
	default:
		placeOnWallsAVX2(&c.height[0], &c.sample[0], &c.side[0], n, eps)
	}
	walls := wallsAt(eps)
	for k := n; k < c.len(); k++ {
		c.height[k] = walls.height(c.sample[k], c.side[k])
	}
}
