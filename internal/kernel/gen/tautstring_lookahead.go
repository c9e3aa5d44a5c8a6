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

	leastDepth = 4
	mostDepth  = 1<<distanceBits - 1

	room = stretch + 64
)

// search holds a stretch in single precision.
type search struct {
	isa
	steps, at, side, height, n, depth register
	heights, times, inverses          operand.Mem
}

// lookAhead takes each of n contacts as an apex, a lane each, and stores how far on the next knot is, or 0
// if depth contacts do not decide that. It returns the heights' reach, which must be finite for that to hold.
// Where every sample is a contact, they are even: all lanes have one run, and need no division.
func lookAhead(set isa) {
	set.begin("lookAhead",
		"func(steps *uint8, at *int32, side *int8, height *float64, n, depth int, even bool) (size float32)")
	s := search{
		set, argument("steps"), argument("at"), argument("side"), argument("height"), argument("n"), argument("depth"),
		alignedLocal(4 * room), alignedLocal(4 * room), asm.AllocLocal(4 << distanceBits),
	}
	end, done := asm.GP64(), newLabel("done")
	asm.LEAQ(element(s.n, s.depth, 1, 0), end)
	unit := s.unit(s.narrowHeights(end))
	ifSet("even", func() {
		s.narrowTimes(imm(1<<distanceBits), unit)
		for d := 0; d < 1<<distanceBits; d += 2 * s.lanes {
			inverses := s.apply(asm.VDIVPS, s.words(math.Float32bits(-1)), s.times.Offset(4*d))
			asm.VMOVUPS(inverses, s.inverses.Offset(4*d))
		}
		s.eachApex(false, func(fall, _ vector, distance int) vector {
			return s.apply(asm.VMULPS, fall, s.convert(asm.VBROADCASTSS, s.inverses.Offset(4*distance)))
		})
		asm.JMP(done)
	})
	s.narrowTimes(end, unit)
	s.eachApex(true, func(fall, run vector, _ int) vector { return s.apply(asm.VDIVPS, fall, run) })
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
	below, magnitude := s.sub(s.zero(), s.broadcast(at(s.height, 0))), s.words(math.MaxInt32)
	largest, k := s.words(math.Float32bits(0x1p-60)), integer(0)
	countUp("heights", k, 2*s.lanes, end, func() {
		halves := times(2, func(i int) vector {
			v := s.apply(asm.VADDPD, below, element(s.height, k, 8, i*s.lanes))
			if s.wide() {
				asm.VCVTPD2PS(v, s.half(v))
			} else {
				asm.VCVTPD2PSY(v, s.half(v))
			}
			return v
		})
		narrow := s.vector()
		if s.wide() {
			asm.VINSERTF64X4(operand.U8(1), s.half(halves[1]), halves[0], narrow)
		} else {
			asm.VINSERTF128(operand.U8(1), s.half(halves[1]), halves[0], narrow)
		}
		asm.VMOVUPS(narrow, s.heights.Idx(k, 4))
		asm.VPMAXSD(s.apply(asm.VANDPS, narrow, magnitude), largest, largest) // as integers, by which NaN is the largest
	})
	s.foldBy(asm.VPMAXSD, largest)
	other := asm.XMM()
	for _, shuffle := range []uint8{0b01_00_11_10, 0b10_11_00_01} {
		asm.VPSHUFD(operand.U8(shuffle), largest.AsX(), other)
		asm.VPMAXSD(other, largest.AsX(), largest.AsX())
	}
	asm.VMOVSS(largest.AsX(), address(asm.Return("size")))
	return s.convert(asm.VBROADCASTSS, largest.AsX())
}

// unit returns the power of two by which times are scaled, to give slopes their unit.
func (s search) unit(size vector) vector {
	power := s.apply(asm.VANDPS, size, s.words(math.Float32bits(float32(math.Inf(1)))))
	return s.apply(asm.VMULPS, power, s.words((127-heightBits+1)<<23))
}

// narrowTimes stores the times less the first.
func (s search) narrowTimes(end op, unit vector) {
	first, k := s.convert(asm.VPBROADCASTD, at(s.at, 0)), integer(0)
	countUp(string(newLabel("times")), k, 2*s.lanes, end, func() {
		whole := s.apply(asm.VPSUBD, s.load(element(s.at, k, 4, 0)), first)
		asm.VMOVUPS(s.apply(asm.VMULPS, s.convert(asm.VCVTDQ2PS, whole), unit), s.times.Idx(k, 4))
	})
}

