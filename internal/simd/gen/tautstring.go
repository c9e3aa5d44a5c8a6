package main

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// listSamples classifies samples 1 to n, reading one more on each side.
func listSamples(a isa) {
	a.begin("listSamples", "func(at *int32, side *int8, x *float64, n int)")
	at, side, x, n := argument("at"), argument("side"), argument("x"), argument("n")
	upper, lower := a.constant(1), a.constant(-1)
	// Sample numbers go two to a 64-bit word, in a vector half as wide as the others.
	times, stride := asm.YMM(), isa{lanes: 4}.bitPattern(uint64(a.lanes)*(1<<32+1))
	firstTimes, packed := asm.GP64(), asm.XMM()
	asm.MOVQ(operand.U64(0x0807060504030201), firstTimes)
	asm.VMOVQ(firstTimes, packed)
	asm.VPMOVZXBD(packed, times)
	i := integer(0)
	repeat("samples", i, a.lanes, n, func() {
		here := a.load(element(x, i, 8, 1))
		stepIn, stepOut := a.sub(here, element(x, i, 8, 0)), a.sub(a.load(element(x, i, 8, 2)), here)
		a.storeBytes(a.choose(a.compare(stepIn, less, stepOut), upper, lower), element(side, i, 1, 1))
		if a.wide() {
			asm.VMOVDQU(times, element(at, i, 4, 1))
		} else {
			asm.VMOVDQU(times.AsX(), element(at, i, 4, 1))
		}
		asm.VPADDD(stride, times, times)
	})
	finish()
}

// placeOnWalls sets height to base plus or minus eps, by side.
func placeOnWalls(a isa) {
	a.begin("placeOnWalls", "func(height, base *float64, side *int8, n int, eps float64)")
	height, base, side, n := argument("height"), argument("base"), argument("side"), argument("n")
	up := a.convert(asm.VBROADCASTSD, asm.Load(asm.Param("eps"), asm.XMM()))
	down := a.sub(a.constant(0), up)
	i := integer(0)
	repeat("contacts", i, a.lanes, n, func() {
		offset := a.choose(a.negative(element(side, i, 1, 0)), down, up)
		asm.VMOVUPD(a.apply(asm.VADDPD, offset, element(base, i, 8, 0)), element(height, i, 8, 0))
	})
	finish()
}

// sight holds what both searches for the next knot share.
type sight struct {
	isa
	at, side, height register
	above, below     vector // ±Inf
}

func newSight(a isa) sight {
	return sight{a, argument("at"), argument("side"), argument("height"), a.constant(math.Inf(1)), a.constant(math.Inf(-1))}
}

// limits returns the bounds that the contacts from j on put on the slope out of the apexes.
func (s sight) limits(j register, apexTime, apexHeight vector) (ceiling, floor vector) {
	rise := s.sub(s.load(element(s.height, j, 8, 0)), apexHeight)
	run := s.sub(s.convert(asm.VCVTDQ2PD, element(s.at, j, 4, 0)), apexTime)
	slope, isLower := s.apply(asm.VDIVPD, rise, run), s.negative(element(s.side, j, 1, 0))
	return s.choose(isLower, s.above, slope), s.choose(isLower, slope, s.below)
}

// lookAhead takes each of n contacts as an apex, a lane each, and stores how
// far on the next knot is, or 0 if depth contacts do not decide that.
func lookAhead(a isa) {
	a.begin("lookAhead", "func(steps *uint8, at *int32, side *int8, height *float64, n, depth int)")
	s, steps, n, depth := newSight(a), argument("steps"), argument("n"), argument("depth")
	one := a.constant(1)
	i := integer(0)
	repeat("apexes", i, a.lanes, n, func() {
		time, height := a.convert(asm.VCVTDQ2PD, element(s.at, i, 4, 0)), a.load(element(s.height, i, 8, 0))
		j, end := asm.GP64(), asm.GP64()
		asm.LEAQ(operand.Mem{Base: i, Disp: 1}, j)
		asm.LEAQ(element(i, depth, 1, 1), end)
		ceiling, floor := s.limits(j, time, height)
		distance, ceilingAt, floorAt := a.load(one), a.load(one), a.load(one)
		asm.INCQ(j)
		repeat("ahead", j, 1, end, func() {
			asm.VADDPD(one, distance, distance)
			// Once the bounds have crossed, the distance counts as 0 and sets no record.
			open := a.keep(a.compare(floor, lessOrEqual, ceiling), distance)
			upper, lower := s.limits(j, time, height)
			asm.VMAXPD(a.keep(a.compare(upper, lessOrEqual, ceiling), open), ceilingAt, ceilingAt)
			asm.VMAXPD(a.keep(a.compare(floor, lessOrEqual, lower), open), floorAt, floorAt)
			asm.VMINPD(upper, ceiling, ceiling)
			asm.VMAXPD(lower, floor, floor)
		})
		step := a.keep(a.compare(ceiling, less, floor), a.apply(asm.VMINPD, ceilingAt, floorAt))
		a.storeBytes(step, element(steps, i, 1, 0))
	})
	finish()
}

