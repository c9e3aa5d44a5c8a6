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

// eachWidth starts a kernel on the state s, with a copy of the code for each width of a row.
func (s isa) eachWidth(name string, body func(r *squares)) {
	s.implement(name)
	state := argument("s")
	fields := asm.Param("s").Dereference(state)
	r := squares{isa: s, n: argument("n"), field: func(name string) operand.Mem {
		return address(fields.Field(name).Index(0))
	}}
	for _, r.width = range []int{quad, maxShortMode, 2 * quad, maxTracked} {
		r.parts = s.cover(r.width)
		when(r.n, r.width, func() {
			body(&r)
			finish()
		})
	}
	finish()
}

// squares addresses the n×n matrices and the rows of a kernel's state.
type squares struct {
	isa
	n     reg.GPVirtual
	width int // at least n
	parts []isa
	field func(name string) operand.Mem
}

// vectorOf addresses vector v of a row, or of the row at a byte offset in a square.
func (r *squares) vectorOf(name string, offset register, v int) operand.Mem {
	if offset == nil {
		return r.field(name).Offset(r.bytes(v))
	}
	return r.field(name).Offset(r.bytes(v)).Idx(offset, 1)
}

func (r *squares) readRow(name string, offset register) []vector {
	return times(len(r.parts), func(v int) vector { return r.parts[v].load(r.vectorOf(name, offset, v)) })
}

func (r *squares) writeRow(row []vector, name string, offset register) {
	for v := range row {
		r.write(row[v], r.vectorOf(name, offset, v), nil)
	}
}

func (r *squares) zeroRow() []vector {
	return times(len(r.parts), func(v int) vector { return r.parts[v].zero() })
}

// total returns a register that starts with the sum of a row.
func (r *squares) total(row []vector) register {
	sum := r.parts[0].fold(row[0])
	for v := 1; v < len(row); v++ {
		asm.VADDPD(r.parts[v].fold(row[v]), sum, sum)
	}
	asm.VHADDPD(sum, sum, sum)
	return sum
}

// overRows calls body with the byte offset of each row.
func (r *squares) overRows(body func(offset register)) {
	offset := integer(0)
	repeat(load(r.n), func() {
		body(offset)
		asm.ADDQ(imm(rowBytes), offset)
	})
}

// product sets c = a·b, a few rows at a time, with a read by the given steps in
// bytes. c may be a if that is not transposed.
func (r *squares) product(c, a string, rowStep, colStep int, b string) {
	rows := r.width
	for rows > tileRows || rows*len(r.parts) > 12 {
		rows /= 2
	}
	left, cAt, aAt := load(r.n), integer(0), integer(0)
	while(left, 1, func() {
		sums, k := times(rows, func(int) []vector { return r.zeroRow() }), load(aAt)
		r.overRows(func(bAt register) {
			bk := times(len(r.parts), func(v int) op { return r.parts[v].load(r.vectorOf(b, bAt, v)) })
			for i := range rows {
				aik := r.parts[0].broadcast(r.vectorOf(a, k, 0).Offset(i * rowStep))
				for v, part := range r.parts {
					asm.VFMADD231PD(bk[v], part.fit(aik), sums[i][v])
				}
			}
			asm.ADDQ(imm(colStep), k)
		})
		for _, sum := range sums {
			r.writeRow(sum, c, cAt)
			asm.ADDQ(imm(rowBytes), cAt)
		}
		asm.ADDQ(imm(rows*rowStep), aAt)
		asm.SUBQ(imm(rows), left)
	})
}

func (s isa) extrapolate() {
	s.eachWidth("extrapolate", func(r *squares) {
		products, squares := r.zeroRow(), r.zeroRow()
		r.overRows(func(offset register) {
			x := r.readRow("x", offset)
			for v, part := range r.parts {
				step, last := part.sub(x[v], r.vectorOf("previous", offset, v)), part.load(r.vectorOf("step", offset, v))
				asm.VFMADD231PD(step, last, products[v])
				asm.VFMADD231PD(last, last, squares[v])
				r.write(step, r.vectorOf("step", offset, v), nil)
			}
			r.writeRow(x, "previous", offset)
		})
		for v, part := range r.parts {
			asm.VADDPD(part.constant(1e-300), squares[v], squares[v])
			asm.VDIVPD(squares[v], products[v], products[v])
			asm.VMINPD(part.constant(1.5), products[v], products[v])
			asm.VMAXPD(part.constant(-1.5), products[v], products[v])
		}
		r.overRows(func(offset register) {
			x := r.readRow("x", offset)
			for v := range x {
				asm.VFMADD231PD(r.vectorOf("step", offset, v), products[v], x[v])
			}
			r.writeRow(x, "x", offset)
		})
	})
}

