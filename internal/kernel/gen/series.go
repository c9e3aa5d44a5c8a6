package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func length(slice string) reg.GPVirtual { return load(address(asm.Param(slice).Len())) }

// bytesIn returns the size of so many float64 values.
func bytesIn(count op) reg.GPVirtual {
	size := load(count)
	asm.SHLQ(operand.U8(3), size)
	return size
}

// filter takes whole vectors.
func (s isa) filter() {
	s.begin("filter", "func(dst, x []float64, step int, taps []float64)")
	dst, x, left, step := base("dst"), base("x"), length("dst"), bytesIn(param("step"))
	for _, vectors := range []int{8, 4, 1} {
		while(left, vectors*s.lanes, func() {
			sums, from, tap := s.zeros(vectors), load(x), base("taps")
			repeat(length("taps"), func() {
				weight := s.broadcast(at(tap, 0))
				for i, sum := range sums {
					asm.VFMADD231PD(at(from, s.bytes(i)), weight, sum)
				}
				asm.ADDQ(imm(8), tap)
				asm.ADDQ(step, from)
			})
			for i, sum := range sums {
				s.write(sum, at(dst, s.bytes(i)), nil)
			}
			asm.ADDQ(imm(s.bytes(vectors)), dst)
			asm.ADDQ(imm(s.bytes(vectors)), x)
			asm.SUBQ(imm(vectors*s.lanes), left)
		})
	}
	finish()
}

func (s isa) slide() {
	s.begin("slide", "func(dst, x []float64, step int, y []float64)")
	s.dotsByFours(length("y"), bytesIn(param("step")), true)
}

func (s isa) rowDots() {
	s.begin("rowDots", "func(dst, x, y []float64, width int)")
	s.dotsByFours(argument("width"), bytesIn(param("width")), false)
}

// dotsByFours fills dst, four at a time, with the dot products of rows of x and of y, which may have only one.
func (s isa) dotsByFours(width, step register, oneY bool) {
	dst, x, y, left, mask, third := base("dst"), base("x"), base("y"), length("dst"), s.lastMask(width), asm.GP64()
	asm.LEAQ(operand.Mem{Base: step, Index: step, Scale: 2}, third)
	rows := func(p register) []operand.Mem {
		return []operand.Mem{row(p, step, 0), row(p, step, 1), row(p, step, 2), row(p, third, 1)}
	}
	while(left, 4, func() {
		sums, p, q, rest := s.zeros(4), load(x), load(y), load(width)
		add := func(mask op) {
			var factor vector
			for i, sum := range sums {
				if i == 0 || !oneY {
					factor = s.read(rows(q)[i], mask)
				}
				asm.VFMADD231PD(s.read(rows(p)[i], mask), factor, sum)
			}
		}
		while(rest, s.lanes+1, func() {
			add(nil)
			asm.ADDQ(imm(s.bytes(1)), p)
			asm.ADDQ(imm(s.bytes(1)), q)
			asm.SUBQ(imm(s.lanes), rest)
		})
		add(mask)
		asm.VMOVUPD(s.sumEach(sums), at(dst, 0))
		asm.ADDQ(imm(32), dst)
		asm.LEAQ(operand.Mem{Base: x, Index: step, Scale: 4}, x)
		if !oneY {
			asm.LEAQ(operand.Mem{Base: y, Index: step, Scale: 4}, y)
		}
		asm.SUBQ(imm(4), left)
	})
	finish()
}

// sumEach returns the sums of the lanes of four vectors.
func (s isa) sumEach(v []vector) register {
	pair := func(a, b vector) register {
		sum := s.apply(asm.VADDPD, s.apply(asm.VUNPCKLPD, a, b), s.apply(asm.VUNPCKHPD, a, b))
		return s.fold(sum)
	}
	low, high, all := pair(v[0], v[1]), pair(v[2], v[3]), asm.YMM()
	asm.VMOVAPD(low, all.AsX())
	asm.VINSERTF128(operand.U8(1), high, all, all)
	return all
}

// pick returns lanes of a and b, which are numbered on from a's, by a byte each.
func pick(a, b vector, lanes uint64) vector {
	index := avx512.convert(asm.VPMOVZXBQ, bytesOf(lanes))
	asm.VPERMI2PD(b, a, index)
	return index
}

// evens returns every other lane of a and then of b.
func (s isa) evens(a, b vector) vector {
	if s.wide() {
		return pick(a, b, 0x0e0c0a0806040200)
	}
	mixed := s.apply(asm.VUNPCKLPD, a, b)
	asm.VPERMPD(operand.U8(0b11_01_10_00), mixed, mixed)
	return mixed
}

// zip returns the lanes of a and b in turn.
func (s isa) zip(a, b vector) [2]vector {
	if s.wide() {
		return [2]vector{pick(a, b, 0x0b030a0209010800), pick(a, b, 0x0f070e060d050c04)}
	}
	even, odd, first, second := s.apply(asm.VUNPCKLPD, a, b), s.apply(asm.VUNPCKHPD, a, b), s.vector(), s.vector()
	asm.VPERM2F128(operand.U8(0x20), odd, even, first)
	asm.VPERM2F128(operand.U8(0x31), odd, even, second)
	return [2]vector{first, second}
}

