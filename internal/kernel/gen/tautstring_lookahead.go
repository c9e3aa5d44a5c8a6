package main

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// The next knot is sought in single precision, yet is the one that exact arithmetic gives, or else unknown.
//
// Going from the farthest contact to the nearest, each upper one caps the slope out of the apex and each
// lower one props it. Two slopes go through that: one starts at +∞ and counts farther contacts as steeper
// by a bias, the other does the opposite. If both end at one contact, it wins by more than all rounding.
const (
	// Slopes are whole numbers, in a unit that keeps heights under 2^27. Rounding moves two of them
	// apart by at most 2·8·2^(27−24), and the distance in their last bits by 17 more.
	heightBits   = 27
	distanceBits = 4
	bias         = 10<<distanceBits + 1 // for each contact of distance

	room = stretch + 64
)

// search holds a stretch in single precision.
type search struct {
	isa
	steps, at, side, height, n, depth register
	heights, times, biases, inverses  operand.Mem
}

// lookAhead takes each of n contacts as an apex, a lane each, and stores how far on the next knot is, or 0
// if depth contacts do not decide that. It returns the heights' reach, which must be finite for that to hold.
func lookAhead(set isa) {
	set.begin("lookAhead", "func(steps *uint8, at *int32, side *int8, height *float64, n, depth int) (size float32)")
	s := search{
		set, argument("steps"), argument("at"), argument("side"), argument("height"), argument("n"), argument("depth"),
		alignedLocal(4 * room), alignedLocal(4 * room), asm.AllocLocal(4 << distanceBits), asm.AllocLocal(4 << distanceBits),
	}
	end := asm.GP64()
	asm.LEAQ(element(s.n, s.depth, 1, 0), end)
	s.narrowTimes(end, s.narrowHeights(end))

	// Where every sample is a contact, all lanes have one run, and need no division.
	span, apart, done := asm.GP64(), newLabel("apart"), newLabel("done")
	asm.MOVL(element(s.at, end, 4, 0), span.As32())
	asm.SUBL(at(s.at, 0), span.As32())
	asm.CMPQ(span, end)
	asm.JNE(apart)
	for d := 0; d < 1<<distanceBits; d += 2 * s.lanes {
		inverses := s.apply(asm.VDIVPS, s.words(math.Float32bits(-1)), s.times.Offset(4*d))
		asm.VMOVUPS(inverses, s.inverses.Offset(4*d))
	}
	s.eachApex(func(fall vector, _ vector, _, distance register) vector {
		return s.apply(asm.VMULPS, fall, s.convert(asm.VBROADCASTSS, s.inverses.Idx(distance, 4)))
	})
	asm.JMP(done)
	place(apart)
	s.eachApex(func(fall vector, time vector, j, _ register) vector {
		return s.apply(asm.VDIVPS, fall, s.apply(asm.VSUBPS, time, s.times.Idx(j, 4)))
	})
	place(done)
	shortenWays(s.steps, s.n)
	finish()
}

// alignedLocal returns stack space that starts a cache line.
func alignedLocal(size int) operand.Mem {
	start := asm.GP64()
	asm.LEAQ(asm.AllocLocal(size+64).Offset(63), start)
	asm.ANDQ(operand.I8(-64), start)
	return at(start, 0)
}

// words returns 32 bits in every place.
func (s isa) words(bits uint32) vector { return s.bitPattern(uint64(bits) * (1<<32 + 1)) }

// narrowHeights stores the heights less the first, and returns the largest size among them in every lane.
func (s search) narrowHeights(end register) vector {
	first, magnitude, largest := s.broadcast(at(s.height, 0)), s.words(math.MaxInt32), s.words(math.Float32bits(0x1p-60))
	k := integer(0)
	countUp("heights", k, s.lanes, end, func() {
		narrow := s.half(s.vector())
		if wide := s.sub(s.load(element(s.height, k, 8, 0)), first); s.wide() {
			asm.VCVTPD2PS(wide, narrow)
		} else {
			asm.VCVTPD2PSY(wide, narrow)
		}
		asm.VMOVUPS(narrow, s.heights.Idx(k, 4))
		asm.VPAND(s.half(magnitude), narrow, narrow)
		asm.VPMAXSD(narrow, s.half(largest), s.half(largest)) // as integers, by which NaN is the largest
	})
	other := asm.XMM()
	if s.wide() {
		asm.VEXTRACTI128(operand.U8(1), largest.AsY(), other)
		asm.VPMAXSD(other, largest.AsX(), largest.AsX())
	}
	for _, shuffle := range []uint8{0b01_00_11_10, 0b10_11_00_01} {
		asm.VPSHUFD(operand.U8(shuffle), largest.AsX(), other)
		asm.VPMAXSD(other, largest.AsX(), largest.AsX())
	}
	asm.VMOVSS(largest.AsX(), address(asm.Return("size")))
	return s.convert(asm.VBROADCASTSS, largest.AsX())
}

