package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// These mirror tautstring's stepTable: three arrays of a stretch each, in blocks of eight.
const (
	stretch = 512
	block   = 8
	// exitBias is added to a place in a block, so that one beyond it has the top
	// bit set, which a byte shuffle turns into 0.
	exitBias = 0x80 - block
)

// shortenWays follows the steps to the end of each block by pointer doubling.
// For each contact it stores where its way leaves the block, or gets stuck, and
// a mask of the knots on the way.
func shortenWays(steps, n register) {
	s := avx2
	places := s.bitPattern(0x0706050403020100 + exitBias*0x0101010101010101)
	bits, zero := s.bitPattern(0x8040201008040201), s.constant(0)
	// A shuffle reaches 16 bytes, and a biased place points into the second block of them.
	firstBlocks := asm.YMM()
	asm.VPERMQ(operand.U8(0b01_00_01_00), bytesOf(0x0808080808080808).AsY(), firstBlocks)
	i := integer(0)
	countUp("blocks", i, 4*block, n, func() {
		step := s.load(element(steps, i, 1, 0))
		exits, visited := s.apply(asm.VPADDB, step, places), s.apply(asm.VANDNPD, s.apply(asm.VPCMPEQB, step, zero), bits)
		for reach := 1; reach < block; reach *= 2 {
			index := s.apply(asm.VXORPD, exits, firstBlocks)
			visited = s.apply(asm.VORPD, visited, s.apply(asm.VPSHUFB, visited, index))
			exits = s.apply(asm.VPMAXUB, exits, s.apply(asm.VPSHUFB, exits, index))
		}
		asm.VMOVDQU(exits, element(steps, i, 1, stretch))
		asm.VMOVDQU(visited, element(steps, i, 1, 2*stretch))
	})
}

// walk follows a table of ways, whose first entry is contact from, and packs
// the knots of each block at index kept.
func walk(s isa) {
	s.begin("walk", "func(at *int32, side *int8, height *float64, exits *uint8, setBits *uint64, "+
		"from, end, apex, kept int) (newApex, newKept int)")
	at, side, height := argument("at"), argument("side"), argument("height")
	exits, setBits, apex, kept := argument("exits"), argument("setBits"), argument("apex"), argument("kept")
	from := argument("from")
	asm.SUBQ(from, apex)
	asm.Label("block")
	knots, start := asm.GP64(), asm.GP64()
	asm.MOVBQZX(element(exits, apex, 1, stretch), knots)
	asm.TESTQ(knots, knots)
	asm.JZ(operand.LabelRef("done"))
	asm.MOVQ(apex, start)
	asm.ANDQ(operand.I8(-block), start)
	asm.MOVBQZX(element(exits, apex, 1, 0), apex)
	asm.LEAQ(element(start, apex, 1, -exitBias), apex)
	asm.ADDQ(from, start)

	if s.wide() {
		packByMasks(at, side, height, element(setBits, knots, 8, 0), knots, start, kept)
	} else {
		packByShuffles(at, side, height, setBits, knots, start, kept)
	}
	asm.LEAQ(element(from, apex, 1, 0), start)
	asm.CMPQ(start, param("end"))
	asm.JL(operand.LabelRef("block"))
	asm.Label("done")
	asm.ADDQ(from, apex)
	asm.Store(apex, asm.Return("newApex"))
	asm.Store(kept, asm.Return("newKept"))
	finish()
}

// packByMasks moves the knots of the block at start to index kept, and stores nothing beyond them.
func packByMasks(at, side, height register, shuffle operand.Mem, knots, start, kept register) {
	count, bits, first := asm.GP64(), integer(-1), asm.K()
	asm.POPCNTQ(knots, count)
	asm.BZHIQ(count, bits, bits)
	asm.KMOVW(bits.As32(), first)
	sides := asm.XMM()
	asm.VMOVQ(element(side, start, 1, 0), sides)
	asm.VPSHUFB(shuffle, sides, sides)
	times := avx2.apply(asm.VPERMD, avx2.convert(asm.VPMOVZXBD, shuffle), element(at, start, 4, 0))
	heights := avx512.apply(asm.VPERMPD, avx512.convert(asm.VPMOVZXBQ, shuffle), element(height, start, 8, 0))
	asm.VMOVDQU8(sides, first, element(side, kept, 1, 0))
	asm.VMOVDQU32(times, first, element(at, kept, 4, 0))
	asm.VMOVUPD(heights, first, element(height, kept, 8, 0))
	asm.ADDQ(count, kept)
}

// packByShuffles is packByMasks for AVX2, and overwrites a whole block.
func packByShuffles(at, side, height, setBits, knots, start, kept register) {
	s, shuffle, sides := avx2, element(setBits, knots, 8, 0), asm.XMM()
	asm.VMOVDQU(s.apply(asm.VPERMD, s.convert(asm.VPMOVZXBD, shuffle), element(at, start, 4, 0)), element(at, kept, 4, 0))
	asm.VMOVQ(element(side, start, 1, 0), sides)
	asm.VPSHUFB(shuffle, sides, sides)
	asm.VMOVQ(sides, element(side, kept, 1, 0))
	for lane := 0; lane < block; lane += s.lanes {
		part := load(knots)
		asm.ANDQ(operand.U8(15), part)
		asm.SHRQ(operand.U8(4), knots)
		index := s.convert(asm.VPMOVZXBD, element(setBits, part, 8, 256))
		asm.VMOVUPD(s.apply(asm.VPERMPS, index, element(height, start, 8, lane)), element(height, kept, 8, 0))
		asm.POPCNTQ(part, part)
		asm.ADDQ(part, kept)
	}
}
