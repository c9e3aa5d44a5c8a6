package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// tileRows is the height of the tile of c that stays in registers.
const tileRows = 6

func data(matrix string) reg.GPVirtual { return load(address(field(matrix, "Data").Base())) }

// advance moves pointer on by count·step bytes.
func advance(pointer, step register, count op) {
	bytes := load(count)
	asm.IMULQ(step, bytes)
	asm.ADDQ(bytes, pointer)
}

// strip multiplies a few columns, tile by tile from the top. There is a copy of
// the code for each width in vectors, and in that for each height of tile.
func (s isa) strip() {
	s.implement("strip")
	p := stripState{isa: s, mask: s.lastMask(param("cols"))}
	c, b, j := data("c"), data("b"), argument("j")
	asm.LEAQ(element(c, j, 8, 0), c)
	asm.LEAQ(element(b, j, 8, 0), b)
	c0, a0 := spill(c), spill(data("a"))
	p.b = spill(b)
	members := spill(loadField("over", "count"))
	p.depth, p.cStep = spill(loadField("a", "Cols")), spill(loadStep("c", "RowStep"))
	p.aRowStep, p.aColStep, p.bStep = loadStep("a", "RowStep"), loadStep("a", "ColStep"), loadStep("b", "RowStep")

	for cols := quad; cols <= s.stripVectors()*s.lanes; cols += quad {
		when(param("cols"), cols, func() {
			repeat(members, func() {
				p.c, p.a = load(c0), load(a0)
				p.column(s.cover(cols))
				asm.ADDQ(loadStep("over", "cStep"), c0)
				asm.ADDQ(loadStep("over", "aStep"), a0)
				asm.ADDQ(loadStep("over", "bStep"), p.b)
			})
			finish()
		})
	}
	finish()
}

type stripState struct {
	isa
	mask                      op
	c, a                      reg.GPVirtual // the next tile's first row
	aRowStep, aColStep, bStep reg.GPVirtual
	b, depth, cStep           operand.Mem
}

// column emits the tiles of one member of the batch.
func (p *stripState) column(parts []isa) {
	left, done := loadField("c", "Rows"), newLabel("column")
	while(left, tileRows, func() {
		p.tile(tileRows, parts)
		advance(p.a, p.aRowStep, imm(tileRows))
		asm.SUBQ(imm(tileRows), left)
	})
	for rows := range tileRows {
		when(left, rows, func() {
			if rows > 0 {
				p.tile(rows, parts)
			}
			asm.JMP(done)
		})
	}
	place(done)
}

// tile computes one tile, and moves c on to the next.
func (p *stripState) tile(rows int, parts []isa) {
	vectors := len(parts)
	mask := func(v int) op {
		if v == vectors-1 {
			return p.mask
		}
		return nil
	}
	read := func(from operand.Mem, v int) vector {
		if parts[v] == p.isa {
			return p.read(from, mask(v))
		}
		half := parts[v].vector()
		asm.VMOVUPD_Z(from, p.mask, half)
		return half
	}
	sums := times(rows*vectors, func(i int) vector { return parts[i%vectors].zero() })
	a, b := []reg.GPVirtual{load(p.a)}, load(p.b)
	if rows > 3 {
		a = append(a, asm.GP64())
		asm.LEAQ(row(p.a, p.aRowStep, 2), a[1])
		asm.ADDQ(p.aRowStep, a[1])
	}
	repeat(load(p.depth), func() {
		bk := times(vectors, func(v int) vector { return read(at(b, p.bytes(v)), v) })
		for i := range rows {
			aik := parts[0].broadcast(row(a[i/3], p.aRowStep, i%3))
			for v := range vectors {
				asm.VFMADD231PD(bk[v], parts[v].fit(aik), sums[i*vectors+v])
			}
		}
		for _, pointer := range a {
			asm.ADDQ(p.aColStep, pointer)
		}
		asm.ADDQ(p.bStep, b)
	})
	overTile := func(c register, body func(sum vector, to operand.Mem, v int)) {
		for i := range rows {
			for v := range vectors {
				body(sums[i*vectors+v], at(c, p.bytes(v)), v)
			}
			asm.ADDQ(p.cStep, c)
		}
	}
	ifSet("add", func() {
		overTile(load(p.c), func(sum vector, from operand.Mem, v int) { asm.VADDPD(read(from, v), sum, sum) })
	})
	// Some processors are slow to store under a mask, and to load what was so stored.
	ragged, stored := newLabel("ragged"), newLabel("stored")
	asm.TESTQ(imm(quad-1), param("cols"))
	asm.JNZ(ragged)
	overTile(p.c, func(sum vector, to operand.Mem, _ int) { p.write(sum, to, nil) })
	asm.JMP(stored)
	place(ragged)
	overTile(p.c, func(sum vector, to operand.Mem, v int) { p.write(sum, to, mask(v)) })
	place(stored)
}

