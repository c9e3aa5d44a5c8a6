package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// listSamples puts n samples on their walls, reading one more on each side. The first is sample from.
func listSamples(s isa) {
	s.begin("listSamples", "func(at *int32, side *int8, height, x *float64, from, n int, eps float64)")
	at, side, height, x, n := argument("at"), argument("side"), argument("height"), argument("x"), argument("n")
	up := s.broadcastArgument("eps")
	down := s.sub(s.constant(0), up)
	upper, lower := avx2.bitPattern(0x0101010101010101).AsX(), avx2.bitPattern(1<<64-1).AsX()
	// Sample numbers go two to a 64-bit word, in a vector half as wide as the others.
	times, stride := asm.YMM(), avx2.bitPattern(uint64(s.lanes)*(1<<32+1))
	asm.VPMOVZXBD(bytesOf(0x0706050403020100), times)
	asm.VPADDD(avx2.convert(asm.VPBROADCASTD, param("from")), times, times)
	i := integer(0)
	countUp("samples", i, s.lanes, n, func() {
		asm.PREFETCHT0(element(x, i, 8, stretch))
		here := s.load(element(x, i, 8, 0))
		convex := s.compare(s.sub(here, element(x, i, 8, -1)), less, s.sub(s.load(element(x, i, 8, 1)), here))
		s.storeSides(convex, upper, lower, element(side, i, 1, 0))
		asm.VMOVUPD(s.apply(asm.VADDPD, here, s.choose(convex, up, down)), element(height, i, 8, 0))
		asm.VMOVDQU(s.half(times), element(at, i, 4, 0))
		asm.VPADDD(stride, times, times)
	})
	finish()
}

// storeSides stores a byte a lane, of upper where the mask is set and else of lower.
func (s isa) storeSides(mask op, upper, lower register, to operand.Mem) {
	sides := asm.XMM()
	if s.wide() {
		asm.VPBLENDMB(upper, lower, mask, sides)
		asm.VMOVQ(sides, to)
		return
	}
	lanes := mask.(vector)
	asm.VEXTRACTI128(operand.U8(1), lanes, sides)
	asm.VSHUFPS(operand.U8(0b10_00_10_00), sides, lanes.AsX(), sides)
	asm.VPACKSSDW(sides, sides, sides)
	asm.VPACKSSWB(sides, sides, sides)
	asm.VPBLENDVB(sides, upper, lower, sides)
	asm.VMOVD(sides, to)
}

// moveWalls adds to each height plus or minus a distance, by side.
func moveWalls(s isa) {
	s.begin("moveWalls", "func(height *float64, side *int8, n int, by float64)")
	height, side, n := argument("height"), argument("side"), argument("n")
	up := s.broadcastArgument("by")
	sign, i := s.bitPattern(1<<63), integer(0)
	countUp("contacts", i, s.lanes, n, func() {
		offset := s.convert(asm.VPMOVSXBQ, element(side, i, 1, 0))
		if s.wide() {
			const andThenXor = operand.U8(0x6a)
			asm.VPTERNLOGQ(andThenXor, up, sign, offset)
		} else {
			offset = s.apply(asm.VXORPD, up, s.apply(asm.VANDPD, offset, sign))
		}
		asm.VMOVUPD(s.apply(asm.VADDPD, offset, element(height, i, 8, 0)), element(height, i, 8, 0))
	})
	finish()
}

// repeats covers the most that lookAhead reads past the last contact.
const repeats = 64

// repeatContact copies a contact to the padding that follows it.
func repeatContact(s isa) {
	s.begin("repeatContact", "func(at *int32, side *int8, height *float64)")
	for _, column := range []struct {
		name      string
		size      int
		broadcast func(...op)
	}{{"at", 4, asm.VPBROADCASTD}, {"side", 1, asm.VPBROADCASTB}, {"height", 8, asm.VBROADCASTSD}} {
		start := argument(column.name)
		copies := s.convert(column.broadcast, at(start, 0))
		for done := 0; done < repeats*column.size; done += s.bytes(1) {
			asm.VMOVUPD(copies, at(start, column.size+done))
		}
	}
	finish()
}
