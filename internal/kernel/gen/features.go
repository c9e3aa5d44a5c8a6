package main

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// Sums have eight lanes in both instruction sets, so that both round alike.
const sumLanes = 8

const spareMark = 2048 + 2*sumLanes // as in package features

// stepSums adds up absolute and squared terms, in as many parts as make eight lanes.
type stepSums struct {
	isa
	magnitude         vector
	absolute, squared []vector
}

func newStepSums(s isa) stepSums {
	return stepSums{s, s.bitPattern(math.MaxInt64), s.zeros(sumLanes / s.lanes), s.zeros(sumLanes / s.lanes)}
}

// add takes the step and its square for the part whose first lane is given.
func (s stepSums) add(lane int, step, square vector) {
	part := lane / s.lanes
	asm.VADDPD(s.apply(asm.VANDPD, step, s.magnitude), s.absolute[part], s.absolute[part])
	asm.VADDPD(square, s.squared[part], s.squared[part])
}

// store sets the results named absolute and squared.
func (s stepSums) store() {
	total := func(parts []vector, name string) {
		if !s.wide() {
			asm.VADDPD(parts[1], parts[0], parts[0])
		}
		sum := s.fold(parts[0])
		asm.VHADDPD(sum, sum, sum)
		asm.VMOVSD(sum, address(asm.Return(name)))
	}
	total(s.absolute, "absolute")
	total(s.squared, "squared")
}

// knotSums is the state of sumKnots.
type knotSums struct {
	stepSums
	slopes, at, height, isKnot register
	slope, change              vector // the last ones
	turns, least               vector
	from                       vector // of 32-bit words
	places                     operand.Mem
}

// sumKnots takes up to n knots, those before sample to: it stores the slope out of each, after slopes[0], and marks
// its sample, counted from sample from. It returns how many it took, how often the slope changes the other way than
// before, a rise being taken to come first, and whether any change is too small.
func sumKnots(set isa) {
	set.begin("sumKnots", "func(slopes *float64, at *int32, height *float64, isKnot *uint8, n, from, to int, "+
		"threshold float64) (absolute, squared float64, knots, turns, grazes int)")
	slopes, to, left, k, last := argument("slopes"), argument("to"), argument("n"), integer(0), newLabel("last")
	s := knotSums{
		newStepSums(set), slopes, argument("at"), argument("height"), argument("isKnot"),
		set.broadcast(at(slopes, 0)), set.zero(), set.zero(), set.constant(math.Inf(1)),
		avx2.convert(asm.VPBROADCASTD, param("from")), alignedLocal(4 * sumLanes),
	}
	spare := avx2.words(spareMark)
	while(left, sumLanes, func() {
		asm.CMPL(element(s.at, k, 4, sumLanes-1), to.As32())
		asm.JGE(last)
		asm.PREFETCHT0(element(s.height, k, 8, 256))
		asm.PREFETCHT0(element(s.at, k, 4, 256))
		s.block(k, avx2.load(element(s.at, k, 4, 0)), avx2.load(element(s.at, k, 4, 1)), spare, nil)
		asm.ADDQ(operand.U8(sumLanes), k)
		asm.SUBQ(operand.U8(sumLanes), left)
	})

	// The last block reads no knot that is not there, and counts none from sample to on.
	place(last)
	count := asm.XMM()
	asm.VMOVQ(left, count)
	lanes := avx2.table(func(pair int) uint64 { return uint64(2*pair+1)<<32 | uint64(2*pair) })
	there := avx2.apply(asm.VPCMPGTD, avx2.convert(asm.VPBROADCASTD, count), lanes)
	here := avx2.apply(variadic(asm.VPMASKMOVD), there, element(s.at, k, 4, 0))
	next := avx2.apply(variadic(asm.VPMASKMOVD), there, element(s.at, k, 4, 1))
	taken := avx2.apply(asm.VANDPS, there, avx2.apply(asm.VPCMPGTD, avx2.convert(asm.VPBROADCASTD, param("to")), here))
	asm.VBLENDVPS(taken, here, avx2.words(math.MaxInt32), here)
	s.block(k, here, next, spare, taken)
	asm.VMOVMSKPS(taken, left.As32())
	asm.POPCNTQ(left, left)
	asm.ADDQ(left, k)

	s.store()
	asm.Store(k, asm.Return("knots"))
	asm.VMOVQ(s.sumOfIntegers(s.turns), address(asm.Return("turns")))
	asm.Store(s.bits(s.compare(s.least, lessOrEqual, s.broadcastArgument("threshold"))), asm.Return("grazes"))
	finish()
}