// scan looks from one apex at up to n contacts, a lane each. It returns how far
// on the next knot is, or 0 if they do not decide that, and how far it looked.
func scan(a isa) {
	a.begin("scan", "func(at *int32, side *int8, height *float64, n int) (step, looked int)")
	s, n := newSight(a), argument("n")
	apexTime := a.constant(0).AsX()
	asm.VCVTSI2SDL(operand.Mem{Base: s.at}, apexTime, apexTime)
	time, height := a.convert(asm.VBROADCASTSD, apexTime), a.convert(asm.VBROADCASTSD, operand.Mem{Base: s.height})
	ceiling, floor, lastLane := a.load(s.above), a.load(s.below), a.bitPattern(7)
	ceilingAt, floorAt, crossed, j := integer(0), integer(0), asm.GP64(), integer(1)
	repeat("contacts", j, a.lanes, n, func() {
		upper, lower := s.limits(j, time, height)
		ceilings := a.apply(asm.VMINPD, a.running(asm.VMINPD, upper, s.above), ceiling)
		floors := a.apply(asm.VMAXPD, a.running(asm.VMAXPD, lower, s.below), floor)
		asm.MOVQ(a.bits(a.compare(ceilings, less, floors)), crossed)
		upToCrossing := asm.GP64()
		asm.LEAQ(operand.Mem{Base: crossed, Disp: -1}, upToCrossing)
		asm.XORQ(crossed, upToCrossing)
		noteLastRecord(a.bits(a.compare(upper, equal, ceilings)), upToCrossing, j, ceilingAt)
		noteLastRecord(a.bits(a.compare(lower, equal, floors)), upToCrossing, j, floorAt)
		asm.TESTQ(crossed, crossed)
		asm.JNZ(operand.LabelRef("crossed"))
		if !a.wide() {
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
func (a isa) running(combine func(...op), x, neutral vector) vector {
	for shift := 1; shift < a.lanes; shift *= 2 {
		shifted := a.vector()
		if a.wide() {
			asm.VALIGNQ(operand.U8(a.lanes-shift), neutral, x, shifted)
		} else {
			asm.VPERMPD(operand.U8(map[int]uint8{1: 0b10_01_00_00, 2: 0b01_00_00_00}[shift]), x, shifted)
		}
		x = a.apply(combine, x, shifted)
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

// walkSteps follows the table of steps, whose first entry is contact from, and
// moves each knot to the front. In Go, its eight pointers and indices spill.
func walkSteps() {
	isa{}.begin("walkSteps", "func(at *int32, side *int8, sample, height *float64, steps *uint8, from, end, apex, kept int) (newApex, newKept int)")
	at, side, sample, height := argument("at"), argument("side"), argument("sample"), argument("height")
	steps, end, apex, kept := argument("steps"), argument("end"), argument("apex"), argument("kept")
	asm.SUBQ(argument("from"), steps)
	step, value := asm.GP64(), asm.GP64()
	asm.Label("knot")
	asm.MOVBQZX(element(steps, apex, 1, 0), step)
	asm.TESTQ(step, step)
	asm.JZ(operand.LabelRef("done"))
	asm.MOVL(element(at, apex, 4, 0), value.As32())
	asm.MOVL(value.As32(), element(at, kept, 4, 0))
	asm.MOVBQZX(element(side, apex, 1, 0), value)
	asm.MOVB(value.As8(), element(side, kept, 1, 0))
	for _, column := range []register{sample, height} {
		asm.MOVQ(element(column, apex, 8, 0), value)
		asm.MOVQ(value, element(column, kept, 8, 0))
	}
	asm.INCQ(kept)
	asm.ADDQ(step, apex)
	asm.CMPQ(apex, end)
	asm.JL(operand.LabelRef("knot"))
	asm.Label("done")
	asm.Store(apex, asm.Return("newApex"))
	asm.Store(kept, asm.Return("newKept"))
	asm.RET()
}