func (s isa) refine() {
	s.eachWidth("refine", func(r *squares) {
		r.product("residual", "a", rowBytes, 8, "x")
		r.quotients()
		r.product("e", "x", 8, rowBytes, "residual")
		asm.VMOVSD(r.total(r.corrections()), address(asm.ReturnIndex(0)))
		r.product("x", "x", rowBytes, 8, "e")
	})
}

// quotients turns A·X into A·X − X·Λ, and notes each column's λⱼ and Eⱼⱼ.
func (r *squares) quotients() {
	lengths, forms := r.readRow("padding", nil), r.zeroRow()
	r.overRows(func(offset register) {
		for v, x := range r.readRow("x", offset) {
			asm.VFMADD231PD(x, x, lengths[v])
			asm.VFMADD231PD(r.vectorOf("residual", offset, v), x, forms[v])
		}
	})
	half := r.parts[0].broadcast(half)
	for v, part := range r.parts {
		asm.VDIVPD(lengths[v], forms[v], forms[v])
		asm.VFNMADD213PD(part.fit(half), part.fit(half), lengths[v])
	}
	r.writeRow(forms, "quotients", nil)
	r.writeRow(lengths, "stretch", nil)
	r.overRows(func(offset register) {
		residual := r.readRow("residual", offset)
		for v := range residual {
			asm.VFNMADD231PD(r.vectorOf("x", offset, v), forms[v], residual[v])
		}
		r.writeRow(residual, "residual", offset)
	})
}

// corrections turns the couplings in e into I + E, and returns a row that sums to ‖E‖².
func (r *squares) corrections() []vector {
	quotients, values := r.readRow("quotients", nil), r.readRow("quotients", nil)
	change, i := r.zeroRow(), integer(0)
	r.overRows(func(offset register) {
		own := r.parts[0].broadcast(r.vectorOf("quotients", i, 0))
		for v, part := range r.parts {
			coupling, e := part.load(r.vectorOf("e", offset, v)), part.sub(quotients[v], part.fit(own))
			unit := part.load(r.vectorOf("identity", offset, v))
			asm.VADDPD(r.vectorOf("guard", offset, v), e, e)
			asm.VDIVPD(e, coupling, e)
			asm.VFMADD231PD(coupling, e, values[v])
			asm.VFMADD231PD(r.vectorOf("stretch", nil, v), unit, e)
			asm.VFMADD231PD(e, e, change[v])
			asm.VADDPD(unit, e, e)
			r.write(e, r.vectorOf("e", offset, v), nil)
		}
		asm.ADDQ(imm(8), i)
	})
	r.writeRow(values, "values", nil)
	return change
}

// chebyshev sums A·u in two halves, since each step waits for the one before.
func (s isa) chebyshev() {
	s.eachWidth("chebyshev", func(r *squares) {
		a, steps, done, top := argument("a"), argument("steps"), newLabel("done"), newLabel("step")
		u, before := r.readRow("u", nil), r.zeroRow()
		place(top)
		y, odd := r.zeroRow(), r.zeroRow()
		for i := range r.width {
			ui := r.parts[0].broadcast(r.field("u").Offset(8 * i))
			for v, part := range r.parts {
				asm.VFMADD231PD(at(a, i*rowBytes+r.bytes(v)), part.fit(ui), [][]vector{y, odd}[i%2][v])
			}
		}
		for v := range y {
			asm.VADDPD(odd[v], y[v], y[v])
		}
		asm.DECQ(steps)
		asm.JL(done)
		scale := r.parts[0].broadcast(param("scale"))
		for v, part := range r.parts {
			asm.VADDPD(part.apply(asm.VADDPD, u[v], u[v]), before[v], before[v])
			asm.VFMSUB213PD(before[v], part.fit(scale), y[v])
			asm.VMOVAPD(u[v], before[v])
			asm.VMOVAPD(y[v], u[v])
		}
		r.writeRow(u, "u", nil)
		asm.JMP(top)
		place(done)
		r.writeRow(y, "y", nil)
		for i, pair := range [][2][]vector{{u, u}, {u, y}, {y, y}} {
			products := times(len(u), func(v int) vector { return r.parts[v].apply(asm.VMULPD, pair[0][v], pair[1][v]) })
			asm.VMOVSD(r.total(products), address(asm.ReturnIndex(i)))
		}
	})
}
