package main

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// listSamples puts n samples on their walls, reading one more on each side. The first is sample from.
func listSamples(s isa) {
	s.begin("listSamples", "func(at *int32, side *int8, height, x *float64, from, n int, eps float64)")
	at, side, height, x, n := argument("at"), argument("side"), argument("height"), argument("x"), argument("n")
	up := s.broadcastArgument("eps")
	down := s.sub(s.constant(0), up)
	upper, lower := s.constant(1), s.constant(-1)
	// Sample numbers go two to a 64-bit word, in a vector half as wide as the others.
	times, stride := asm.YMM(), avx2.bitPattern(uint64(s.lanes)*(1<<32+1))
	asm.VPMOVZXBD(bytesOf(0x0706050403020100), times)
	asm.VPADDD(avx2.convert(asm.VPBROADCASTD, param("from")), times, times)
	i := integer(0)
	countUp("samples", i, s.lanes, n, func() {
		asm.PREFETCHT0(element(x, i, 8, stretch))
		here := s.load(element(x, i, 8, 0))
		convex := s.compare(s.sub(here, element(x, i, 8, -1)), less, s.sub(s.load(element(x, i, 8, 1)), here))
		s.storeBytes(s.choose(convex, upper, lower), element(side, i, 1, 0))
		asm.VMOVUPD(s.apply(asm.VADDPD, here, s.choose(convex, up, down)), element(height, i, 8, 0))
		asm.VMOVDQU(s.half(times), element(at, i, 4, 0))
		asm.VPADDD(stride, times, times)
	})
	finish()
}

// moveWalls adds to each height plus or minus a distance, by side.
func moveWalls(s isa) {
	s.begin("moveWalls", "func(height *float64, side *int8, n int, by float64)")
	height, side, n := argument("height"), argument("side"), argument("n")
	up := s.broadcastArgument("by")
	down := s.sub(s.constant(0), up)
	i := integer(0)
	countUp("contacts", i, s.lanes, n, func() {
		offset := s.choose(s.negative(element(side, i, 1, 0)), down, up)
		asm.VMOVUPD(s.apply(asm.VADDPD, offset, element(height, i, 8, 0)), element(height, i, 8, 0))
	})
	finish()
}

// sight is the view from one apex.
type sight struct {
	isa
	at, side, height register
	above, below     vector // ±Inf
	one              vector
}

func newSight(s isa) sight {
	return sight{
		s, argument("at"), argument("side"), argument("height"),
		s.constant(math.Inf(1)), s.constant(math.Inf(-1)), s.constant(1),
	}
}

// limits returns the bounds that the contacts from j on put on the slope out of the apexes.
func (s sight) limits(j register, apexTime, apexHeight vector) (ceiling, floor vector) {
	rise := s.sub(s.load(element(s.height, j, 8, 0)), apexHeight)
	run := s.sub(s.convert(asm.VCVTDQ2PD, element(s.at, j, 4, 0)), apexTime)
	slope, isLower := s.apply(asm.VDIVPD, rise, run), s.negative(element(s.side, j, 1, 0))
	return s.choose(isLower, s.above, slope), s.choose(isLower, slope, s.below)
}

// scan looks from one apex at up to n contacts, a lane each. It returns how far
// on the next knot is, or 0 if they do not decide that, and how far it looked.
func scan(s isa) {
	s.begin("scan", "func(at *int32, side *int8, height *float64, n int) (step, looked int)")
	view, n := newSight(s), argument("n")
	apexTime := s.constant(0).AsX()
	asm.VCVTSI2SDL(operand.Mem{Base: view.at}, apexTime, apexTime)
	time, height := s.broadcast(apexTime), s.broadcast(operand.Mem{Base: view.height})
	ceiling, floor, lastLane := s.load(view.above), s.load(view.below), s.bitPattern(7)
	ceilingAt, floorAt, crossed, j := integer(0), integer(0), asm.GP64(), integer(1)
	countUp("contacts", j, s.lanes, n, func() {
		upper, lower := view.limits(j, time, height)
		ceilings := s.apply(asm.VMINPD, s.running(asm.VMINPD, upper, view.above), ceiling)
		floors := s.apply(asm.VMAXPD, s.running(asm.VMAXPD, lower, view.below), floor)
		asm.MOVQ(s.bits(s.compare(ceilings, less, floors)), crossed)
		upToCrossing := asm.GP64()
		asm.LEAQ(operand.Mem{Base: crossed, Disp: -1}, upToCrossing)
		asm.XORQ(crossed, upToCrossing)
		noteLastRecord(s.bits(s.compare(upper, equal, ceilings)), upToCrossing, j, ceilingAt)
		noteLastRecord(s.bits(s.compare(lower, equal, floors)), upToCrossing, j, floorAt)
		asm.TESTQ(crossed, crossed)
		asm.JNZ(operand.LabelRef("crossed"))
		if !s.wide() {
			asm.VPERMPD(operand.U8(0xff), ceilings, ceiling)
			asm.VPERMPD(operand.U8(0xff), floors, floor)
			return
		}
		asm.VPERMPD(ceilings, lastLane, ceiling)
		asm.VPERMPD(floors, lastLane, floor)
	})
	asm.Store(crossed, asm.Return("step"))
	asm.Store(n, asm.Return("looked"))
	finish()

	asm.Label("crossed")
	asm.CMPQ(floorAt, ceilingAt)
	asm.CMOVQLT(floorAt, ceilingAt)
	asm.Store(ceilingAt, asm.Return("step"))
	asm.BSFQ(crossed, crossed)
	asm.ADDQ(crossed, j)
	asm.Store(j, asm.Return("looked"))
	finish()
}

// running gives each lane the minimum, or maximum, of the lanes up to it.
func (s isa) running(combine func(...op), x, neutral vector) vector {
	for shift := 1; shift < s.lanes; shift *= 2 {
		shifted := s.vector()
		if s.wide() {
			asm.VALIGNQ(operand.U8(s.lanes-shift), neutral, x, shifted)
		} else {
			asm.VPERMPD(operand.U8(map[int]uint8{1: 0b10_01_00_00, 2: 0b01_00_00_00}[shift]), x, shifted)
		}
		x = s.apply(combine, x, shifted)
	}
	return x
}

// noteLastRecord sets at to the place of the last lane in both masks, if there is one.
func noteLastRecord(records, valid, j, at register) {
	asm.ANDQ(valid, records)
	asm.BSRQ(records, records)
	asm.LEAQ(element(j, records, 1, 0), records)
	asm.CMOVQNE(records, at)
}
