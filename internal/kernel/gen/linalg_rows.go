package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// overQuads calls body with the first row of each group of four columns.
func overQuads(width reg.GPVirtual, body func(first reg.GPVirtual)) {
	first := integer(0)
	countUp(string(newLabel("quads")), first, quad, width, func() { body(first) })
}

// down calls body with the index of each row's group of columns, from first to the slice's end.
func down(slice string, first, width reg.GPVirtual, body func(index reg.GPVirtual)) {
	index, top := load(first), newLabel("down")
	place(top)
	body(index)
	asm.ADDQ(width, index)
	asm.CMPQ(index, address(asm.Param(slice).Len()))
	asm.JL(top)
}

func (s isa) rowProducts() {
	s.implement("rowProducts")
	dst, x, y, width := base("dst"), base("x"), base("y"), argument("width")
	overQuads(width, func(first reg.GPVirtual) {
		to := load(first)
		down("x", first, width, func(i reg.GPVirtual) {
			xi := s.load(element(x, i, 8, 0))
			down("y", first, width, func(j reg.GPVirtual) {
				s.write(s.apply(asm.VMULPD, xi, element(y, j, 8, 0)), element(dst, to, 8, 0), nil)
				asm.ADDQ(width, to)
			})
		})
	})
	finish()
}

func (s isa) contractRows() {
	s.implement("contractRows")
	dst, x, before, after, width := base("dst"), base("x"), base("before"), base("after"), argument("width")
	overQuads(width, func(first reg.GPVirtual) {
		from := load(first)
		down("before", first, width, func(b reg.GPVirtual) {
			weight := s.load(element(before, b, 8, 0))
			down("dst", first, width, func(i reg.GPVirtual) {
				sum := s.zero()
				down("after", first, width, func(a reg.GPVirtual) {
					asm.VFMADD231PD(element(after, a, 8, 0), s.load(element(x, from, 8, 0)), sum)
					asm.ADDQ(width, from)
				})
				asm.VFMADD213PD(element(dst, i, 8, 0), weight, sum)
				s.write(sum, element(dst, i, 8, 0), nil)
			})
		})
	})
	finish()
}

// eliminate holds a row in each register, and so needs AVX-512.
func (s isa) eliminate() {
	s.implement("eliminate")
	eachSize(func(size int) {
		inside, from, step := s.mask(integer(size)), data("a"), loadStep("a", "RowStep")
		rows := times(size, func(int) vector {
			defer asm.ADDQ(step, from)
			return s.read(at(from, 0), inside)
		})
		one, least := s.constant(1), s.constant(1)
		for k := range size {
			column, others := s.bitPattern(uint64(k)), asm.K()
			asm.KMOVW(integer(^(1 << k)).As32(), others)
			pivot := s.apply(asm.VPERMPD, column, rows[k])
			least = s.apply(asm.VMINPD, pivot, least)
			rows[k] = s.apply(asm.VMULPD, s.choose(others, rows[k], one), s.apply(asm.VDIVPD, one, pivot))
			for i := range size {
				if i != k {
					factor := s.apply(asm.VPERMPD, column, rows[i])
					rows[i] = s.keep(others, rows[i])
					asm.VFNMADD231PD(factor, rows[k], rows[i])
				}
			}
		}
		to, step := data("dst"), loadStep("dst", "RowStep")
		for _, row := range rows {
			s.write(row, operand.Mem{Base: to}, inside)
			asm.ADDQ(step, to)
		}
		asm.VMOVSD(least.AsX(), address(asm.ReturnIndex(0)))
	})
	finish()
}
