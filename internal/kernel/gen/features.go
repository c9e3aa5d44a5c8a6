package main

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// Sums have eight lanes in both instruction sets, so that both round alike.
const sumLanes = 8

const section = 1024 // as in package features

// stepSums emits a loop over n steps. Each call of steps gives the absolute and
// squared terms of one vector; the sums of both are stored lane by lane.
func (s isa) stepSums(steps func(i register, offset int) (step, squared vector)) {
	sums, n, magnitude := argument("sums"), argument("n"), s.bitPattern(math.MaxInt64)
	absolute, squared := s.zeros(sumLanes/s.lanes), s.zeros(sumLanes/s.lanes)
	i := integer(0)
	countUp("steps", i, sumLanes, n, func() {
		for part := range absolute {
			step, square := steps(i, part*s.lanes)
			asm.VADDPD(s.apply(asm.VANDPD, step, magnitude), absolute[part], absolute[part])
			asm.VADDPD(square, squared[part], squared[part])
		}
	})
	for part := range absolute {
		asm.VMOVUPD(absolute[part], operand.Mem{Base: sums, Disp: 8 * part * s.lanes})
		asm.VMOVUPD(squared[part], operand.Mem{Base: sums, Disp: 8 * (sumLanes + part*s.lanes)})
	}
}

// sumKnots takes n knots: it stores the slope out of each, after slopes[0], and marks its sample. It returns how often
// the slope changes the other way than before, a rise being taken to come first, and whether any change is too small.
// All but the division is done while that runs.
func sumKnots(s isa) {
	s.begin("sumKnots", "func(sums *[16]float64, slopes *float64, at *int32, height *float64, isKnot *uint8, "+
		"n int, threshold float64) (turns, grazes int)")
	slopes, times, height, isKnot := argument("slopes"), argument("at"), argument("height"), argument("isKnot")
	before, magnitude, least := s.broadcast(at(slopes, 0)), s.bitPattern(math.MaxInt64), s.constant(math.Inf(1))
	within, turns, fell := asm.GP64(), integer(0), integer(0)
	asm.MOVQ(operand.U64((section-1)*(1<<32+1)), within)
	s.stepSums(func(k register, offset int) (step, squared vector) {
		asm.PREFETCHT0(element(height, k, 8, section/4))
		asm.PREFETCHT0(element(times, k, 4, section/4))
		rise := s.sub(s.load(element(height, k, 8, offset+1)), element(height, k, 8, offset))
		run := s.half(s.vector())
		asm.VMOVDQU(element(times, k, 4, offset+1), run)
		asm.VPSUBD(element(times, k, 4, offset), run, run)
		slope := s.apply(asm.VDIVPD, rise, s.convert(asm.VCVTDQ2PD, run))
		asm.VMOVUPD(slope, element(slopes, k, 8, offset+1))
		change := s.sub(slope, s.preceding(before, slope))
		asm.VMOVAPD(slope, before)
		asm.VMINPD(s.apply(asm.VANDPD, change, magnitude), least, least)

		falls, turned := s.bits(s.signs(change)), asm.GP64()
		asm.LEAQ(element(fell, falls, 2, 0), turned)
		asm.XORQ(falls, turned)
		asm.ANDQ(imm(1<<s.lanes-1), turned)
		asm.POPCNTQ(turned, turned)
		asm.ADDQ(turned, turns)
		asm.SHRQ(operand.U8(s.lanes-1), falls)
		asm.MOVQ(falls, fell)
		for lane := 0; lane < s.lanes; lane += 2 {
			pair, first := load(within), asm.GP64()
			asm.ANDQ(element(times, k, 4, offset+lane), pair)
			asm.MOVL(pair.As32(), first.As32())
			asm.SHRQ(operand.U8(32), pair)
			asm.MOVB(operand.U8(1), element(isKnot, first, 1, 0))
			asm.MOVB(operand.U8(1), element(isKnot, pair, 1, 0))
		}
		return rise, s.apply(asm.VMULPD, rise, slope)
	})
	asm.Store(turns, asm.Return("turns"))
	asm.Store(s.bits(s.compare(least, lessOrEqual, s.broadcastArgument("threshold"))), asm.Return("grazes"))
	finish()
}

// preceding returns what comes before each lane of x: the last of another vector, and then its own.
func (s isa) preceding(before, x vector) vector {
	shifted := s.vector()
	if s.wide() {
		asm.VALIGNQ(operand.U8(s.lanes-1), before, x, shifted)
		return shifted
	}
	asm.VPERM2F128(operand.U8(0x21), x, before, shifted)
	asm.VSHUFPD(operand.U8(0b0101), x, shifted, shifted)
	return shifted
}

// sumResidualSteps sums the first n steps and returns the number of knots that it passed.
// The marks must be those of the samples from 1 on, and slopes[0] the first step's slope.
func sumResidualSteps(s isa) {
	s.begin("sumResidualSteps", "func(sums *[16]float64, x, slopes *float64, isKnot *uint8, n int) (knots int)")
	x, slopes, isKnot := argument("x"), argument("slopes"), argument("isKnot")
	ones, k := asm.GP64(), integer(0)
	asm.MOVQ(operand.U64(0x0101010101010101), ones)
	oddHalves := s.bitPattern(1 << 32)
	s.stepSums(func(i register, offset int) (step, squared vector) {
		asm.PREFETCHT0(element(x, i, 8, section/2))
		// The product holds in each byte the number of knots up to it, which says which slope a lane needs.
		counts, before, packed := asm.GP64(), asm.GP64(), asm.XMM()
		if s.wide() {
			asm.MOVQ(element(isKnot, i, 1, offset), counts)
			asm.IMULQ(ones, counts)
		} else {
			asm.MOVL(element(isKnot, i, 1, offset), counts.As32())
			asm.IMULL(ones.As32(), counts.As32())
		}
		asm.MOVQ(counts, before)
		asm.SHLQ(operand.U8(8), before)
		asm.VMOVQ(before, packed)
		index := s.convert(asm.VPMOVZXBQ, packed)
		permute := asm.VPERMPD
		if !s.wide() {
			// AVX2 permutes only 32-bit halves: lane p is halves 2p and 2p+1.
			index = s.apply(asm.VPADDQ, index, index)
			odd := s.apply(asm.VPADDQ, s.apply(asm.VPSLLQ, index, operand.U8(32)), oddHalves)
			index, permute = s.apply(asm.VPADDQ, odd, index), asm.VPERMPS
		}
		slope := s.apply(permute, index, element(slopes, k, 8, 0))
		asm.SHRQ(operand.U8(8*(s.lanes-1)), counts)
		asm.ADDQ(counts, k)
		step = s.sub(s.sub(s.load(element(x, i, 8, offset+1)), element(x, i, 8, offset)), slope)
		return step, s.apply(asm.VMULPD, step, step)
	})
	asm.Store(k, asm.Return("knots"))
	finish()
}
