package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// transposeQuads loads half rows, so that one shuffle makes each column.
func (s isa) transposeQuads() {
	s.implement("transposeQuads")
	dst, src, lower, step := base("dst"), base("src"), asm.GP64(), argument("step")
	asm.SHLQ(operand.U8(3), step)
	repeat(argument("count"), func() {
		asm.LEAQ(row(src, step, 2), lower)
		for half := range 2 {
			rows := times(2, func(i int) vector {
				v := s.vector()
				asm.VMOVUPD(row(src, step, i).Offset(16*half), v.AsX())
				asm.VINSERTF128(operand.U8(1), row(lower, step, i).Offset(16*half), v, v)
				return v
			})
			s.write(s.apply(asm.VUNPCKLPD, rows[0], rows[1]), row(dst, step, 0), nil)
			s.write(s.apply(asm.VUNPCKHPD, rows[0], rows[1]), row(dst, step, 1), nil)
			asm.LEAQ(row(dst, step, 2), dst)
		}
		asm.ADDQ(imm(quadBytes), src)
	})
	finish()
}

// permute has a copy of its loops for single values and for vectors, each with and without adding.
func (s isa) permute() {
	s.implement("permute")
	box := argument("box")
	const size, dstStep, srcStep = 0, 1, 2
	axis := func(n, field int) operand.Mem { return at(box, 8*(3*n+field)) }
	dst, src := base("dst"), base("src")
	var nest func(n int, to, from reg.GPVirtual, run func(to, from reg.GPVirtual))
	nest = func(n int, to, from reg.GPVirtual, run func(to, from reg.GPVirtual)) {
		if n == 3 {
			run(to, from)
			return
		}
		repeat(load(axis(n, size)), func() {
			nest(n+1, load(to), load(from), run)
			for i, pointer := range []reg.GPVirtual{to, from} {
				asm.LEAQ(element(pointer, load(axis(n, dstStep+i)), 8, 0), pointer)
			}
		})
	}
	loops := func(add bool) {
		ifSet("quads", func() {
			nest(0, dst, src, func(to, from reg.GPVirtual) {
				j := integer(0)
				countUp(string(newLabel("run")), j, quad, axis(3, size), func() {
					v := s.load(element(from, j, 8, 0))
					if add {
						asm.VADDPD(element(to, j, 8, 0), v, v)
					}
					s.write(v, element(to, j, 8, 0), nil)
				})
			})
			finish()
		})
		nest(0, dst, src, func(to, from reg.GPVirtual) {
			steps := []reg.GPVirtual{load(axis(3, dstStep)), load(axis(3, srcStep))}
			repeat(load(axis(3, size)), func() {
				v := asm.XMM()
				asm.VMOVSD(at(from, 0), v)
				if add {
					asm.VADDSD(at(to, 0), v, v)
				}
				asm.VMOVSD(v, at(to, 0))
				asm.LEAQ(element(to, steps[0], 8, 0), to)
				asm.LEAQ(element(from, steps[1], 8, 0), from)
			})
		})
		finish()
	}
	ifSet("add", func() { loops(true) })
	loops(false)
}
