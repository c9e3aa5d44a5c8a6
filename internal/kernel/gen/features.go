package main

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// Sums have eight lanes in both instruction sets, so that both round alike.
const sumLanes = 8

// stepSums emits a loop over n steps. Each call of steps gives the absolute and
// squared terms of one vector; the sums of both are stored lane by lane.
func (s isa) stepSums(steps func(i register, offset int) (step, squared vector)) {
	sums, n, magnitude := argument("sums"), argument("n"), s.bitPattern(math.MaxInt64)
	var absolute, squared []vector
	for range sumLanes / s.lanes {
		absolute, squared = append(absolute, s.constant(0)), append(squared, s.constant(0))
	}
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

func fillSlopes(s isa) {
	s.begin("fillSlopes", "func(sums *[16]float64, slopes *float64, at *int32, height *float64, n int)")
	slopes, at, height := argument("slopes"), argument("at"), argument("height")
	s.stepSums(func(k register, offset int) (step, squared vector) {
		rise := s.sub(s.load(element(height, k, 8, offset+1)), element(height, k, 8, offset))
		run := s.sub(s.convert(asm.VCVTDQ2PD, element(at, k, 4, offset+1)),
			s.convert(asm.VCVTDQ2PD, element(at, k, 4, offset)))
		slope := s.apply(asm.VDIVPD, rise, run)
		asm.VMOVUPD(slope, element(slopes, k, 8, offset))
		return rise, s.apply(asm.VMULPD, rise, slope)
	})
	finish()
}

// countBends counts how many of n knots are bends, and how many go the other way than the next knot.
func countBends(s isa) {
	s.begin("countBends", "func(slopes *float64, n int, threshold float64) (bends, turns int)")
	slopes, n := argument("slopes"), argument("n")
	threshold := s.broadcastArgument("threshold")
	magnitude, zero := s.bitPattern(math.MaxInt64), s.constant(0)
	bends, turns, k := integer(0), integer(0), integer(0)
	count := func(mask op, total register) {
		bits := s.bits(mask)
		asm.POPCNTQ(bits, bits)
		asm.ADDQ(bits, total)
	}
	countUp("knots", k, s.lanes, n, func() {
		out := s.load(element(slopes, k, 8, 1))
		change, next := s.sub(out, element(slopes, k, 8, 0)), s.sub(s.load(element(slopes, k, 8, 2)), out)
		count(s.compare(threshold, less, s.apply(asm.VANDPD, change, magnitude)), bends)
		count(s.compare(s.apply(asm.VMULPD, change, next), less, zero), turns)
	})
	asm.Store(bends, asm.Return("bends"))
	asm.Store(turns, asm.Return("turns"))
	finish()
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