// cover returns the kind of each vector in a row of cols values. Twelve take a
// vector and a half, which some processors finish sooner than two.
func (s isa) cover(cols int) []isa {
	return times((cols+s.lanes-1)/s.lanes, func(v int) isa {
		if cols-v*s.lanes <= quad {
			return avx2
		}
		return s
	})
}

// fit returns as much of v as a vector of this kind holds.
func (s isa) fit(v vector) op {
	if s.wide() {
		return v
	}
	return v.AsY()
}

// dotsAt computes a 3×3 tile of dot products.
func (s isa) dotsAt() {
	const side = 3
	s.implement("dotsAt")
	sums := s.zeros(side * side)
	depth := loadField("a", "Cols")
	mask := s.lastMask(depth)
	a0, b0, aStep, bStep := data("a"), data("b"), loadStep("a", "RowStep"), loadStep("b", "ColStep")
	advance(a0, aStep, param("i"))
	advance(b0, bStep, param("j"))
	aNext, bNext := loadStep("over", "aStep"), loadStep("over", "bStep")
	repeat(loadField("over", "count"), func() {
		a, b, left := load(a0), load(b0), load(depth)
		step := func(mask op) {
			bk := times(side, func(j int) vector { return s.read(row(b, bStep, j), mask) })
			for i := range side {
				aik := s.read(row(a, aStep, i), mask)
				for j := range side {
					asm.VFMADD231PD(bk[j], aik, sums[i*side+j])
				}
			}
		}
		while(left, s.lanes+1, func() {
			step(nil)
			asm.ADDQ(imm(s.bytes(1)), a)
			asm.ADDQ(imm(s.bytes(1)), b)
			asm.SUBQ(imm(s.lanes), left)
		})
		step(mask)
		asm.ADDQ(aNext, a0)
		asm.ADDQ(bNext, b0)
	})

	cStep := loadStep("c", "RowStep")
	corner := func(i, j string) reg.GPVirtual {
		c := data("c")
		advance(c, cStep, param(i))
		asm.LEAQ(element(c, argument(j), 8, 0), c)
		return c
	}
	c, mirror := corner("i", "j"), corner("j", "i")
	for i := range side {
		pair, last := s.fold(sums[i*side]), s.fold(sums[i*side+2])
		asm.VHADDPD(s.fold(sums[i*side+1]), pair, pair)
		asm.VHADDPD(last, last, last)
		asm.VMOVUPD(pair, row(c, cStep, i))
		asm.VMOVSD(last, row(c, cStep, i).Offset(16))
		ifSet("symmetric", func() {
			asm.VMOVSD(pair, row(mirror, cStep, 0).Offset(8*i))
			asm.VMOVHPD(pair, row(mirror, cStep, 1).Offset(8*i))
			asm.VMOVSD(last, row(mirror, cStep, 2).Offset(8*i))
		})
	}
	finish()
}

// stripVectors is the widest strip whose tile fits in the registers.
func (s isa) stripVectors() int { return s.lanes / 2 }
