package main

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// Sums have eight lanes in both instruction sets, so that both round alike.
const sumLanes = 8

// As in package features.
const (
	section   = 2048
	spareMark = section + 4*sumLanes
)

// stepSums adds up absolute and squared terms, in as many parts as make eight lanes.
type stepSums struct {
	isa
	magnitude         vector
	absolute, squared []vector
}

func newStepSums(s isa) stepSums {
	return stepSums{s, s.bitPattern(math.MaxInt64), s.zeros(sumLanes / s.lanes), s.zeros(sumLanes / s.lanes)}
}

// add takes a step, and its product with a factor as its square, for the part whose first lane is given.
func (s stepSums) add(lane int, step, factor vector) {
	part := lane / s.lanes
	asm.VADDPD(s.apply(asm.VANDPD, step, s.magnitude), s.absolute[part], s.absolute[part])
	asm.VADDPD(s.apply(asm.VMULPD, step, factor), s.squared[part], s.squared[part])
}

// store sets the results named absolute and squared.
func (s stepSums) store() {
	total := func(parts []vector, name string) {
		if !s.wide() {
			asm.VADDPD(parts[1], parts[0], parts[0])
		}
		s.storeSum(parts[0], asm.Return(name))
	}
	total(s.absolute, "absolute")
	total(s.squared, "squared")
}

// sumResidualSteps sums n steps. The marks are those of the samples from 1 on, and slopes[0] is the first step's.
func sumResidualSteps(s isa) {
	s.begin("sumResidualSteps", "func(x, slopes *float64, isKnot *uint8, n int) (absolute, squared float64)")
	x, slopes, isKnot, left := argument("x"), argument("slopes"), argument("isKnot"), argument("n")
	sums, nextSlopes := newStepSums(s), s.slopesByMarks(slopes)
	add := func(lane int, step vector) { sums.add(lane%sumLanes, step, step) }
	advance := func(n int) {
		asm.ADDQ(imm(8*n), x)
		asm.ADDQ(imm(n), isKnot)
		asm.SUBQ(imm(n), left)
	}
	// Away from a heartbeat most groups of steps have no knot.
	const group = 4 * sumLanes
	while(left, group+sumLanes-1, func() {
		marked, next := newLabel("marked"), newLabel("next")
		marks := avx2.load(at(isKnot, 0))
		asm.VPTEST(marks, marks)
		asm.JNZ(marked)
		slope := s.broadcast(at(slopes, 0))
		s.eachStep(x, group, func(lane int, step vector) { add(lane, s.sub(step, slope)) })
		asm.JMP(next)
		place(marked)
		s.eachStep(x, group, func(lane int, step vector) { add(lane, s.sub(step, nextSlopes(at(isKnot, lane)))) })
		place(next)
		advance(group)
	})
	while(left, 1, func() {
		for lane := 0; lane < sumLanes; lane += s.lanes {
			inside := s.compare(s.table(func(i int) uint64 { return math.Float64bits(float64(lane + i)) }), less, s.spread(left))
			step := s.sub(s.read(at(x, 8*lane+8), inside), s.read(at(x, 8*lane), inside))
			add(lane, s.keep(inside, s.sub(step, nextSlopes(at(isKnot, lane)))))
		}
		advance(sumLanes)
	})
	sums.store()
	finish()
}

// spread returns an integer in every lane.
func (s isa) spread(n register) vector {
	v := s.zero().AsX()
	asm.VCVTSI2SDQ(n, v, v)
	return s.broadcast(v)
}

// eachStep takes the n steps from x on. AVX-512 reads a vector more, to spare loads that cross a cache line.
func (s isa) eachStep(x register, n int, use func(lane int, step vector)) {
	here := s.load(at(x, 0))
	for lane := 0; lane < n; lane += s.lanes {
		if lane%8 == 0 {
			asm.PREFETCHT0(at(x, 8*(lane+512)))
		}
		if !s.wide() {
			use(lane, s.sub(s.load(at(x, 8*lane+8)), at(x, 8*lane)))
			continue
		}
		from, to := here, s.vector()
		here = s.load(at(x, 8*(lane+s.lanes)))
		asm.VALIGNQ(operand.U8(1), from, here, to)
		use(lane, s.sub(to, from))
	}
}

// slopesByMarks returns a source of each lane's slope, which is as many on as there are marks before the lane.
func (s isa) slopesByMarks(slopes register) func(marks operand.Mem) vector {
	earlier := s.table(func(lane int) uint64 {
		if s.wide() {
			return 1<<(8*lane) - 1
		}
		// AVX2 permutes only 32-bit halves: slope p is halves 2p and 2p+1.
		return 0x02020202 & (1<<(8*lane) - 1) * (1<<32 + 1)
	})
	zero, pairs, oddHalves := s.zero(), s.words(1<<16+1), s.bitPattern(1<<32)
	return func(marks operand.Mem) (slope vector) {
		count := asm.GP64()
		if s.wide() {
			index := s.apply(variadic(asm.VPSADBW), s.apply(asm.VPANDQ_BCST, earlier, marks), zero)
			slope = s.apply(asm.VPERMPD, index, at(slopes, 0))
			asm.POPCNTQ(marks, count)
		} else {
			index := s.apply(asm.VPMADDWD, s.apply(asm.VPMADDUBSW, earlier, s.convert(asm.VPBROADCASTD, marks)), pairs)
			slope = s.apply(asm.VPERMPS, s.apply(asm.VPADDD, index, oddHalves), at(slopes, 0))
			asm.POPCNTL(marks, count.As32())
		}
		asm.LEAQ(element(slopes, count, 8, 0), slopes)
		return slope
	}
}
