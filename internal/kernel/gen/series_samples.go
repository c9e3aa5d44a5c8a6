package main

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// These kernels wait for memory or for divisions, so AVX-512 has nothing to add.

// widen takes eight samples at a time.
func (s isa) widen() {
	s.begin("widen", "func(dst []int32, src []byte)")
	dst, src, left := base("dst"), base("src"), length("dst")
	while(left, 8, func() {
		asm.VMOVDQU(s.convert(asm.VPMOVSXWD, at(src, 0)), at(dst, 0))
		asm.ADDQ(imm(32), dst)
		asm.ADDQ(imm(16), src)
		asm.SUBQ(imm(8), left)
	})
	finish()
}

// sumEight sums eight neighbouring columns over rows ≥ 1 rows.
func (s isa) sumEight() {
	s.begin("sumEight", "func(sums *[8]int32, samples []int32, width, rows int)")
	samples, width, sum := base("samples"), argument("width"), s.zero()
	repeat(argument("rows"), func() {
		asm.VPADDD(at(samples, 0), sum, sum)
		asm.LEAQ(element(samples, width, 4, 0), samples)
	})
	asm.VMOVDQU(sum, at(argument("sums"), 0))
	finish()
}

// physical takes whole vectors.
func (s isa) physical() {
	s.begin("physical", "func(dst []float64, samples []int32, width int, missing, baseline, gain float64)")
	dst, samples, left, step := base("dst"), base("samples"), length("dst"), argument("width")
	missing, baseline, gain := s.broadcast(param("missing")), s.broadcast(param("baseline")), s.broadcast(param("gain"))
	gap := s.constant(math.NaN())
	asm.SHLQ(operand.U8(2), step)
	while(left, s.lanes, func() {
		pairs := times(2, func(int) vector {
			pair := asm.XMM()
			asm.VMOVD(row(samples, step, 0), pair)
			asm.VPINSRD(operand.U8(1), row(samples, step, 1), pair, pair)
			asm.LEAQ(row(samples, step, 2), samples)
			return pair
		})
		asm.VPUNPCKLQDQ(pairs[1], pairs[0], pairs[0])
		stored := s.convert(asm.VCVTDQ2PD, pairs[0])
		value := s.apply(asm.VDIVPD, s.sub(stored, baseline), gain)
		s.write(s.choose(s.compare(stored, equal, missing), gap, value), at(dst, 0), nil)
		asm.ADDQ(imm(s.bytes(1)), dst)
		asm.SUBQ(imm(s.lanes), left)
	})
	finish()
}

// between looks at pairs of whole vectors, and may stop before the one that holds the answer.
func (s isa) between() {
	s.begin("between", "func(x []float64, low, high float64) int")
	x, left, count := base("x"), length("x"), integer(0)
	low, high, stop := s.broadcast(param("low")), s.broadcast(param("high")), newLabel("stop")
	while(left, 2*s.lanes, func() {
		inside := times(2, func(i int) vector {
			v := s.load(element(x, count, 8, i*s.lanes))
			return s.keep(s.compare(low, less, v), s.compare(v, less, high))
		})
		asm.CMPQ(s.bits(s.keep(inside[0], inside[1])), imm(1<<s.lanes-1))
		asm.JNE(stop)
		asm.ADDQ(imm(2*s.lanes), count)
		asm.SUBQ(imm(2*s.lanes), left)
	})
	place(stop)
	asm.Store(count, asm.ReturnIndex(0))
	finish()
}
