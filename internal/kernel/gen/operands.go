package main

import (
	"fmt"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func imm(n int) operand.Constant { return operand.I32(n) }

func address(c gotypes.Component) operand.Mem {
	basic, err := c.Resolve()
	if err != nil {
		panic(err)
	}
	return basic.Addr
}

func param(name string) operand.Mem { return address(asm.Param(name)) }

func base(slice string) reg.GPVirtual { return load(address(asm.Param(slice).Base())) }

func field(pointer, name string) gotypes.Component {
	return asm.Dereference(asm.Param(pointer)).Field(name)
}

func loadField(pointer, name string) reg.GPVirtual { return load(address(field(pointer, name))) }

// loadStep loads a step between float64 values, in bytes.
func loadStep(pointer, name string) reg.GPVirtual {
	step := loadField(pointer, name)
	asm.SHLQ(operand.U8(3), step)
	return step
}

func load(from op) reg.GPVirtual {
	r := asm.GP64()
	asm.MOVQ(from, r)
	return r
}

// spill moves a value to the stack, to spare a register.
func spill(r register) operand.Mem {
	slot := asm.AllocLocal(8)
	asm.MOVQ(r, slot)
	return slot
}

func at(pointer register, bytes int) operand.Mem { return operand.Mem{Base: pointer, Disp: bytes} }

// row addresses row 0, 1 or 2 below pointer.
func row(pointer, step register, i int) operand.Mem {
	if i == 0 {
		return at(pointer, 0)
	}
	return operand.Mem{Base: pointer, Index: step, Scale: uint8(i)}
}

// element addresses base[index+offset] for elements of the given size.
func element(base, index reg.Register, size, offset int) operand.Mem {
	return operand.Mem{Base: base, Index: index, Scale: uint8(size), Disp: size * offset}
}

func argument(name string) reg.GPVirtual { return load(param(name)) }

func integer(n int) reg.GPVirtual { return load(imm(n)) }

var constants = map[string]operand.Mem{}

// readOnly returns memory that holds the given words.
func readOnly(words ...uint64) operand.Mem {
	key := fmt.Sprint(words)
	if _, known := constants[key]; !known {
		constants[key] = asm.GLOBL(fmt.Sprint("constant", len(constants)), asm.RODATA|asm.NOPTR)
		for i, word := range words {
			asm.DATA(8*i, operand.U64(word))
		}
	}
	return constants[key]
}
