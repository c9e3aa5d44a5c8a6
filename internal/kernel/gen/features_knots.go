package main

import (
	"cmp"
	"math"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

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
	spare, closeBlock := avx2.words(spareMark), s.closeBlocks()
	while(left, sumLanes, func() {
		asm.CMPL(element(s.at, k, 4, sumLanes-1), to.As32())
		asm.JGE(last)
		asm.PREFETCHT0(element(s.height, k, 8, 256))
		here, summed := avx2.load(element(s.at, k, 4, 0)), newLabel("summed")
		runs := avx2.apply(asm.VPSUBD, avx2.load(element(s.at, k, 4, 1)), here)
		closeBlock(k, here, runs, summed)
		s.mark(here, spare)
		s.block(k, s.inverses(runs), nil)
		place(summed)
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
	s.mark(here, spare)
	s.block(k, s.inverses(avx2.apply(asm.VPSUBD, next, here)), taken)
	asm.VMOVMSKPS(taken, left.As32())
	asm.POPCNTQ(left, left)
	asm.ADDQ(left, k)

	s.store()
	asm.Store(k, asm.Return("knots"))
	asm.VMOVQ(s.sumOfIntegers(s.turns), address(asm.Return("turns")))
	asm.Store(s.bits(s.compare(s.least, lessOrEqual, s.broadcastArgument("threshold"))), asm.Return("grazes"))
	finish()
}

// inverses returns a source of one over each of eight runs, by first lane.
func (s knotSums) inverses(runs vector) func(lane int) vector {
	return func(lane int) vector {
		return s.apply(asm.VDIVPD, s.constant(1), s.convert(asm.VCVTDQ2PD, s.wordsFrom(runs, lane)))
	}
}

// closeBlocks returns AVX-512's way with eight knots that lie close together, which needs no division and marks them
// at once. It goes to summed if they do.
func (s knotSums) closeBlocks() func(k register, here, runs vector, summed operand.LabelRef) {
	if !s.wide() {
		return func(register, vector, vector, operand.LabelRef) {}
	}
	const longestRun = 2 * sumLanes
	tables := times(2, func(half int) vector {
		return s.table(func(lane int) uint64 { return math.Float64bits(1 / float64(cmp.Or(half*s.lanes+lane, longestRun))) })
	})
	bit, marks := avx2.words(1), avx2.words(0x01010101)
	return func(k register, here, runs vector, summed operand.LabelRef) {
		first, span, apart := asm.GP64(), asm.GP64(), newLabel("apart")
		asm.MOVL(element(s.at, k, 4, 0), first.As32())
		asm.MOVL(element(s.at, k, 4, sumLanes), span.As32())
		asm.SUBL(first.As32(), span.As32())
		asm.CMPL(span.As32(), operand.U8(longestRun+sumLanes-1))
		asm.JHI(apart)

		// Each knot gives a bit, and their union is the mask of the marks.
		asm.VMOVDQU(avx2.apply(asm.VPROLVD, bit, here), s.places)
		bits, upper, mask := load(s.places), asm.GP64(), asm.K()
		for pair := 1; pair < sumLanes/2; pair++ {
			asm.ORQ(s.places.Offset(8*pair), bits)
		}
		asm.RORXQ(operand.U8(32), bits, upper)
		asm.ORQ(upper, bits)
		asm.MOVL(first.As32(), span.As32())
		asm.ANDL(operand.U8(31), span.As32())
		asm.SHRXQ(span, bits, bits)
		asm.KMOVD(bits.As32(), mask)
		marked := asm.YMM()
		asm.VMOVDQU8_Z(marks, mask, marked)
		asm.SUBQ(param("from"), first)
		asm.ANDQ(imm(section-1), first)
		asm.VMOVDQU(marked, element(s.isKnot, first, 1, 0))

		inverses := s.convert(asm.VPMOVZXDQ, runs)
		asm.VPERMI2PD(tables[1], tables[0], inverses)
		s.block(k, func(int) vector { return inverses }, nil)
		asm.JMP(summed)
		place(apart)
	}
}

// mark marks eight knots, given their times. Those beyond the section go to the spare mark.
func (s knotSums) mark(here, spare vector) {
	asm.VMOVDQU(avx2.apply(asm.VPMINUD, avx2.apply(asm.VPSUBD, here, s.from), spare), s.places)
	for lane := range sumLanes {
		sample := asm.GP64()
		asm.MOVL(s.places.Offset(4*lane), sample.As32())
		asm.MOVB(operand.U8(1), element(s.isKnot, sample, 1, 0))
	}
}

// block sums eight knots from k on. taken, unless nil, says which count.
func (s knotSums) block(k register, inverses func(lane int) vector, taken vector) {
	for lane := 0; lane < sumLanes; lane += s.lanes {
		var counts op
		only := func(x vector) vector { return x }
		if taken != nil {
			counts = s.signs(s.convert(asm.VPMOVSXDQ, s.wordsFrom(taken, lane)))
			only = func(x vector) vector { return s.keep(counts, x) }
		}
		rise := s.sub(s.read(element(s.height, k, 8, lane+1), counts), s.read(element(s.height, k, 8, lane), counts))
		slope := only(s.apply(asm.VMULPD, rise, inverses(lane)))
		asm.VMOVUPD(slope, element(s.slopes, k, 8, lane+1))
		s.add(lane, rise, slope)
		change := s.sub(slope, s.preceding(s.slope, slope))
		turned := s.apply(asm.VPSRLQ, s.apply(asm.VXORPD, change, s.preceding(s.change, change)), operand.U8(63))
		asm.VPADDQ(only(turned), s.turns, s.turns)
		switch {
		case taken != nil:
			asm.VMINPD(s.choose(counts, s.apply(asm.VANDPD, change, s.magnitude), s.least), s.least, s.least)
		case s.wide():
			const leastSize = operand.U8(0b10_10)
			asm.VRANGEPD(leastSize, change, s.least, s.least)
		default:
			asm.VMINPD(s.apply(asm.VANDPD, change, s.magnitude), s.least, s.least)
		}
		asm.VMOVAPD(slope, s.slope)
		asm.VMOVAPD(change, s.change)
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
