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

// lookAhead takes each of n contacts as an apex, a lane each, and stores how
// far on the next knot is, or 0 if depth contacts do not decide that.
func lookAhead(s isa) {
	s.begin("lookAhead", "func(steps *uint8, at *int32, side *int8, height *float64, n, depth int)")
	view, steps, n, depth := newSight(s), argument("steps"), argument("n"), argument("depth")
	search := view.searchByBlends
	if s.wide() {
		search = view.maskedSearch(n, depth)
	}
	i := integer(0)
	countUp("apexes", i, s.lanes, n, func() {
		ceiling, floor, ceilingAt, floorAt := search(i, depth)
		step := s.keep(s.compare(ceiling, less, floor), s.apply(asm.VMINPD, ceilingAt, floorAt))
		s.storeBytes(step, element(steps, i, 1, 0))
	})
	shortenWays(steps, n)
	finish()
}

// A search returns, for the apexes from i on, the tightest bounds on the slope
// and how far on they were set, up to where they first cross.
type search func(i, depth register) (ceiling, floor, ceilingAt, floorAt vector)

func (s sight) searchByBlends(i, depth register) (ceiling, floor, ceilingAt, floorAt vector) {
	time, height := s.convert(asm.VCVTDQ2PD, element(s.at, i, 4, 0)), s.load(element(s.height, i, 8, 0))
	j, end := asm.GP64(), asm.GP64()
	asm.LEAQ(operand.Mem{Base: i, Disp: 1}, j)
	asm.LEAQ(element(i, depth, 1, 1), end)
	ceiling, floor = s.limits(j, time, height)
	distance, ceilingAt, floorAt := s.load(s.one), s.load(s.one), s.load(s.one)
	asm.INCQ(j)
	countUp("ahead", j, 1, end, func() {
		asm.VADDPD(s.one, distance, distance)
		// Once the bounds have crossed, the distance counts as 0 and sets no record.
		open := s.keep(s.compare(floor, lessOrEqual, ceiling), distance)
		upper, lower := s.limits(j, time, height)
		asm.VMAXPD(s.keep(s.compare(upper, lessOrEqual, ceiling), open), ceilingAt, ceilingAt)
		asm.VMAXPD(s.keep(s.compare(floor, lessOrEqual, lower), open), floorAt, floorAt)
		asm.VMINPD(upper, ceiling, ceiling)
		asm.VMAXPD(lower, floor, floor)
	})
	return ceiling, floor, ceilingAt, floorAt
}

// maskedSearch is searchByBlends with AVX-512's masks, in half the instructions.
// It first converts the stretch's times, and gives each contact a byte that
// says which of the eight from it on are on the lower wall, and one for the upper.
func (s sight) maskedSearch(n, depth register) search {
	const room = stretch + 64
	times, walls := asm.AllocLocal(8*room), asm.AllocLocal(2*room)
	indexed := func(local operand.Mem, index register, size, offset int) operand.Mem {
		return local.Idx(index, uint8(size)).Offset(size * offset)
	}
	end, k := asm.GP64(), integer(0)
	asm.LEAQ(element(n, depth, 1, 0), end)
	shifts, allSet := s.convert(asm.VPMOVZXBQ, bytesOf(0x0706050403020100)), s.bitPattern(0xff)
	countUp("prepare", k, block, end, func() {
		asm.VMOVUPD(s.convert(asm.VCVTDQ2PD, element(s.at, k, 4, 0)), indexed(times, k, 8, 0))
		sides, lower := asm.XMM(), asm.GP64()
		asm.VMOVDQU(element(s.side, k, 1, 0), sides)
		asm.VPMOVMSKB(sides, lower.As32())
		masks := s.apply(asm.VPSRLVQ, s.convert(asm.VPBROADCASTQ, lower), shifts)
		asm.VPMOVQB(masks, indexed(walls, k, 1, 0))
		asm.VPMOVQB(s.apply(asm.VPXORQ, masks, allSet), indexed(walls, k, 1, room))
	})
	return func(i, depth register) (ceiling, floor, ceilingAt, floorAt vector) {
		time, height := s.load(indexed(times, i, 8, 0)), s.load(element(s.height, i, 8, 0))
		ceiling, floor = s.load(s.above), s.load(s.below)
		distance, ceilingAt, floorAt := s.load(s.one), s.load(s.one), s.load(s.one)
		j, end := asm.GP64(), asm.GP64()
		asm.LEAQ(operand.Mem{Base: i, Disp: 1}, j)
		asm.LEAQ(element(i, depth, 1, 1), end)
		next := func() (slope vector, upper, lower op) {
			upper, lower = asm.K(), asm.K()
			asm.KMOVB(indexed(walls, j, 1, 0), lower)
			asm.KMOVB(indexed(walls, j, 1, room), upper)
			fall, run := s.sub(height, element(s.height, j, 8, 0)), s.sub(time, indexed(times, j, 8, 0))
			return s.apply(asm.VDIVPD, fall, run), upper, lower
		}
		slope, upper, lower := next()
		asm.VMOVAPD(slope, upper, ceiling)
		asm.VMOVAPD(slope, lower, floor)
		asm.INCQ(j)
		countUp("ahead", j, 1, end, func() {
			asm.VADDPD(s.one, distance, distance)
			open := s.keep(s.compare(floor, lessOrEqual, ceiling), distance)
			slope, upper, lower := next()
			lowers, raises := asm.K(), asm.K()
			asm.VCMPPD(operand.U8(lessOrEqual), ceiling, slope, upper, lowers)
			asm.VCMPPD(operand.U8(lessOrEqual), slope, floor, lower, raises)
			asm.VMAXPD(open, ceilingAt, lowers, ceilingAt)
			asm.VMAXPD(open, floorAt, raises, floorAt)
			asm.VMINPD(slope, ceiling, upper, ceiling)
			asm.VMAXPD(slope, floor, lower, floor)
		})
		return ceiling, floor, ceilingAt, floorAt
	}
}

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
	s.begin("walk", "func(at *int32, side *int8, sample, height *float64, exits *uint8, setBits *uint64, "+
		"from, end, apex, kept int) (newApex, newKept int)")
	at, side, sample, height := argument("at"), argument("side"), argument("sample"), argument("height")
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

	shuffle, sides, narrow := element(setBits, knots, 8, 0), asm.XMM(), avx2
	packed := narrow.apply(asm.VPERMD, narrow.convert(asm.VPMOVZXBD, shuffle), element(at, start, 4, 0))
	asm.VMOVDQU(packed, element(at, kept, 4, 0))
	asm.VMOVQ(element(side, start, 1, 0), sides)
	asm.VPSHUFB(shuffle, sides, sides)
	asm.VMOVQ(sides, element(side, kept, 1, 0))
	for lane := 0; lane < block; lane += s.lanes {
		part, permute := knots, asm.VPERMPD
		var index vector
		if s.wide() {
			index = s.convert(asm.VPMOVZXBQ, shuffle)
		} else {
			part, permute = asm.GP64(), asm.VPERMPS
			asm.MOVQ(knots, part)
			asm.ANDQ(operand.U8(15), part)
			asm.SHRQ(operand.U8(4), knots)
			index = s.convert(asm.VPMOVZXBD, element(setBits, part, 8, 256))
		}
		for _, column := range []register{sample, height} {
			asm.VMOVUPD(s.apply(permute, index, element(column, start, 8, lane)), element(column, kept, 8, 0))
		}
		asm.POPCNTQ(part, part)
		asm.ADDQ(part, kept)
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
