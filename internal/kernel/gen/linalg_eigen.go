package main

import (
	asm "github.com/mmcloughlin/avo/build"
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
	s.implement("rotate")
	count := load(address(asm.Param("rotations").Len()))
	lower, rotation := base("panel"), base("rotations")
	advance(lower, count, imm(rowBytes))
	advance(rotation, count, imm(16))
	carried := times(rowValues/s.lanes, func(v int) vector { return s.load(at(lower, s.bytes(v))) })
	repeat(count, func() {
		asm.SUBQ(imm(16), rotation)
		cos, sin := s.broadcast(at(rotation, 0)), s.broadcast(at(rotation, 8))
		for v, y := range carried {
			x, rotated := s.load(at(lower, s.bytes(v)-rowBytes)), s.vector()
			asm.VMULPD(x, sin, rotated)
			asm.VFMADD231PD(y, cos, rotated)
			s.write(rotated, at(lower, s.bytes(v)), nil)
			asm.VMULPD(x, cos, x)
			asm.VFNMADD213PD(x, sin, y)
		}
		asm.SUBQ(imm(rowBytes), lower)
	})
	for v, y := range carried {
		s.write(y, at(lower, s.bytes(v)), nil)
	}
	finish()
}

// refine has a copy of the code for each number of vectors in a row.
func (s isa) refine() {
	s.implement("refine")
	state := argument("s")
	fields := asm.Param("s").Dereference(state)
	r := refineState{isa: s, n: argument("n"), field: func(name string) operand.Mem {
		return address(fields.Field(name).Index(0))
	}}
	for r.vectors = 1; (r.vectors-1)*s.lanes < maxTracked; r.vectors++ {
		when(r.n, r.vectors*s.lanes, r.step)
	}
	finish()
}

type refineState struct {
	isa
	n       reg.GPVirtual
	vectors int
	field   func(name string) operand.Mem
}

// vectorOf addresses vector v of a row, or of the row at a byte offset in a square.
func (r *refineState) vectorOf(name string, offset register, v int) operand.Mem {
	if offset == nil {
		return r.field(name).Offset(r.bytes(v))
	}
	return r.field(name).Offset(r.bytes(v)).Idx(offset, 1)
}

func (r *refineState) readRow(name string) []vector {
	return times(r.vectors, func(v int) vector { return r.load(r.vectorOf(name, nil, v)) })
}

// overRows calls body with the byte offset of each row.
func (r *refineState) overRows(body func(offset register)) {
	offset := integer(0)
	repeat(load(r.n), func() {
		body(offset)
		asm.ADDQ(imm(rowBytes), offset)
	})
}

// product sets c = a·b, three rows at a time, with a read by the given steps in
// bytes. c may be a if that is not transposed.
func (r *refineState) product(c, a string, rowStep, colStep int, b string) {
	const rows = 3
	left, cAt, aAt := load(r.n), integer(0), integer(0)
	while(left, 1, func() {
		sums, k := r.zeros(rows*r.vectors), load(aAt)
		r.overRows(func(bAt register) {
			bk := times(r.vectors, func(v int) vector { return r.load(r.vectorOf(b, bAt, v)) })
			for i := range rows {
				aik := r.broadcast(r.vectorOf(a, k, 0).Offset(i * rowStep))
				for v := range bk {
					asm.VFMADD231PD(bk[v], aik, sums[i*r.vectors+v])
				}
			}
			asm.ADDQ(imm(colStep), k)
		})
		for i, sum := range sums {
			r.write(sum, r.vectorOf(c, cAt, i%r.vectors).Offset(i/r.vectors*rowBytes), nil)
		}
		asm.ADDQ(imm(rows*rowBytes), cAt)
		asm.ADDQ(imm(rows*rowStep), aAt)
		asm.SUBQ(imm(rows), left)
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
	r.overRows(func(offset register) {
		for v := range r.vectors {
			x := r.load(r.vectorOf("x", offset, v))
			asm.VFMADD231PD(x, x, lengths[v])
			asm.VFMADD231PD(r.vectorOf("residual", offset, v), x, forms[v])
		}
	})
	half := r.broadcast(half)
	for v := range r.vectors {
		asm.VDIVPD(lengths[v], forms[v], forms[v])
		r.write(forms[v], r.vectorOf("quotients", nil, v), nil)
		asm.VFNMADD213PD(half, half, lengths[v])
		r.write(lengths[v], r.vectorOf("stretch", nil, v), nil)
	}
	r.overRows(func(offset register) {
		for v := range r.vectors {
			residual := r.load(r.vectorOf("residual", offset, v))
			asm.VFNMADD231PD(r.vectorOf("x", offset, v), forms[v], residual)
			r.write(residual, r.vectorOf("residual", offset, v), nil)
		}
	})
}

// corrections turns the couplings in e into I + E, and returns lanes that sum to ‖E‖².
func (r *refineState) corrections() vector {
	quotients, values, stretch := r.readRow("quotients"), r.readRow("quotients"), r.readRow("stretch")
	change, i := r.zero(), integer(0)
	r.overRows(func(offset register) {
		own := r.broadcast(r.vectorOf("quotients", i, 0))
		for v := range r.vectors {
			coupling, e := r.load(r.vectorOf("e", offset, v)), r.vector()
			unit := r.load(r.vectorOf("identity", offset, v))
			asm.VSUBPD(own, quotients[v], e)
			asm.VADDPD(r.vectorOf("guard", offset, v), e, e)
			asm.VDIVPD(e, coupling, e)
			asm.VFMADD231PD(coupling, e, values[v])
			asm.VFMADD231PD(unit, stretch[v], e)
			asm.VFMADD231PD(e, e, change)
			asm.VADDPD(unit, e, e)
			r.write(e, r.vectorOf("e", offset, v), nil)
		}
		asm.ADDQ(imm(8), i)
	})
	for v, value := range values {
		r.write(value, r.vectorOf("values", nil, v), nil)
	}
	return change
}
