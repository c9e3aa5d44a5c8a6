package main

import (
	"slices"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The kernels along a short mode work on four values at a time, which divides the twelve leads.
// These repeat linalg's quad and maxShortMode.
const (
	quad         = 4
	quadBytes    = 8 * quad
	maxShortMode = 6
)

// fibres walks through a tensor along a short mode, four fibres at a time.
type fibres struct {
	size int
	step reg.GPVirtual // in bytes, along the mode
}

func newFibres(size int) fibres {
	step := argument("after")
	asm.SHLQ(operand.U8(3), step)
	return fibres{size, step}
}

// walk calls body with the addresses of the fibres' elements in each of the named tensors.
func (f fibres) walk(tensors []string, body func(element func(tensor, i int) operand.Mem)) {
	var pointers []reg.GPVirtual
	for _, name := range tensors {
		first, fourth := base(name), base(name)
		advance(fourth, f.step, imm(3))
		pointers = append(pointers, first, fourth)
	}
	skip := integer(0)
	advance(skip, f.step, imm(f.size-1))
	repeat(argument("before"), func() {
		left := load(f.step)
		while(left, 1, func() {
			body(func(tensor, i int) operand.Mem { return row(pointers[2*tensor+i/3], f.step, i%3) })
			for _, pointer := range pointers {
				asm.ADDQ(imm(quadBytes), pointer)
			}
			asm.SUBQ(imm(quadBytes), left)
		})
		for _, pointer := range pointers {
			asm.ADDQ(skip, pointer)
		}
	})
}

// eachSize emits a copy of the code for each size of a short mode.
func eachSize(body func(size int)) {
	for size := 1; size <= maxShortMode; size++ {
		when(param("size"), size, func() {
			body(size)
			finish()
		})
	}
}

// shortGram keeps the lower triangle in registers, in several passes if there are too few.
func (s isa) shortGram() {
	s.implement("shortGram")
	eachSize(func(size int) {
		var pairs [][2]int
		for i := range size {
			for j := range i + 1 {
				pairs = append(pairs, [2]int{i, j})
			}
		}
		for pass := range slices.Chunk(pairs, 4*s.lanes-size) {
			sums := avx2.zeros(len(pass))
			newFibres(size).walk([]string{"x"}, func(element func(_, i int) operand.Mem) {
				x := times(pass[len(pass)-1][0]+1, func(i int) vector { return avx2.load(element(0, i)) })
				for k, pair := range pass {
					asm.VFMADD231PD(x[pair[0]], x[pair[1]], sums[k])
				}
			})
			s.storeSums(pass, sums)
		}
	})
	finish()
}

// storeSums writes the sums of the vectors' lanes to their places in g, on both sides of the diagonal.
func (s isa) storeSums(places [][2]int, sums []vector) {
	g, fourth, step := base("g"), base("g"), argument("step")
	asm.SHLQ(operand.U8(3), step)
	advance(fourth, step, imm(3))
	element := func(i, j int) operand.Mem { return row([]register{g, fourth}[i/3], step, i%3).Offset(8 * j) }
	for k := 0; k < len(sums); k += 2 {
		next := min(k+1, len(sums)-1)
		low := avx2.apply(asm.VUNPCKLPD, sums[k], sums[next])
		asm.VUNPCKHPD(sums[next], sums[k], sums[k])
		asm.VADDPD(sums[k], low, low)
		both := asm.XMM()
		if s.wide() {
			asm.VEXTRACTF64X2(operand.U8(1), low, both)
		} else {
			asm.VEXTRACTF128(operand.U8(1), low, both)
		}
		asm.VADDPD(low.AsX(), both, both)
		asm.VMOVSD(both, element(places[k][0], places[k][1]))
		asm.VMOVSD(both, element(places[k][1], places[k][0]))
		asm.VMOVHPD(both, element(places[next][0], places[next][1]))
		asm.VMOVHPD(both, element(places[next][1], places[next][0]))
	}
}

// lastGram sums the outer products of rows of twelve, in the squares of four on and
// below the diagonal. Eight rows of g fill the registers, and so do the other four.
func (s isa) lastGram() {
	s.implement("lastGram")
	g, step := base("g"), argument("step")
	asm.SHLQ(operand.U8(3), step)
	for _, band := range [][2]int{{0, 8}, {8, maxTracked}} {
		x, first := base("x"), band[0]
		sums := times(band[1]-first, func(i int) []vector { return s.zeros((first+i)/quad + 1) })
		repeat(argument("before"), func() {
			values := times(band[1]/quad, func(v int) vector { return s.load(at(x, s.bytes(v))) })
			for i, row := range sums {
				xi := s.broadcast(at(x, 8*(first+i)))
				for v, sum := range row {
					asm.VFMADD231PD(values[v], xi, sum)
				}
			}
			asm.ADDQ(imm(8*maxTracked), x)
		})
		for _, row := range sums {
			for v, sum := range row {
				s.write(sum, at(g, s.bytes(v)), nil)
			}
			asm.ADDQ(step, g)
		}
	}
	finish()
}

func (s isa) peelShort() {
	s.implement("peelShort")
	eachSize(func(size int) {
		weight, direction := s.broadcast(param("weight")), base("u")
		u := times(size, func(i int) vector { return s.broadcast(at(direction, 8*i)) })
		newFibres(size).walk([]string{"x", "part", "next"}, func(element func(tensor, i int) operand.Mem) {
			x := times(size, func(i int) vector { return s.load(element(0, i)) })
			s.takeAway(x, u, s.apply(asm.VMULPD, s.sumOfProducts(x, u), weight), element)
		})
	})
	finish()
}

func (s isa) peelLast() {
	s.implement("peelLast")
	weight, direction := s.broadcast(param("weight")), base("u")
	tensors := []reg.GPVirtual{base("x"), base("part"), base("next")}
	element := func(tensor, v int) operand.Mem { return at(tensors[tensor], s.bytes(v)) }
	for vectors := 1; vectors*quad <= maxTracked; vectors++ {
		when(param("size"), vectors*quad, func() {
			u := times(vectors, func(v int) vector { return s.load(at(direction, s.bytes(v))) })
			weighted := times(vectors, func(v int) vector { return s.apply(asm.VMULPD, u[v], weight) })
			repeat(argument("before"), func() {
				x := times(vectors, func(v int) vector { return s.load(element(0, v)) })
				amount, other := s.sumOfProducts(x, weighted), s.vector()
				asm.VPERM2F128(operand.U8(1), amount, amount, other)
				asm.VADDPD(other, amount, amount)
				asm.VPERMILPD(operand.U8(5), amount, other)
				asm.VADDPD(other, amount, amount)
				s.takeAway(x, u, amount, element)
				for _, pointer := range tensors {
					asm.ADDQ(imm(s.bytes(vectors)), pointer)
				}
			})
			finish()
		})
	}
	finish()
}

func (s isa) sumOfProducts(x, y []vector) vector {
	sum := s.apply(asm.VMULPD, x[0], y[0])
	for i := 1; i < len(x); i++ {
		asm.VFMADD231PD(x[i], y[i], sum)
	}
	return sum
}

// takeAway writes amount·u to the second tensor, and x less that plus the third to the first.
func (s isa) takeAway(x, u []vector, amount vector, element func(tensor, i int) operand.Mem) {
	for i := range x {
		part := s.apply(asm.VMULPD, u[i], amount)
		s.write(s.apply(asm.VADDPD, s.sub(x[i], part), element(2, i)), element(0, i), nil)
		s.write(part, element(1, i), nil)
	}
}

func (s isa) scaleRows() {
	s.implement("scaleRows")
	dst, x, rows, cols := base("dst"), base("x"), base("rows"), base("cols")
	width := load(address(asm.Param("cols").Len()))
	repeat(load(address(asm.Param("rows").Len())), func() {
		weight, j := s.broadcast(at(rows, 0)), integer(0)
		countUp("cols", j, s.lanes, width, func() {
			both := s.apply(asm.VMULPD, weight, element(cols, j, 8, 0))
			s.write(s.apply(asm.VMULPD, both, element(x, j, 8, 0)), element(dst, j, 8, 0), nil)
		})
		asm.LEAQ(element(x, width, 8, 0), x)
		asm.LEAQ(element(dst, width, 8, 0), dst)
		asm.ADDQ(imm(8), rows)
	})
	finish()
}
