package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const unroll = 4

// overVectors calls body for each vector of the slices, all as long as the
// first. slot tells the copies of an unrolled body apart.
func (s isa) overVectors(slices []string, body func(slot int, v []operand.Mem, mask op)) {
	left := load(address(asm.Param(slices[0]).Len()))
	pointers := times(len(slices), func(i int) reg.GPVirtual { return base(slices[i]) })
	addresses := func(slot int) []operand.Mem {
		return times(len(slices), func(i int) operand.Mem { return at(pointers[i], s.bytes(slot)) })
	}
	for _, vectors := range []int{unroll, 1} {
		while(left, vectors*s.lanes, func() {
			for slot := range vectors {
				body(slot, addresses(slot), nil)
			}
			for _, pointer := range pointers {
				asm.ADDQ(imm(s.bytes(vectors)), pointer)
			}
			asm.SUBQ(imm(vectors*s.lanes), left)
		})
	}
	while(left, 1, func() {
		body(1, addresses(0), s.mask(left))
		asm.XORQ(left, left)
	})
}

func (s isa) dot() {
	s.implement("dot")
	sums := s.zeros(unroll)
	s.overVectors([]string{"x", "y"}, func(slot int, v []operand.Mem, mask op) {
		asm.VFMADD231PD(s.read(v[0], mask), s.read(v[1], mask), sums[slot])
	})
	asm.VADDPD(sums[1], sums[0], sums[0])
	asm.VADDPD(sums[3], sums[2], sums[2])
	asm.VADDPD(sums[2], sums[0], sums[0])
	s.returnSum(sums[0])
}

func (s isa) addScaled() {
	s.implement("addScaled")
	alpha := s.broadcast(param("alpha"))
	s.overVectors([]string{"dst", "x", "y"}, func(_ int, v []operand.Mem, mask op) {
		x := s.read(v[1], mask)
		asm.VFMADD231PD(s.read(v[2], mask), alpha, x)
		s.write(x, v[0], mask)
	})
	finish()
}

func (s isa) scale() {
	s.implement("scale")
	alpha := s.broadcast(param("alpha"))
	s.overVectors([]string{"dst", "x"}, func(_ int, v []operand.Mem, mask op) {
		x := s.read(v[1], mask)
		asm.VMULPD(alpha, x, x)
		s.write(x, v[0], mask)
	})
	finish()
}
