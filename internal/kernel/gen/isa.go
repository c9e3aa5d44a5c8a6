package main

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// isa lets a kernel be written once, as expressions on vectors of float64.
// A mask is a vector in AVX2 and a mask register in AVX-512.
type isa struct {
	name  string
	lanes int
}

var avx2, avx512 = isa{"AVX2", 4}, isa{"AVX512", 8}

type (
	op       = operand.Op
	vector   = reg.VecVirtual
	register = reg.Register
)

// Predicates of VCMPPD. All are false for NaN.
const (
	equal       = 0x00
	less        = 0x11
	lessOrEqual = 0x12
)

func (s isa) wide() bool { return s.lanes == 8 }

func (s isa) vector() vector {
	if s.wide() {
		return asm.ZMM()
	}
	return asm.YMM()
}

// apply emits an instruction into a new register. Operands are in the order of Intel's manual.
func (s isa) apply(instruction func(...op), x, y op) vector {
	result := s.vector()
	instruction(y, x, result)
	return result
}

// variadic lets apply take an instruction that has no masked form.
func variadic(instruction func(x, y, result op)) func(...op) {
	return func(ops ...op) { instruction(ops[0], ops[1], ops[2]) }
}

func (s isa) convert(instruction func(...op), x op) vector {
	result := s.vector()
	instruction(x, result)
	return result
}

func (s isa) load(x op) vector   { return s.convert(asm.VMOVUPD, x) }
func (s isa) sub(x, y op) vector { return s.apply(asm.VSUBPD, x, y) }

func (s isa) broadcast(x op) vector { return s.convert(asm.VBROADCASTSD, x) }

func (s isa) constant(v float64) vector { return s.bitPattern(math.Float64bits(v)) }

func (s isa) bitPattern(bits uint64) vector { return s.broadcast(readOnly(bits)) }

// table returns a vector of the given bits for each lane.
func (s isa) table(bits func(lane int) uint64) vector {
	return s.load(readOnly(times(s.lanes, bits)...))
}

// bytesOf returns a register that starts with eight given bytes and is 0 after them.
func bytesOf(bits uint64) vector {
	r, x := asm.GP64(), asm.XMM()
	asm.MOVQ(operand.U64(bits), r)
	asm.VMOVQ(r, x)
	return x
}

// compare returns the mask of x predicate y.
func (s isa) compare(x op, predicate uint8, y op) op {
	var mask op = asm.K()
	if !s.wide() {
		mask = asm.YMM()
	}
	asm.VCMPPD(operand.U8(predicate), y, x, mask)
	return mask
}

// negative returns a mask of the negative bytes in memory, good for choose only.
func (s isa) negative(bytes operand.Mem) op {
	return s.signs(s.convert(asm.VPMOVSXBQ, bytes))
}

// signs returns a mask of the lanes whose top bit is set, good for choose and bits.
func (s isa) signs(x vector) op {
	if !s.wide() {
		return x
	}
	mask := asm.K()
	asm.VPMOVQ2M(x, mask)
	return mask
}

// half returns the lower half of a vector, which holds 32 bits a lane.
func (s isa) half(v vector) register {
	if s.wide() {
		return v.AsY()
	}
	return v.AsX()
}

func (s isa) choose(mask, ifSet, otherwise op) vector {
	result := s.vector()
	if s.wide() {
		asm.VBLENDMPD(ifSet, otherwise, mask, result)
	} else {
		asm.VBLENDVPD(mask, ifSet, otherwise, result)
	}
	return result
}

// keep returns x where the mask is set and 0 elsewhere.
func (s isa) keep(mask, x op) vector {
	if !s.wide() {
		return s.apply(asm.VANDPD, mask, x)
	}
	result := s.vector()
	asm.VMOVAPD_Z(x, mask, result)
	return result
}

// bits returns a mask as an integer, a bit a lane.
func (s isa) bits(mask op) reg.GPVirtual {
	r := asm.GP64()
	if s.wide() {
		asm.KMOVB(mask, r.As32())
	} else {
		asm.VMOVMSKPD(mask, r.As32())
	}
	return r
}

// broadcastArgument returns a float64 argument in every lane.
func (s isa) broadcastArgument(name string) vector {
	return s.broadcast(asm.Load(asm.Param(name), asm.XMM()))
}

// bytes returns the size of n vectors.
func (s isa) bytes(n int) int { return 8 * s.lanes * n }

func (s isa) zero() vector {
	v := s.vector()
	asm.VXORPD(v, v, v)
	return v
}

func (s isa) zeros(n int) []vector {
	return times(n, func(int) vector { return s.zero() })
}

// mask returns the mask of the first count lanes, 0 ≤ count ≤ lanes.
func (s isa) mask(count register) op {
	bits := asm.GP64()
	if s.wide() {
		k := asm.K()
		asm.XORQ(bits, bits)
		asm.BTSQ(count, bits)
		asm.DECQ(bits)
		asm.KMOVW(bits.As32(), k)
		return k
	}
	table, v := asm.GP64(), asm.YMM()
	asm.LEAQ(masks, table)
	asm.MOVQ(count, bits)
	asm.NEGQ(bits)
	asm.VMOVUPD(operand.Mem{Base: table, Index: bits, Scale: 8, Disp: 32}, v)
	return v
}

// lastMask returns the mask of the last vector of count ≥ 1 values.
func (s isa) lastMask(count op) op {
	used := load(count)
	asm.DECQ(used)
	asm.ANDQ(imm(s.lanes-1), used)
	asm.INCQ(used)
	return s.mask(used)
}

// read loads a vector. Lanes outside the mask, if there is one, are zero and touch no memory.
func (s isa) read(from operand.Mem, mask op) vector {
	if mask == nil {
		return s.load(from)
	}
	v := s.vector()
	if s.wide() {
		asm.VMOVUPD_Z(from, mask, v)
	} else {
		asm.VMASKMOVPD(from, mask, v)
	}
	return v
}

func (s isa) write(v vector, to operand.Mem, mask op) {
	switch {
	case mask == nil:
		asm.VMOVUPD(v, to)
	case s.wide():
		asm.VMOVUPD(v, mask, to)
	default:
		asm.VMASKMOVPD(v, mask, to)
	}
}

// fold adds the halves of v until two lanes are left.
func (s isa) fold(v vector) register { return s.foldBy(asm.VADDPD, v) }

func (s isa) foldBy(add func(...op), v vector) register {
	upper := asm.YMM()
	if s.wide() {
		asm.VEXTRACTF64X4(operand.U8(1), v, upper)
		add(upper, v.AsY(), v.AsY())
	}
	asm.VEXTRACTF128(operand.U8(1), v.AsY(), upper.AsX())
	add(upper.AsX(), v.AsX(), v.AsX())
	return v.AsX()
}

// returnSum returns the sum of v's lanes.
func (s isa) returnSum(v vector) {
	s.storeSum(v, asm.ReturnIndex(0))
	finish()
}

func (s isa) storeSum(v vector, result gotypes.Component) {
	sum := s.fold(v)
	asm.VHADDPD(sum, sum, sum)
	asm.VMOVSD(sum, address(result))
}
