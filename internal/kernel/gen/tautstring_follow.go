package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// These mirror tautstring's stepTable: three arrays of a stretch each, in blocks of eight.
const (
	stretch = 1024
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

// follower is a place on a string. Indices count from the table's first contact.
type follower struct {
	isa
	at, side, height, steps, apex, kept register
}

// follow moves knots to index kept, from the apex on, until it passes n contacts, spends its budget, or finds no next
// knot. Where the table has no answer it scans, the blocks that start before contact bound. last is the string's last
// contact if those reach it, and else −1.
func follow(set isa) {
	set.begin("follow", "func(at *int32, side *int8, height *float64, steps *uint8, setBits *uint64, "+
		"n, bound, last, apex, kept, budget int) (newApex, newKept, newBudget int)")
	s := follower{
		set, argument("at"), argument("side"), argument("height"), argument("steps"), argument("apex"), argument("kept"),
	}
	setBits, budget := argument("setBits"), address(asm.Return("newBudget"))
	asm.MOVQ(argument("budget"), budget)
	view, walk, scan, done := newSight(s), newLabel("walk"), newLabel("scan"), newLabel("done")

	place(walk)
	knots, start := asm.GP64(), asm.GP64()
	asm.MOVBQZX(element(s.steps, s.apex, 1, 2*stretch), knots)
	asm.TESTQ(knots, knots)
	asm.JZ(scan)
	asm.MOVQ(s.apex, start)
	asm.ANDQ(operand.I8(-block), start)
	asm.MOVBQZX(element(s.steps, s.apex, 1, stretch), s.apex)
	asm.LEAQ(element(start, s.apex, 1, -exitBias), s.apex)
	s.pack(setBits, knots, start)
	asm.CMPQ(s.apex, param("n"))
	asm.JL(walk)
	asm.JMP(done)

	place(scan)
	next := view.scan(budget, done)
	s.keepApex()
	asm.MOVQ(next, s.apex)
	asm.CMPQ(budget, imm(0))
	asm.JLE(done)
	asm.CMPQ(s.apex, param("n"))
	asm.JL(walk)

	place(done)
	asm.Store(s.apex, asm.Return("newApex"))
	asm.Store(s.kept, asm.Return("newKept"))
	finish()
}

func (s follower) keepApex() {
	value := asm.GP64()
	asm.MOVL(element(s.at, s.apex, 4, 0), value.As32())
	asm.MOVL(value.As32(), element(s.at, s.kept, 4, 0))
	asm.MOVBLZX(element(s.side, s.apex, 1, 0), value.As32())
	asm.MOVB(value.As8(), element(s.side, s.kept, 1, 0))
	asm.MOVQ(element(s.height, s.apex, 8, 0), value)
	asm.MOVQ(value, element(s.height, s.kept, 8, 0))
	asm.INCQ(s.kept)
}

// pack moves the knots of the block at start to index kept, and overwrites a whole block there.
func (s follower) pack(setBits, knots, start register) {
	shuffle, sides := element(setBits, knots, 8, 0), asm.XMM()
	times := avx2.apply(asm.VPERMD, avx2.convert(asm.VPMOVZXBD, shuffle), element(s.at, start, 4, 0))
	asm.VMOVDQU(times, element(s.at, s.kept, 4, 0))
	asm.VMOVQ(element(s.side, start, 1, 0), sides)
	asm.VPSHUFB(shuffle, sides, sides)
	asm.VMOVQ(sides, element(s.side, s.kept, 1, 0))
	if s.wide() {
		heights := s.apply(asm.VPERMPD, s.convert(asm.VPMOVZXBQ, shuffle), element(s.height, start, 8, 0))
		asm.VMOVUPD(heights, element(s.height, s.kept, 8, 0))
		addSetBits(knots, s.kept)
		return
	}
	for lane := 0; lane < block; lane += s.lanes {
		part := load(knots)
		asm.ANDQ(operand.U8(15), part)
		asm.SHRQ(operand.U8(4), knots)
		index := s.convert(asm.VPMOVZXBD, element(setBits, part, 8, 256))
		asm.VMOVUPD(s.apply(asm.VPERMPS, index, element(s.height, start, 8, lane)), element(s.height, s.kept, 8, 0))
		addSetBits(part, s.kept)
	}
}

func addSetBits(bits, count register) {
	asm.POPCNTQ(bits, bits)
	asm.ADDQ(bits, count)
}