// narrowTimes stores the times less the first, scaled by a power of two to give slopes their unit.
func (s search) narrowTimes(end register, size vector) {
	power := s.apply(asm.VANDPS, size, s.words(math.Float32bits(float32(math.Inf(1)))))
	unit := s.apply(asm.VMULPS, power, s.words(math.Float32bits(math.Float32frombits((127-heightBits+1)<<23))))
	first, k := s.convert(asm.VPBROADCASTD, at(s.at, 0)), integer(0)
	countUp("times", k, 2*s.lanes, end, func() {
		whole := s.apply(asm.VPSUBD, s.load(element(s.at, k, 4, 0)), first)
		asm.VMOVUPS(s.apply(asm.VMULPS, s.convert(asm.VCVTDQ2PS, whole), unit), s.times.Idx(k, 4))
	})
	for d := 0; d < 1<<distanceBits; d += 2 {
		pair := asm.GP64()
		asm.MOVQ(operand.U64(bias*(uint64(d+1)<<32+uint64(d))), pair)
		asm.MOVQ(pair, s.biases.Offset(4*d))
	}
}

// eachApex fills the table. slope is given the fall to contact j, which is at a distance from the apex.
func (s search) eachApex(slope func(fall, time vector, j, distance register) vector) {
	distances, highest, lowest := s.words(1<<distanceBits-1), s.words(1<<30), s.words(3<<30)
	i := integer(0)
	countUp(string(newLabel("apexes")), i, 2*s.lanes, s.n, func() {
		// The next stretch, while this one keeps the arithmetic busy.
		for line := 0; line < 2*s.lanes; line += 8 {
			asm.PREFETCHT0(element(s.height, i, 8, room+line))
		}
		asm.PREFETCHT0(element(s.at, i, 4, room))
		asm.PREFETCHT0(element(s.side, i, 1, room))
		height, time := s.load(s.heights.Idx(i, 4)), s.load(s.times.Idx(i, 4))
		high, low, isLower := s.load(highest), s.load(lowest), s.lowerWall(i)
		j, distance := asm.GP64(), load(s.depth)
		repeat(distance, func() {
			asm.LEAQ(element(i, distance, 1, 0), j)
			exact := slope(s.apply(asm.VSUBPS, height, s.heights.Idx(j, 4)), time, j, distance)
			whole := s.apply(asm.VANDNPS, distances, s.convert(asm.VCVTTPS2DQ, exact))
			lean, lower := s.convert(asm.VPBROADCASTD, s.biases.Idx(distance, 4)), isLower(j, distance)
			s.bound(high, s.apply(asm.VPADDD, whole, lean), lower)
			s.bound(low, s.apply(asm.VPSUBD, whole, lean), lower)
		})
		s.storeAgreed(s.apply(asm.VANDPS, high, distances), s.apply(asm.VPADDD, high, low), distances, i)
	})
}

// lowerWall returns a source of masks, of the contacts from j on that are on the lower wall.
func (s search) lowerWall(i register) func(j, distance register) op {
	if !s.wide() {
		return func(j, _ register) op { return s.convert(asm.VPMOVSXBD, element(s.side, j, 1, 0)) }
	}
	mask, bits := asm.K(), asm.GP64()
	asm.VPMOVB2M(s.load(element(s.side, i, 1, 0)), mask)
	asm.KMOVQ(mask, bits)
	return func(_, distance register) op {
		mask, shifted := asm.K(), asm.GP64()
		asm.SHRXQ(distance, bits, shifted)
		asm.KMOVW(shifted.As32(), mask)
		return mask
	}
}

// bound keeps a slope under a limit, or over it where the mask is set.
func (s search) bound(slope, limit vector, isFloor op) {
	capped := s.apply(asm.VPMINSD, slope, limit)
	if s.wide() {
		asm.VPMAXSD(limit, slope, isFloor, capped)
		asm.VMOVAPS(capped, slope)
		return
	}
	asm.VBLENDVPS(isFloor, s.apply(asm.VPMAXSD, slope, limit), capped, slope)
}

// storeAgreed stores the steps whose two slopes' distances cancel in their sum, and 0 for the others.
func (s search) storeAgreed(step, sum, distances vector, i register) {
	if s.wide() {
		agreed, bytes := asm.K(), asm.XMM()
		asm.VPTESTNMD(sum, distances, agreed)
		asm.VPMOVDB_Z(step, agreed, bytes)
		asm.VMOVDQU(bytes, element(s.steps, i, 1, 0))
		return
	}
	step = s.apply(asm.VANDPS, step, s.apply(asm.VPCMPEQD, s.apply(asm.VANDPS, sum, distances), s.zero()))
	bytes := asm.XMM()
	asm.VEXTRACTI128(operand.U8(1), step, bytes)
	asm.VPACKSSDW(bytes, step.AsX(), bytes)
	asm.VPACKSSWB(bytes, bytes, bytes)
	asm.VMOVQ(bytes, element(s.steps, i, 1, 0))
}