// slopeRule gives the slope to the contacts at a distance, from the fall to them and, if it is timed, less the run.
type slopeRule func(fall, run vector, distance int) vector

// eachApex fills the table. AVX-512 has the registers for two vectors of apexes, which fill each other's waits.
func (s search) eachApex(timed bool, slope slopeRule) {
	distances, highest, lowest := s.words(mostDepth), s.words(1<<30), s.words(3<<30)
	lean, first, vectors := s.leans(), integer(0), s.lanes/avx2.lanes
	countUp(string(newLabel("apexes")), first, 2*s.lanes*vectors, s.n, func() {
		all := times(vectors, func(v int) apexes {
			i := asm.GP64()
			asm.LEAQ(at(first, 2*s.lanes*v), i)
			return s.apexesAt(i, timed, s.load(highest), s.load(lowest))
		})
		countDown(s.depth, leastDepth, mostDepth, func(distance int) {
			for _, a := range all {
				exact := slope(a.falls(distance), a.runs(distance), distance)
				whole, lower := s.apply(asm.VANDNPS, distances, s.convert(asm.VCVTTPS2DQ, exact)), a.isLower(distance)
				s.bound(a.high, s.apply(asm.VPADDD, whole, lean[distance]), lower)
				s.bound(a.low, s.apply(asm.VPSUBD, whole, lean[distance]), lower)
			}
		})
		for _, a := range all {
			s.storeAgreed(s.apply(asm.VANDPS, a.high, distances), s.apply(asm.VPADDD, a.high, a.low), distances, a.i)
		}
	})
}

// apexes is a vector of them, from contact i on, with its two slopes.
type apexes struct {
	i           register
	high, low   vector
	falls, runs func(distance int) vector
	isLower     func(distance int) op
}

func (s search) apexesAt(i register, timed bool, high, low vector) apexes {
	// The next stretch, while this one keeps the arithmetic busy.
	for line := 0; line < 2*s.lanes; line += 8 {
		asm.PREFETCHT0(element(s.height, i, 8, room+line))
	}
	asm.PREFETCHT0(element(s.at, i, 4, room))
	a := apexes{i, high, low, s.differences(s.heights.Idx(i, 4)), func(int) vector { return nil }, s.lowerWall(i)}
	if timed {
		a.runs = s.differences(s.times.Idx(i, 4))
	}
	return a
}

// differences returns a source of the values at start less those at a distance.
func (s search) differences(start operand.Mem) func(distance int) vector {
	here := s.load(start)
	return func(distance int) vector { return s.apply(asm.VSUBPS, here, start.Offset(4*distance)) }
}

// leans returns the bias at each distance, in registers if there are enough.
func (s search) leans() []op {
	return times(mostDepth+1, func(distance int) op {
		word := uint64(bias*distance) * (1<<32 + 1)
		if s.wide() {
			return s.bitPattern(word)
		}
		return readOnly(word, word, word, word)
	})
}

// lowerWall returns a source of masks, of the contacts at a distance from those at i that are on the lower wall.
func (s search) lowerWall(i register) func(distance int) op {
	if !s.wide() {
		return func(distance int) op { return s.convert(asm.VPMOVSXBD, element(s.side, i, 1, distance)) }
	}
	all := asm.K()
	asm.VPMOVB2M(avx2.load(element(s.side, i, 1, 0)), all)
	return func(distance int) op {
		mask := asm.K()
		asm.KSHIFTRD(operand.U8(distance), all, mask)
		return mask
	}
}

// bound keeps a slope under a limit, or over it where the mask is set.
func (s search) bound(slope, limit vector, isFloor op) {
	if s.wide() {
		capped := s.apply(asm.VPMINSD, slope, limit)
		asm.VPMAXSD(limit, slope, isFloor, capped)
		asm.VMOVAPS(capped, slope)
		return
	}
	asm.VBLENDVPS(isFloor, s.apply(asm.VPMAXSD, slope, limit), s.apply(asm.VPMINSD, slope, limit), slope)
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
