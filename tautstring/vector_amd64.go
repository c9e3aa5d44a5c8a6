//go:build !purego

package tautstring

import "github.com/ecgpipe/ecgpipe/internal/kernel/simd"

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

// depths weighs the cost of a deeper table against that of the scans that it saves, by the share of knots.
var depths = [shares + 1]int{0, 0, 0, 15, 14, 13, 12, 11, 10, 9, 8, 8, 7, 6, 6, 5, 5, 5, 4, 4, 4}

// fill makes the table of n contacts, and reports whether it did.
func (c *contacts) fill(table *stepTable, from, n, share int) bool {
	// Single precision must hold the times exactly, and the heights at all.
	const largest = 0x1p100
	switch depth := depths[share]; {
	case simd.Active == simd.Portable:
		return c.fillPortable(table, from, n, share)
	case depth == 0 || c.at[from+n+depth]-c.at[from] >= 1<<24:
		return false
	case simd.Active == simd.AVX512:
		return lookAheadAVX512(&table.steps[0], &c.at[from], &c.side[from], &c.height[from], n, depth) < largest
	default:
		return lookAheadAVX2(&table.steps[0], &c.at[from], &c.side[from], &c.height[from], n, depth) < largest
	}
}

func (c *contacts) walk(table *stepTable, from, n, apex, kept int) (newApex, newKept int) {
	switch {
	case simd.Active == simd.AVX512:
		return walkAVX512(&c.at[0], &c.side[0], &c.height[0], &table.exits[0], &setBits[0], from, from+n, apex, kept)
	// This kernel stores whole blocks, so it needs room behind the contacts that it reads.
	case simd.Active == simd.AVX2 && apex-kept >= 2*block:
		return walkAVX2(&c.at[0], &c.side[0], &c.height[0], &table.exits[0], &setBits[0], from, from+n, apex, kept)
	case simd.Active == simd.AVX2:
		n = min(n, apex-from+4*block)
	}
	return c.walkPortable(table, from, n, apex, kept)
}

// setBits[m] lists the places of m's set bits, a byte each: the shuffle that packs a block.
// The last 16 entries do the same for a nibble, with two places a bit.
var setBits = func() (table [256 + 16]uint64) {
	for mask := range 256 {
		for bit := block - 1; bit >= 0; bit-- {
			if mask>>bit&1 == 0 {
				continue
			}
			table[mask] = table[mask]<<8 | uint64(bit)
			if mask < 16 {
				table[256+mask] = table[256+mask]<<16 | uint64(2*bit+1)<<8 | uint64(2*bit)
			}
		}
	}
	return table
}()

func (c *contacts) scan(apex int) (step, cost int) {
	var looked int
	switch n := wholeBlocks(c.ready() - apex - 1); simd.Active {
	case simd.AVX512:
		step, looked = scanAVX512(&c.at[apex], &c.side[apex], &c.height[apex], n)
	case simd.AVX2:
		step, looked = scanAVX2(&c.at[apex], &c.side[apex], &c.height[apex], n)
	default:
		return c.scanPortable(apex)
	}
	if step == 0 && c.waiting == 0 {
		return c.scanPortable(apex)
	}
	return step, 80 + looked
}
