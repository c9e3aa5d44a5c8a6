package main

import (
	"math"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// isa lets a kernel be written once, as expressions on vectors of float64.
// A mask is a vector in AVX2 and a mask register in AVX-512.
type isa struct {
	name  string
	lanes int
}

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

func (a isa) wide() bool { return a.lanes == 8 }

func (a isa) begin(name, signature string) {
	asm.TEXT(name+a.name, 0, signature)
	asm.Pragma("noescape")
}

func finish() {
	asm.VZEROUPPER()
	asm.RET()
}

func argument(name string) reg.Register { return asm.Load(asm.Param(name), asm.GP64()) }

func integer(value int32) reg.GPVirtual {
	r := asm.GP64()
	asm.MOVQ(operand.I32(value), r)
	return r
}

// element addresses base[index+offset] for elements of the given size.
func element(base, index reg.Register, size, offset int) operand.Mem {
	return operand.Mem{Base: base, Index: index, Scale: uint8(size), Disp: size * offset}
}

// repeat runs body while index, which grows by stride, is below end. It runs at least once.
func repeat(label string, index reg.Register, stride int, end op, body func()) {
	asm.Label(label)
	body()
	asm.ADDQ(operand.U8(stride), index)
	asm.CMPQ(index, end)
	asm.JL(operand.LabelRef(label))
}

func (a isa) vector() vector {
	if a.wide() {
		return asm.ZMM()
	}
	return asm.YMM()
}

// apply emits an instruction into a new register. Operands are in the order of Intel's manual.
func (a isa) apply(instruction func(...op), x, y op) vector {
	result := a.vector()
	instruction(y, x, result)
	return result
}

func (a isa) convert(instruction func(...op), x op) vector {
	result := a.vector()
	instruction(x, result)
	return result
}

func (a isa) load(x op) vector   { return a.convert(asm.VMOVUPD, x) }
func (a isa) sub(x, y op) vector { return a.apply(asm.VSUBPD, x, y) }

func (a isa) constant(v float64) vector { return a.bitPattern(math.Float64bits(v)) }

func (a isa) bitPattern(bits uint64) vector {
	return a.convert(asm.VBROADCASTSD, bytesOf(bits))
}

// bytesOf returns a register that starts with eight given bytes and is 0 after them.
func bytesOf(bits uint64) vector {
	r, x := asm.GP64(), asm.XMM()
	asm.MOVQ(operand.U64(bits), r)
	asm.VMOVQ(r, x)
	return x
}

// compare returns the mask of x predicate y.
func (a isa) compare(x op, predicate uint8, y op) op {
	var mask op = asm.K()
	if !a.wide() {
		mask = asm.YMM()
	}
	asm.VCMPPD(operand.U8(predicate), y, x, mask)
	return mask
}

// negative returns a mask of the negative bytes in memory, good for choose only.
func (a isa) negative(bytes operand.Mem) op {
	widened := a.convert(asm.VPMOVSXBQ, bytes)
	if !a.wide() {
		return widened
	}
	mask := asm.K()
	asm.VPMOVQ2M(widened, mask)
	return mask
}

func (a isa) choose(mask, ifSet, otherwise op) vector {
	result := a.vector()
	if a.wide() {
		asm.VBLENDMPD(ifSet, otherwise, mask, result)
	} else {
		asm.VBLENDVPD(mask, ifSet, otherwise, result)
	}
	return result
}

// keep returns x where the mask is set and 0 elsewhere.
func (a isa) keep(mask, x op) vector {
	if !a.wide() {
		return a.apply(asm.VANDPD, mask, x)
	}
	result := a.vector()
	asm.VMOVAPD_Z(x, mask, result)
	return result
}

// bits returns a mask as an integer, a bit a lane.
func (a isa) bits(mask op) reg.GPVirtual {
	r := asm.GP64()
	if a.wide() {
		asm.KMOVB(mask, r.As32())
	} else {
		asm.VMOVMSKPD(mask, r.As32())
	}
	return r
}

// storeBytes stores whole numbers from −128 to 127, a byte a lane.
func (a isa) storeBytes(values vector, to operand.Mem) {
	if a.wide() {
		integers := asm.YMM()
		asm.VCVTTPD2DQ(values, integers)
		asm.VPMOVDB(integers, to)
		return
	}
	x := asm.XMM()
	asm.VCVTTPD2DQY(values, x)
	asm.VPACKSSDW(x, x, x)
	asm.VPACKSSWB(x, x, x)
	asm.VMOVD(x, to)
}

// argument returns a float64 argument in every lane.
func (a isa) argument(name string) vector {
	return a.convert(asm.VBROADCASTSD, asm.Load(asm.Param(name), asm.XMM()))
}