func (s isa) halfBandTaps() []vector {
	taps := argument("taps")
	return times(4, func(k int) vector { return s.broadcast(at(taps, 8*k)) })
}

// halve takes whole vectors, and reads one value more than it uses.
func (s isa) halve() {
	s.begin("halve", "func(dst, x []float64, taps *[4]float64)")
	dst, x, left, taps, middle := base("dst"), base("x"), length("dst"), s.halfBandTaps(), s.constant(0.5)
	while(left, s.lanes, func() {
		sums := times(2, func(i int) vector {
			value := func(shift int) op { return at(x, s.bytes(i)+8*(7+shift)) }
			sum := s.apply(asm.VMULPD, middle, value(0))
			for k, tap := range taps {
				asm.VFMADD231PD(s.apply(asm.VADDPD, s.load(value(-2*k-1)), value(2*k+1)), tap, sum)
			}
			return sum
		})
		s.write(s.evens(sums[0], sums[1]), at(dst, 0), nil)
		asm.ADDQ(imm(s.bytes(1)), dst)
		asm.ADDQ(imm(s.bytes(2)), x)
		asm.SUBQ(imm(s.lanes), left)
	})
	finish()
}

// addDoubled takes pairs of whole vectors.
func (s isa) addDoubled() {
	s.begin("addDoubled", "func(dst, x []float64, sign float64, coarse []float64, taps *[4]float64)")
	dst, x, coarse, left := base("dst"), base("x"), base("coarse"), length("dst")
	taps, sign := s.halfBandTaps(), s.broadcast(param("sign"))
	while(left, 2*s.lanes, func() {
		between := s.zero()
		for k, tap := range taps {
			asm.VFMADD231PD(s.apply(asm.VADDPD, s.load(at(coarse, 8*(3-k))), at(coarse, 8*(4+k))), tap, between)
		}
		for i, v := range s.zip(s.load(at(coarse, 8*3)), s.apply(asm.VADDPD, between, between)) {
			asm.VFMADD213PD(at(x, s.bytes(i)), sign, v)
			s.write(v, at(dst, s.bytes(i)), nil)
		}
		asm.ADDQ(imm(s.bytes(2)), dst)
		asm.ADDQ(imm(s.bytes(2)), x)
		asm.ADDQ(imm(s.bytes(1)), coarse)
		asm.SUBQ(imm(2*s.lanes), left)
	})
	finish()
}

// clearColumn takes rows of whole vectors. keep is 1 but for a 0 in the pivot's column.
func (s isa) clearColumn() {
	s.begin("clearColumn", "func(a, pivot, keep []float64, rows, column int)")
	a, pivot, keep, width, column := base("a"), base("pivot"), base("keep"), length("pivot"), argument("column")
	repeat(argument("rows"), func() {
		factor, j := s.broadcast(element(a, column, 8, 0)), integer(0)
		countUp("next", j, s.lanes, width, func() {
			v := s.apply(asm.VMULPD, s.load(element(keep, j, 8, 0)), element(a, j, 8, 0))
			asm.VFNMADD231PD(element(pivot, j, 8, 0), factor, v)
			s.write(v, element(a, j, 8, 0), nil)
		})
		asm.LEAQ(element(a, width, 8, 0), a)
	})
	finish()
}

// moments leaves out each block's first sample, so that all the others have one before them.
func (s isa) moments() {
	s.begin("moments", "func(dst [][4]float64, x []float64, size int, origin float64)")
	dst, x, later, origin := base("dst"), base("x"), argument("size"), s.broadcast(param("origin"))
	asm.DECQ(later)
	mask, stride := s.lastMask(later), s.constant(float64(s.lanes))
	firstPlaces := s.convert(asm.VCVTDQ2PD, integersOf(0x04030201))
	repeat(length("dst"), func() {
		sums, places, p, rest := s.zeros(4), s.load(firstPlaces), load(x), load(later)
		add := func(mask op) {
			now := s.read(at(p, 8), mask)
			v, step := s.sub(now, origin), s.sub(now, s.read(at(p, 0), mask))
			if mask != nil {
				v = s.keep(mask, v)
			}
			asm.VADDPD(v, sums[0], sums[0])
			asm.VFMADD231PD(v, v, sums[1])
			asm.VFMADD231PD(v, places, sums[2])
			asm.VFMADD231PD(step, step, sums[3])
		}
		while(rest, s.lanes+1, func() {
			add(nil)
			asm.VADDPD(stride, places, places)
			asm.ADDQ(imm(s.bytes(1)), p)
			asm.SUBQ(imm(s.lanes), rest)
		})
		add(mask)
		asm.VMOVUPD(s.sumEach(sums), at(dst, 0))
		asm.ADDQ(imm(32), dst)
		asm.LEAQ(element(x, later, 8, 1), x)
	})
	finish()
}

// integersOf returns four bytes as 32-bit integers.
func integersOf(bytes uint64) vector {
	v := bytesOf(bytes)
	asm.VPMOVZXBD(v, v)
	return v
}
