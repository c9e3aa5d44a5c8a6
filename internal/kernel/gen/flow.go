package main

import (
	"fmt"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// implement starts a kernel that its package declares, so that it can take that package's types.
func (s isa) implement(name string) {
	asm.Implement(name + s.name)
	asm.Attributes(asm.NOSPLIT)
}

// begin starts a kernel whose declaration is generated too.
func (s isa) begin(name, signature string) {
	asm.TEXT(name+s.name, 0, signature)
	asm.Pragma("noescape")
}

func finish() {
	asm.VZEROUPPER()
	asm.RET()
}

// countUp runs body while index, which grows by stride, is below end. It runs at least once.
func countUp(label string, index reg.Register, stride int, end op, body func()) {
	asm.Label(label)
	body()
	asm.ADDQ(operand.U8(stride), index)
	asm.CMPQ(index, end)
	asm.JL(operand.LabelRef(label))
}

var labels int

func newLabel(name string) operand.LabelRef {
	labels++
	return operand.LabelRef(fmt.Sprintf("%s%d", name, labels))
}

func place(label operand.LabelRef) { asm.Label(string(label)) }

// repeat runs body count ≥ 1 times, counting count down.
func repeat(count op, body func()) {
	top := newLabel("repeat")
	place(top)
	body()
	asm.DECQ(count)
	asm.JNZ(top)
}

// countDown runs body for count, which lies from least to most, and each smaller number down to 1. It is unrolled.
func countDown(count register, least, most int, body func(int)) {
	entries := times(most+1, func(int) operand.LabelRef { return newLabel("from") })
	for n := least; n < most; n++ {
		asm.CMPQ(count, operand.U8(n))
		asm.JEQ(entries[n])
	}
	for n := most; n > 0; n-- {
		place(entries[n])
		body(n)
	}
}

// while runs body as long as left ≥ least. body lowers left.
func while(left op, least int, body func()) {
	top, done := newLabel("while"), newLabel("done")
	asm.CMPQ(left, imm(least))
	asm.JL(done)
	place(top)
	body()
	asm.CMPQ(left, imm(least))
	asm.JGE(top)
	place(done)
}

// when runs body if value ≤ most.
func when(value op, most int, body func()) {
	skip := newLabel("skip")
	asm.CMPQ(value, imm(most))
	asm.JG(skip)
	body()
	place(skip)
}

// ifSet runs body if the bool parameter is true.
func ifSet(name string, body func()) {
	skip := newLabel("skip")
	asm.CMPB(param(name), operand.U8(0))
	asm.JE(skip)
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
