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
var depths = [shares + 1]int{0, 15, 15, 15, 15, 15, 15, 14, 13, 12, 11, 11, 10, 9, 8, 7, 7, 6, 5, 5, 5}

// fill makes the table of n contacts.
func (c *contacts) fill(table *stepTable, from, n, share int) {
	if simd.Active == simd.Portable {
		c.fillPortable(&table.ways, from, n, share)
		return
	}
	// Single precision must hold the times exactly, and the heights at all.
	const largest = 0x1p100
	depth, whole, size := depths[share], (n+4*block-1)&-(4*block), float32(largest)
	end := min(from+whole+depth, c.len()-1)
	span := int(c.at[end] - c.at[from])
	switch even := span == whole+depth && end == from+span; {
	case depth == 0 || span >= 1<<24:
	case simd.Active == simd.AVX512:
		size = lookAheadAVX512(&table.steps[0], &c.at[from], &c.side[from], &c.height[from], whole, depth, even)
	default:
		size = lookAheadAVX2(&table.steps[0], &c.at[from], &c.side[from], &c.height[from], whole, depth, even)
	}
	if !(size < largest) {
		clear(table.visits[:n])
	}
}

// pad repeats the last contact for the kernels to read. A copy bounds no slope more than it does.
func (c *contacts) pad() {
	if last := c.len() - 1; simd.Active != simd.Portable {
		repeatContactAVX2(&c.at[last], &c.side[last], &c.height[last])
	}
}

func (c *contacts) follow(table *stepTable, from, n int, p *progress) {
	if simd.Active == simd.Portable {
		c.followPortable(&table.ways, from, n, p)
		return
	}
	bound, last := c.ready()-from-block+1, -1
	if c.waiting == 0 {
		bound, last = c.len()-from, c.len()-from-1
	}
	kernel := followAVX2
	if simd.Active == simd.AVX512 {
		kernel = followAVX512
	}
	apex, kept, budget := kernel(&c.at[from], &c.side[from], &c.height[from], &table.steps[0], &setBits[0],
		n, bound, last, p.apex-from, p.kept-c.lead-from, p.budget)
	p.apex, p.kept, p.budget = apex+from, kept+c.lead+from, budget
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