// block takes eight knots from k on, given their times and those of the next ones. taken, unless nil, says which count.
func (s knotSums) block(k register, here, next, spare, taken vector) {
	asm.VMOVDQU(avx2.apply(asm.VPMINUD, avx2.apply(asm.VPSUBD, here, s.from), spare), s.places)
	runs := avx2.apply(asm.VPSUBD, next, here)
	for lane := 0; lane < sumLanes; lane += s.lanes {
		var counts op
		only := func(x vector) vector { return x }
		if taken != nil {
			counts = s.signs(s.convert(asm.VPMOVSXDQ, s.wordsFrom(taken, lane)))
			only = func(x vector) vector { return s.keep(counts, x) }
		}
		rise := s.sub(s.read(element(s.height, k, 8, lane+1), counts), s.read(element(s.height, k, 8, lane), counts))
		slope := only(s.apply(asm.VDIVPD, rise, s.convert(asm.VCVTDQ2PD, s.wordsFrom(runs, lane))))
		asm.VMOVUPD(slope, element(s.slopes, k, 8, lane+1))
		s.add(lane, rise, s.apply(asm.VMULPD, rise, slope))
		change := s.sub(slope, s.preceding(s.slope, slope))
		turned := s.apply(asm.VPSRLQ, s.apply(asm.VXORPD, change, s.preceding(s.change, change)), operand.U8(63))
		asm.VPADDQ(only(turned), s.turns, s.turns)
		size := s.apply(asm.VANDPD, change, s.magnitude)
		if taken != nil {
			size = s.choose(counts, size, s.least)
		}
		asm.VMINPD(size, s.least, s.least)
		asm.VMOVAPD(slope, s.slope)
		asm.VMOVAPD(change, s.change)
	}
	for lane := range sumLanes {
		sample := asm.GP64()
		asm.MOVL(s.places.Offset(4*lane), sample.As32())
		asm.MOVB(operand.U8(1), element(s.isKnot, sample, 1, 0))
	}
}

// wordsFrom returns, of eight 32-bit words, those of the vector that starts at a lane.
func (s isa) wordsFrom(words vector, lane int) register {
	if lane == 0 {
		return s.half(words)
	}
	upper := asm.XMM()
	asm.VEXTRACTI128(operand.U8(1), words, upper)
	return upper
}

func (s isa) sumOfIntegers(v vector) register {
	sum, upper := s.foldBy(asm.VPADDQ, v), asm.XMM()
	asm.VPUNPCKHQDQ(sum, sum, upper)
	asm.VPADDQ(upper, sum, sum)
	return sum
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

// sumResidualSteps sums n steps. The marks must be those of the samples from 1 on, and slopes[0] the first step's slope.
func sumResidualSteps(s isa) {
	s.begin("sumResidualSteps", "func(x, slopes *float64, isKnot *uint8, n int) (absolute, squared float64)")
	x, slopes, isKnot, left := argument("x"), argument("slopes"), argument("isKnot"), argument("n")
	sums, nextSlopes := newStepSums(s), s.slopesByMarks(slopes)
	add := func(lane int, step vector) { sums.add(lane%sumLanes, step, s.apply(asm.VMULPD, step, step)) }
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
