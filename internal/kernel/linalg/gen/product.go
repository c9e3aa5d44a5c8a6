package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// tileRows is the height of the tile of c that stays in registers.
const tileRows = 6

func data(matrix string) reg.GPVirtual { return load(address(field(matrix, "Data").Base())) }

// advance moves pointer on by count·step bytes.
func advance(pointer, step reg.Register, count operand.Op) {
	bytes := load(count)
	build.IMULQ(step, bytes)
	build.ADDQ(bytes, pointer)
}

// strip multiplies a few columns, tile by tile from the top. There is a copy of
// the code for each width in vectors, and in that for each height of tile.
func (s isa) strip() {
	s.begin("strip")
	p := stripState{isa: s, mask: s.lastMask(param("cols"))}
	c, b, j := data("c"), data("b"), load(param("j"))
	build.LEAQ(operand.Mem{Base: c, Index: j, Scale: 8}, c)
	build.LEAQ(operand.Mem{Base: b, Index: j, Scale: 8}, b)
	c0, a0 := spill(c), spill(data("a"))
	p.b = spill(b)
	members := spill(loadField("over", "count"))
	p.depth, p.cStep = spill(loadField("a", "Cols")), spill(loadStep("c", "RowStep"))
	p.aRowStep, p.aColStep, p.bStep = loadStep("a", "RowStep"), loadStep("a", "ColStep"), loadStep("b", "RowStep")

	for vectors := 1; vectors <= s.stripVectors; vectors++ {
		when(param("cols"), vectors*s.lanes, func() {
			repeat(members, func() {
				p.c, p.a = load(c0), load(a0)
				p.column(vectors)
				build.ADDQ(loadStep("over", "cStep"), c0)
				build.ADDQ(loadStep("over", "aStep"), a0)
				build.ADDQ(loadStep("over", "bStep"), p.b)
			})
			end()
		})
	}
	end()
}

type stripState struct {
	isa
	mask                      operand.Op
	c, a                      reg.GPVirtual // the next tile's first row
	aRowStep, aColStep, bStep reg.GPVirtual
	b, depth, cStep           operand.Mem
}

// column emits the tiles of one member of the batch.
func (p *stripState) column(vectors int) {
	left, done := loadField("c", "Rows"), newLabel("column")
	while(left, tileRows, func() {
		p.tile(tileRows, vectors)
		advance(p.a, p.aRowStep, imm(tileRows))
		build.SUBQ(imm(tileRows), left)
	})
	for rows := range tileRows {
		when(left, rows, func() {
			if rows > 0 {
				p.tile(rows, vectors)
			}
			build.JMP(done)
		})
	}
	place(done)
}

// tile computes one tile, and moves c on to the next.
func (p *stripState) tile(rows, vectors int) {
	mask := func(v int) operand.Op {
		if v == vectors-1 {
			return p.mask
		}
		return nil
	}
	sums := p.zeros(rows * vectors)
	a, b := []reg.GPVirtual{load(p.a)}, load(p.b)
	if rows > 3 {
		a = append(a, build.GP64())
		build.LEAQ(row(p.a, p.aRowStep, 2), a[1])
		build.ADDQ(p.aRowStep, a[1])
	}
	repeat(load(p.depth), func() {
		bk := times(vectors, func(v int) reg.VecVirtual { return p.read(at(b, p.bytes(v)), mask(v)) })
		for i := range rows {
			aik := p.broadcast(row(a[i/3], p.aRowStep, i%3))
			for v := range vectors {
				build.VFMADD231PD(bk[v], aik, sums[i*vectors+v])
			}
		}
		for _, pointer := range a {
			build.ADDQ(p.aColStep, pointer)
		}
		build.ADDQ(p.bStep, b)
	})
	overTile := func(c reg.Register, body func(sum reg.VecVirtual, to operand.Mem, mask operand.Op)) {
		for i := range rows {
			for v := range vectors {
				body(sums[i*vectors+v], at(c, p.bytes(v)), mask(v))
			}
			build.ADDQ(p.cStep, c)
		}
	}
	ifSet("add", func() {
		overTile(load(p.c), func(sum reg.VecVirtual, from operand.Mem, mask operand.Op) {
			build.VADDPD(p.read(from, mask), sum, sum)
		})
	})
	overTile(p.c, p.write)
}

// dotsAt computes a 3×3 tile of dot products.
func (s isa) dotsAt() {
	const side = 3
	s.begin("dotsAt")
	sums := s.zeros(side * side)
	depth := loadField("a", "Cols")
	mask := s.lastMask(depth)
	a0, b0, aStep, bStep := data("a"), data("b"), loadStep("a", "RowStep"), loadStep("b", "ColStep")
	advance(a0, aStep, param("i"))
	advance(b0, bStep, param("j"))
	aNext, bNext := loadStep("over", "aStep"), loadStep("over", "bStep")
	repeat(loadField("over", "count"), func() {
		a, b, left := load(a0), load(b0), load(depth)
		step := func(mask operand.Op) {
			bk := times(side, func(j int) reg.VecVirtual { return s.read(row(b, bStep, j), mask) })
			for i := range side {
				aik := s.read(row(a, aStep, i), mask)
				for j := range side {
					build.VFMADD231PD(bk[j], aik, sums[i*side+j])
				}
			}
		}
		while(left, s.lanes+1, func() {
			step(nil)
			build.ADDQ(imm(s.bytes(1)), a)
			build.ADDQ(imm(s.bytes(1)), b)
			build.SUBQ(imm(s.lanes), left)
		})
		step(mask)
		build.ADDQ(aNext, a0)
		build.ADDQ(bNext, b0)
	})

	cStep := loadStep("c", "RowStep")
	corner := func(i, j string) reg.GPVirtual {
		c := data("c")
		advance(c, cStep, param(i))
		build.LEAQ(operand.Mem{Base: c, Index: load(param(j)), Scale: 8}, c)
		return c
	}
	c, mirror := corner("i", "j"), corner("j", "i")
	for i := range side {
		pair, last := s.fold(sums[i*side]), s.fold(sums[i*side+2])
		build.VHADDPD(s.fold(sums[i*side+1]), pair, pair)
		build.VHADDPD(last, last, last)
		build.VMOVUPD(pair, row(c, cStep, i))
		build.VMOVSD(last, row(c, cStep, i).Offset(16))
		ifSet("symmetric", func() {
			build.VMOVSD(pair, row(mirror, cStep, 0).Offset(8*i))
			build.VMOVHPD(pair, row(mirror, cStep, 1).Offset(8*i))
			build.VMOVSD(last, row(mirror, cStep, 2).Offset(8*i))
		})
	}
	end()
}
