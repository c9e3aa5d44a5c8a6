// Command gen writes linalg's assembly kernels, once for AVX2 and once for
// AVX-512. portable.go says in Go what each of them does.
package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	build.Package("github.com/ecgpipe/ecgpipe/internal/kernel/linalg")
	build.ConstraintExpr("!purego")
	masks := build.GLOBL("masks", build.RODATA|build.NOPTR)
	for i := range 8 {
		build.DATA(8*i, operand.I64(i/4-1))
	}
	half := build.ConstData("half", operand.F64(0.5))
	for _, set := range []isa{{"AVX2", 4, 2, masks, half}, {"AVX512", 8, 4, masks, half}} {
		set.dot()
		set.addScaled()
		set.scale()
		set.strip()
		set.dotsAt()
		set.rotate()
		set.refine()
	}
	build.Generate()
}

// isa is an instruction set.
type isa struct {
	name         string
	lanes        int
	stripVectors int // the widest strip whose tile fits in the registers
	masks, half  operand.Mem
}

func (s isa) wide() bool { return s.lanes == 8 }

// bytes returns the size of n vectors.
func (s isa) bytes(n int) int { return 8 * s.lanes * n }

func (s isa) begin(name string) {
	build.Implement(name + s.name)
	build.Attributes(build.NOSPLIT)
}

func end() {
	build.VZEROUPPER()
	build.RET()
}

func (s isa) vector() reg.VecVirtual {
	if s.wide() {
		return build.ZMM()
	}
	return build.YMM()
}

func (s isa) zero() reg.VecVirtual {
	v := s.vector()
	build.VXORPD(v, v, v)
	return v
}

func (s isa) broadcast(from operand.Mem) reg.VecVirtual {
	v := s.vector()
	build.VBROADCASTSD(from, v)
	return v
}

// mask returns the mask of the first count lanes, 0 ≤ count ≤ lanes.
func (s isa) mask(count reg.Register) operand.Op {
	bits := build.GP64()
	if s.wide() {
		k := build.K()
		build.XORQ(bits, bits)
		build.BTSQ(count, bits)
		build.DECQ(bits)
		build.KMOVW(bits.As32(), k)
		return k
	}
	table, v := build.GP64(), build.YMM()
	build.LEAQ(s.masks, table)
	build.MOVQ(count, bits)
	build.NEGQ(bits)
	build.VMOVUPD(operand.Mem{Base: table, Index: bits, Scale: 8, Disp: 32}, v)
	return v
}

// lastMask returns the mask of the last vector of count ≥ 1 values.
func (s isa) lastMask(count operand.Op) operand.Op {
	used := load(count)
	build.DECQ(used)
	build.ANDQ(imm(s.lanes-1), used)
	build.INCQ(used)
	return s.mask(used)
}

// read loads a vector. Lanes outside the mask, if there is one, are zero and touch no memory.
func (s isa) read(from operand.Mem, mask operand.Op) reg.VecVirtual {
	v := s.vector()
	switch {
	case mask == nil:
		build.VMOVUPD(from, v)
	case s.wide():
		build.VMOVUPD_Z(from, mask, v)
	default:
		build.VMASKMOVPD(from, mask, v)
	}
	return v
}

func (s isa) write(v reg.VecVirtual, to operand.Mem, mask operand.Op) {
	switch {
	case mask == nil:
		build.VMOVUPD(v, to)
	case s.wide():
		build.VMOVUPD(v, mask, to)
	default:
		build.VMASKMOVPD(v, mask, to)
	}
}

// fold adds the halves of v until two lanes are left.
func (s isa) fold(v reg.VecVirtual) reg.Register {
	upper := build.YMM()
	if s.wide() {
		build.VEXTRACTF64X4(operand.U8(1), v, upper)
		build.VADDPD(upper, v.AsY(), v.AsY())
	}
	build.VEXTRACTF128(operand.U8(1), v.AsY(), upper.AsX())
	build.VADDPD(upper.AsX(), v.AsX(), v.AsX())
	return v.AsX()
}

// returnSum returns the sum of v's lanes.
func (s isa) returnSum(v reg.VecVirtual) {
	sum := s.fold(v)
	build.VHADDPD(sum, sum, sum)
	build.VMOVSD(sum, address(build.ReturnIndex(0)))
	end()
}

func imm(n int) operand.Constant { return operand.I32(n) }

func address(c gotypes.Component) operand.Mem {
	basic, err := c.Resolve()
	if err != nil {
		panic(err)
	}
	return basic.Addr
}

func param(name string) operand.Mem { return address(build.Param(name)) }

func base(slice string) reg.GPVirtual { return load(address(build.Param(slice).Base())) }

func field(pointer, name string) gotypes.Component {
	return build.Dereference(build.Param(pointer)).Field(name)
}

func loadField(pointer, name string) reg.GPVirtual { return load(address(field(pointer, name))) }

// loadStep loads a step between float64 values, in bytes.
func loadStep(pointer, name string) reg.GPVirtual {
	step := loadField(pointer, name)
	build.SHLQ(operand.U8(3), step)
	return step
}

func load(from operand.Op) reg.GPVirtual {
	r := build.GP64()
	build.MOVQ(from, r)
	return r
}

// spill moves a value to the stack, to spare a register.
func spill(r reg.Register) operand.Mem {
	slot := build.AllocLocal(8)
	build.MOVQ(r, slot)
	return slot
}

func at(pointer reg.Register, bytes int) operand.Mem { return operand.Mem{Base: pointer, Disp: bytes} }

// row addresses row 0, 1 or 2 below pointer.
func row(pointer, step reg.Register, i int) operand.Mem {
	if i == 0 {
		return at(pointer, 0)
	}
	return operand.Mem{Base: pointer, Index: step, Scale: uint8(i)}
}

var labels int

func newLabel(name string) operand.LabelRef {
	labels++
	return operand.LabelRef(fmt.Sprintf("%s%d", name, labels))
}

func place(label operand.LabelRef) { build.Label(string(label)) }

// repeat runs body count ≥ 1 times, counting count down.
func repeat(count operand.Op, body func()) {
	top := newLabel("repeat")
	place(top)
	body()
	build.DECQ(count)
	build.JNZ(top)
}

// while runs body as long as left ≥ least. body lowers left.
func while(left operand.Op, least int, body func()) {
	top, done := newLabel("while"), newLabel("done")
	build.CMPQ(left, imm(least))
	build.JL(done)
	place(top)
	body()
	build.CMPQ(left, imm(least))
	build.JGE(top)
	place(done)
}

// when runs body if value ≤ most.
func when(value operand.Op, most int, body func()) {
	skip := newLabel("skip")
	build.CMPQ(value, imm(most))
	build.JG(skip)
	body()
	place(skip)
}

// ifSet runs body if the bool parameter is true.
func ifSet(name string, body func()) {
	skip := newLabel("skip")
	build.CMPB(param(name), operand.U8(0))
	build.JE(skip)
	body()
	place(skip)
}

func times[T any](n int, f func(i int) T) []T {
	items := make([]T, n)
	for i := range items {
		items[i] = f(i)
	}
	return items
}

func (s isa) zeros(n int) []reg.VecVirtual {
	return times(n, func(int) reg.VecVirtual { return s.zero() })
}
