package main

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// scanCost is what a scan is charged besides the contacts that it looks at.
const scanCost = 80

// sight is the view from one apex.
type sight struct {
	follower
	above, below vector // ±Inf
	lastLane     vector
}

func newSight(s follower) sight {
	return sight{s, s.constant(math.Inf(1)), s.constant(math.Inf(-1)), s.bitPattern(7)}
}

// limits returns the bounds that the contacts from j on put on the slope out of the apex.
func (s sight) limits(j, apexTime register, apexHeight vector) (ceiling, floor vector) {
	rise, run := s.sub(s.load(element(s.height, j, 8, 0)), apexHeight), s.half(s.vector())
	asm.VMOVDQU(element(s.at, j, 4, 0), run)
	asm.VPSUBD(apexTime, run, run)
	slope, isLower := s.apply(asm.VDIVPD, rise, s.convert(asm.VCVTDQ2PD, run)), s.negative(element(s.side, j, 1, 0))
	return s.choose(isLower, s.above, slope), s.choose(isLower, slope, s.below)
}

// scan looks from the apex at the contacts after it, a lane each, and returns the next knot. If they
// do not decide that, or there is none, it jumps to stuck.
func (s sight) scan(budget operand.Mem, stuck operand.LabelRef) (next register) {
	time := avx2.convert(asm.VPBROADCASTD, element(s.at, s.apex, 4, 0))
	height, ceiling, floor := s.broadcast(element(s.height, s.apex, 8, 0)), s.load(s.above), s.load(s.below)
	ceilingAt, floorAt, j := load(s.apex), load(s.apex), load(s.apex)
	look, crossed, found := newLabel("look"), newLabel("crossed"), newLabel("found")
	asm.INCQ(j)
	asm.CMPQ(j, param("bound"))
	asm.JGE(stuck)

	place(look)
	upper, lower := s.limits(j, s.half(time), height)
	ceilings := s.apply(asm.VMINPD, s.running(asm.VMINPD, upper, s.above), ceiling)
	floors := s.apply(asm.VMAXPD, s.running(asm.VMAXPD, lower, s.below), floor)
	crossing, upToCrossing := s.bits(s.compare(ceilings, less, floors)), asm.GP64()
	asm.LEAQ(operand.Mem{Base: crossing, Disp: -1}, upToCrossing)
	asm.XORQ(crossing, upToCrossing)
	noteLastRecord(s.bits(s.compare(upper, equal, ceilings)), upToCrossing, j, ceilingAt)
	noteLastRecord(s.bits(s.compare(lower, equal, floors)), upToCrossing, j, floorAt)
	asm.TESTQ(crossing, crossing)
	asm.JNZ(crossed)
	s.spreadLast(ceilings, ceiling)
	s.spreadLast(floors, floor)
	asm.ADDQ(operand.U8(s.lanes), j)
	asm.CMPQ(j, param("bound"))
	asm.JL(look)

	// The end is free, so the string leaves level if the walls let it.
	asm.CMPQ(param("last"), imm(0))
	asm.JL(stuck)
	level := s.zero().AsX()
	asm.VUCOMISD(ceiling.AsX(), level)
	asm.JHI(found)
	asm.MOVQ(floorAt, ceilingAt)
	asm.VUCOMISD(level, floor.AsX())
	asm.JHI(found)
	asm.JMP(stuck)

	place(crossed)
	asm.CMPQ(floorAt, ceilingAt)
	asm.CMOVQLT(floorAt, ceilingAt)
	place(found)
	// The padding stands for the last contact. As an unsigned number, −1 is no limit.
	asm.CMPQ(ceilingAt, param("last"))
	asm.CMOVQHI(param("last"), ceilingAt)
	asm.CMPQ(ceilingAt, s.apex) // a NaN can hide the record
	asm.JEQ(stuck)
	asm.SUBQ(s.apex, j)
	asm.ADDQ(imm(scanCost), j)
	asm.SUBQ(j, budget)
	return ceilingAt
}

// spreadLast sets every lane of dst to the last of x.
func (s sight) spreadLast(x, dst vector) {
	if s.wide() {
		asm.VPERMPD(x, s.lastLane, dst)
	} else {
		asm.VPERMPD(operand.U8(0xff), x, dst)
	}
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
