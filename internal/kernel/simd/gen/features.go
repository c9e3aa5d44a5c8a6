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
func (a isa) stepSums(steps func(i register, offset int) (step, squared vector)) {
	sums, n, magnitude := argument("sums"), argument("n"), a.bitPattern(math.MaxInt64)
	var absolute, squared []vector
	for range sumLanes / a.lanes {
		absolute, squared = append(absolute, a.constant(0)), append(squared, a.constant(0))
	}
	i := integer(0)
	repeat("steps", i, sumLanes, n, func() {
		for part := range absolute {
			step, square := steps(i, part*a.lanes)
			asm.VADDPD(a.apply(asm.VANDPD, step, magnitude), absolute[part], absolute[part])
			asm.VADDPD(square, squared[part], squared[part])
		}
	})
	for part := range absolute {
		asm.VMOVUPD(absolute[part], operand.Mem{Base: sums, Disp: 8 * part * a.lanes})
		asm.VMOVUPD(squared[part], operand.Mem{Base: sums, Disp: 8 * (sumLanes + part*a.lanes)})
	}
}

func fillSlopes(a isa) {
	a.begin("fillSlopes", "func(sums *[16]float64, slopes *float64, at *int32, height *float64, n int)")
	slopes, at, height := argument("slopes"), argument("at"), argument("height")
	a.stepSums(func(k register, offset int) (step, squared vector) {
		rise := a.sub(a.load(element(height, k, 8, offset+1)), element(height, k, 8, offset))
		run := a.sub(a.convert(asm.VCVTDQ2PD, element(at, k, 4, offset+1)), a.convert(asm.VCVTDQ2PD, element(at, k, 4, offset)))
		slope := a.apply(asm.VDIVPD, rise, run)
		asm.VMOVUPD(slope, element(slopes, k, 8, offset))
		return rise, a.apply(asm.VMULPD, rise, slope)
	})
	finish()
}

// countBends counts how many of n knots are bends, and how many go the other way than the next knot.
func countBends(a isa) {
	a.begin("countBends", "func(slopes *float64, n int, threshold float64) (bends, turns int)")
	slopes, n := argument("slopes"), argument("n")
	threshold := a.argument("threshold")
	magnitude, zero := a.bitPattern(math.MaxInt64), a.constant(0)
	bends, turns, k := integer(0), integer(0), integer(0)
	count := func(mask op, total register) {
		bits := a.bits(mask)
		asm.POPCNTQ(bits, bits)
		asm.ADDQ(bits, total)
	}
	repeat("knots", k, a.lanes, n, func() {
		out := a.load(element(slopes, k, 8, 1))
		change, next := a.sub(out, element(slopes, k, 8, 0)), a.sub(a.load(element(slopes, k, 8, 2)), out)
		count(a.compare(threshold, less, a.apply(asm.VANDPD, change, magnitude)), bends)
		count(a.compare(a.apply(asm.VMULPD, change, next), less, zero), turns)
	})
	asm.Store(bends, asm.Return("bends"))
	asm.Store(turns, asm.Return("turns"))
	finish()
}

// sumResidualSteps sums the first n steps and returns the number of knots that it passed.
// The marks must be those of the samples from 1 on, and slopes[0] the first step's slope.
func sumResidualSteps(a isa) {
	a.begin("sumResidualSteps", "func(sums *[16]float64, x, slopes *float64, isKnot *uint8, n int) (knots int)")
	x, slopes, isKnot := argument("x"), argument("slopes"), argument("isKnot")
	ones, k := asm.GP64(), integer(0)
	asm.MOVQ(operand.U64(0x0101010101010101), ones)
	oddHalves := a.bitPattern(1 << 32)
	a.stepSums(func(i register, offset int) (step, squared vector) {
		// The product holds in each byte the number of knots up to it, which says which slope a lane needs.
		counts, before, packed := asm.GP64(), asm.GP64(), asm.XMM()
		if a.wide() {
			asm.MOVQ(element(isKnot, i, 1, offset), counts)
			asm.IMULQ(ones, counts)
		} else {
			asm.MOVL(element(isKnot, i, 1, offset), counts.As32())
			asm.IMULL(ones.As32(), counts.As32())
		}
		asm.MOVQ(counts, before)
		asm.SHLQ(operand.U8(8), before)
		asm.VMOVQ(before, packed)
		index := a.convert(asm.VPMOVZXBQ, packed)
		permute := asm.VPERMPD
		if !a.wide() {
			// AVX2 permutes only 32-bit halves: lane p is halves 2p and 2p+1.
			index = a.apply(asm.VPADDQ, index, index)
			index, permute = a.apply(asm.VPADDQ, a.apply(asm.VPADDQ, a.apply(asm.VPSLLQ, index, operand.U8(32)), oddHalves), index), asm.VPERMPS
		}
		slope := a.apply(permute, index, element(slopes, k, 8, 0))
		asm.SHRQ(operand.U8(8*(a.lanes-1)), counts)
		asm.ADDQ(counts, k)
		step = a.sub(a.sub(a.load(element(x, i, 8, offset+1)), element(x, i, 8, offset)), slope)
		return step, a.apply(asm.VMULPD, step, step)
	})
	asm.Store(k, asm.Return("knots"))
	finish()
}
