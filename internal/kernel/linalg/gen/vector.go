package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const unroll = 4

// overVectors calls body for each vector of the slices, all as long as the
// first. slot tells the copies of an unrolled body apart.
func (s isa) overVectors(slices []string, body func(slot int, v []operand.Mem, mask operand.Op)) {
	left := load(address(build.Param(slices[0]).Len()))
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
				build.ADDQ(imm(s.bytes(vectors)), pointer)
			}
			build.SUBQ(imm(vectors*s.lanes), left)
		})
	}
	while(left, 1, func() {
		body(1, addresses(0), s.mask(left))
		build.XORQ(left, left)
	})
}

func (s isa) dot() {
	s.begin("dot")
	sums := s.zeros(unroll)
	s.overVectors([]string{"x", "y"}, func(slot int, v []operand.Mem, mask operand.Op) {
		build.VFMADD231PD(s.read(v[0], mask), s.read(v[1], mask), sums[slot])
	})
	build.VADDPD(sums[1], sums[0], sums[0])
	build.VADDPD(sums[3], sums[2], sums[2])
	build.VADDPD(sums[2], sums[0], sums[0])
	s.returnSum(sums[0])
}

func (s isa) addScaled() {
	s.begin("addScaled")
	alpha := s.broadcast(param("alpha"))
	s.overVectors([]string{"dst", "x", "y"}, func(_ int, v []operand.Mem, mask operand.Op) {
		x := s.read(v[1], mask)
		build.VFMADD231PD(s.read(v[2], mask), alpha, x)
		s.write(x, v[0], mask)
	})
	end()
}

func (s isa) scale() {
	s.begin("scale")
	alpha := s.broadcast(param("alpha"))
	s.overVectors([]string{"dst", "x"}, func(_ int, v []operand.Mem, mask operand.Op) {
		x := s.read(v[1], mask)
		build.VMULPD(alpha, x, x)
		s.write(x, v[0], mask)
	})
	end()
}
