package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These repeat linalg's panelWidth, trackedStep and maxTracked.
const (
	rowValues  = 16
	rowBytes   = 8 * rowValues
	maxTracked = 12
)

// rotate keeps the row that two successive rotations share in registers.
func (s isa) rotate() {
	s.begin("rotate")
	count := load(address(build.Param("rotations").Len()))
	lower, rotation := base("panel"), base("rotations")
	advance(lower, count, imm(rowBytes))
	advance(rotation, count, imm(16))
	carried := times(rowValues/s.lanes, func(v int) reg.VecVirtual { return s.read(at(lower, s.bytes(v)), nil) })
	repeat(count, func() {
		build.SUBQ(imm(16), rotation)
		cos, sin := s.broadcast(at(rotation, 0)), s.broadcast(at(rotation, 8))
		for v, y := range carried {
			x, rotated := s.read(at(lower, s.bytes(v)-rowBytes), nil), s.vector()
			build.VMULPD(x, sin, rotated)
			build.VFMADD231PD(y, cos, rotated)
			s.write(rotated, at(lower, s.bytes(v)), nil)
			build.VMULPD(x, cos, x)
			build.VFNMADD213PD(x, sin, y)
		}
		build.SUBQ(imm(rowBytes), lower)
	})
	for v, y := range carried {
		s.write(y, at(lower, s.bytes(v)), nil)
	}
	end()
}

// refine has a copy of the code for each number of vectors in a row.
func (s isa) refine() {
	s.begin("refine")
	state := load(param("s"))
	fields := build.Param("s").Dereference(state)
	r := refineState{isa: s, n: load(param("n")), field: func(name string) operand.Mem {
		return address(fields.Field(name).Index(0))
	}}
	for r.vectors = 1; (r.vectors-1)*s.lanes < maxTracked; r.vectors++ {
		when(r.n, r.vectors*s.lanes, r.step)
	}
	end()
}

type refineState struct {
	isa
	n       reg.GPVirtual
	vectors int
	field   func(name string) operand.Mem
}

// vectorOf addresses vector v of a row, or of the row at a byte offset in a square.
func (r *refineState) vectorOf(name string, offset reg.Register, v int) operand.Mem {
	if offset == nil {
		return r.field(name).Offset(r.bytes(v))
	}
	return r.field(name).Offset(r.bytes(v)).Idx(offset, 1)
}

func (r *refineState) readRow(name string) []reg.VecVirtual {
	return times(r.vectors, func(v int) reg.VecVirtual { return r.read(r.vectorOf(name, nil, v), nil) })
}

// overRows calls body with the byte offset of each row.
func (r *refineState) overRows(body func(offset reg.Register)) {
	offset := load(imm(0))
	repeat(load(r.n), func() {
		body(offset)
		build.ADDQ(imm(rowBytes), offset)
	})
}

// product sets c = a·b, three rows at a time, with a read by the given steps in
// bytes. c may be a if that is not transposed.
func (r *refineState) product(c, a string, rowStep, colStep int, b string) {
	const rows = 3
	left, cAt, aAt := load(r.n), load(imm(0)), load(imm(0))
	while(left, 1, func() {
		sums, k := r.zeros(rows*r.vectors), load(aAt)
		r.overRows(func(bAt reg.Register) {
			bk := times(r.vectors, func(v int) reg.VecVirtual { return r.read(r.vectorOf(b, bAt, v), nil) })
			for i := range rows {
				aik := r.broadcast(r.vectorOf(a, k, 0).Offset(i * rowStep))
				for v := range bk {
					build.VFMADD231PD(bk[v], aik, sums[i*r.vectors+v])
				}
			}
			build.ADDQ(imm(colStep), k)
		})
		for i, sum := range sums {
			r.write(sum, r.vectorOf(c, cAt, i%r.vectors).Offset(i/r.vectors*rowBytes), nil)
		}
		build.ADDQ(imm(rows*rowBytes), cAt)
		build.ADDQ(imm(rows*rowStep), aAt)
		build.SUBQ(imm(rows), left)
	})
}

func (r *refineState) step() {
	r.product("residual", "a", rowBytes, 8, "x")
	r.quotients()
	r.product("e", "x", 8, rowBytes, "residual")
	change := r.corrections()
	r.product("x", "x", rowBytes, 8, "e")
	r.returnSum(change)
}

// quotients turns A·X into A·X − X·Λ, and notes each column's λⱼ and Eⱼⱼ.
func (r *refineState) quotients() {
	lengths, forms := r.readRow("padding"), r.zeros(r.vectors)
	r.overRows(func(offset reg.Register) {
		for v := range r.vectors {
			x := r.read(r.vectorOf("x", offset, v), nil)
			build.VFMADD231PD(x, x, lengths[v])
			build.VFMADD231PD(r.vectorOf("residual", offset, v), x, forms[v])
		}
	})
	half := r.broadcast(r.half)
	for v := range r.vectors {
		build.VDIVPD(lengths[v], forms[v], forms[v])
		r.write(forms[v], r.vectorOf("quotients", nil, v), nil)
		build.VFNMADD213PD(half, half, lengths[v])
		r.write(lengths[v], r.vectorOf("stretch", nil, v), nil)
	}
	r.overRows(func(offset reg.Register) {
		for v := range r.vectors {
			residual := r.read(r.vectorOf("residual", offset, v), nil)
			build.VFNMADD231PD(r.vectorOf("x", offset, v), forms[v], residual)
			r.write(residual, r.vectorOf("residual", offset, v), nil)
		}
	})
}

// corrections turns the couplings in e into I + E, and returns lanes that sum to ‖E‖².
func (r *refineState) corrections() reg.VecVirtual {
	quotients, values, stretch := r.readRow("quotients"), r.readRow("quotients"), r.readRow("stretch")
	change, i := r.zero(), load(imm(0))
	r.overRows(func(offset reg.Register) {
		own := r.broadcast(r.vectorOf("quotients", i, 0))
		for v := range r.vectors {
			coupling, e, unit := r.read(r.vectorOf("e", offset, v), nil), r.vector(), r.read(r.vectorOf("identity", offset, v), nil)
			build.VSUBPD(own, quotients[v], e)
			build.VADDPD(r.vectorOf("guard", offset, v), e, e)
			build.VDIVPD(e, coupling, e)
			build.VFMADD231PD(coupling, e, values[v])
			build.VFMADD231PD(unit, stretch[v], e)
			build.VFMADD231PD(e, e, change)
			build.VADDPD(unit, e, e)
			r.write(e, r.vectorOf("e", offset, v), nil)
		}
		build.ADDQ(imm(8), i)
	})
	for v, value := range values {
		r.write(value, r.vectorOf("values", nil, v), nil)
	}
	return change
}
