package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// A long lead outgrows the nearer caches, so its samples are asked for this many ahead.
const prefetched = 384

func sumDeviations(s isa) {
	s.begin("sumDeviations", "func(sums *[8]float64, x *float64, n int, centre float64)")
	sums, x, n, centre := argument("sums"), argument("x"), argument("n"), s.broadcastArgument("centre")
	sum, squares, i := s.constant(0), s.constant(0), integer(0)
	countUp("samples", i, s.lanes, n, func() {
		asm.PREFETCHT0(element(x, i, 8, prefetched))
		deviation := s.sub(s.load(element(x, i, 8, 0)), centre)
		asm.VADDPD(deviation, sum, sum)
		asm.VADDPD(s.apply(asm.VMULPD, deviation, deviation), squares, squares)
	})
	asm.VMOVUPD(sum, operand.Mem{Base: sums})
	asm.VMOVUPD(squares, operand.Mem{Base: sums, Disp: 8 * s.lanes})
	finish()
}

func scaleOnto(s isa) {
	s.begin("scaleOnto", "func(noise, x *float64, n int, gain float64)")
	noise, x, n, gain := argument("noise"), argument("x"), argument("n"), s.broadcastArgument("gain")
	i := integer(0)
	countUp("samples", i, s.lanes, n, func() {
		asm.PREFETCHT0(element(x, i, 8, prefetched))
		asm.PREFETCHT0(element(noise, i, 8, prefetched))
		scaled := s.apply(asm.VMULPD, gain, element(noise, i, 8, 0))
		asm.VMOVUPD(s.apply(asm.VADDPD, scaled, element(x, i, 8, 0)), element(noise, i, 8, 0))
	})
	finish()
}

// xoshiro is the state of noise's generator, a lane each.
type xoshiro struct{ a, b, c, d vector }

func (g xoshiro) word() vector {
	sum := avx512.apply(asm.VPADDQ, g.a, g.d)
	return avx512.apply(asm.VPADDQ, avx512.apply(asm.VPROLQ, sum, operand.U8(23)), g.a)
}

func (g xoshiro) step() {
	const xorOfThree = operand.U8(0x96)
	shifted := avx512.apply(asm.VPSLLQ, g.b, operand.U8(17))
	asm.VPXORQ(g.b, g.d, g.d)
	asm.VPTERNLOGQ(xorOfThree, g.c, g.a, g.b)
	asm.VPTERNLOGQ(xorOfThree, shifted, g.a, g.c)
	asm.VPXORQ(g.d, g.a, g.a)
	asm.VPROLQ(operand.U8(45), g.d, g.d)
}

// drawWords stores the generator's next 8·n words, and moves it past them. Each lane jumps ahead to its own
// n of them: its state is the sum of those of the next 256 states at which jumps has its bit.
func drawWords(s isa) {
	s.begin("drawWords", "func(words *float64, state *[4]uint64, jumps *[256]uint8, n int)")
	words, state, jumps, n := argument("words"), argument("state"), argument("jumps"), argument("n")
	start := times(4, func(i int) vector { return s.broadcast(at(state, 8*i)) })
	own, i := s.zeros(4), integer(0)
	countUp("jump", i, 1, imm(256), func() {
		lanes := asm.K()
		asm.KMOVB(element(jumps, i, 1, 0), lanes)
		for k, v := range own {
			asm.VPXORQ(start[k], v, lanes, v)
		}
		xoshiro{start[0], start[1], start[2], start[3]}.step()
	})
	g, stride, j := xoshiro{own[0], own[1], own[2], own[3]}, load(n), integer(0)
	asm.SHLQ(operand.U8(3), stride)
	countUp("words", j, s.lanes, n, func() {
		drawn := times(s.lanes, func(int) vector {
			defer g.step()
			return g.word()
		})
		to := asm.GP64()
		asm.LEAQ(element(words, j, 8, 0), to)
		for _, ofLane := range s.transposed(drawn) {
			asm.VMOVUPD(ofLane, at(to, 0))
			asm.ADDQ(stride, to)
		}
	})
	for k, v := range own {
		asm.VALIGNQ(operand.U8(s.lanes-1), v, v, v)
		asm.VMOVQ(v.AsX(), at(state, 8*k))
	}
	finish()
}

// transposed turns eight vectors of eight.
func (s isa) transposed(rows []vector) []vector {
	rows = times(8, func(i int) vector {
		return s.apply([]func(...op){asm.VUNPCKLPD, asm.VUNPCKHPD}[i%2], rows[i&^1], rows[i|1])
	})
	for _, apart := range []int{2, 4} {
		from := rows
		rows = times(8, func(i int) vector {
			v, quarters := s.vector(), map[bool]uint8{false: 0b10_00_10_00, true: 0b11_01_11_01}[i&apart != 0]
			asm.VSHUFF64X2(operand.U8(quarters), from[i|apart], from[i&^apart], v)
			return v
		})
	}
	return rows
}

// gather loads eight lanes one by one, which takes less time than the instruction for it.
func (s isa) gather(address func(lane int) operand.Mem) vector {
	pairs := times(4, func(pair int) vector {
		v := s.vector()
		asm.VMOVSD(address(2*pair), v.AsX())
		asm.VMOVHPD(address(2*pair+1), v.AsX(), v.AsX())
		return v
	})
	asm.VINSERTF64X2(operand.U8(1), pairs[1].AsX(), pairs[0].AsY(), pairs[0].AsY())
	asm.VINSERTF64X2(operand.U8(1), pairs[3].AsX(), pairs[2].AsY(), pairs[2].AsY())
	asm.VINSERTF64X4(operand.U8(1), pairs[2].AsY(), pairs[0], pairs[0])
	return pairs[0]
}

// pointsInCores turns up to n words into normal values, until one may lie at the edge of its layer,
// and returns how many. The values may overwrite the words before theirs. See noise's packedCores.
func pointsInCores(s isa) {
	s.begin("pointsInCores", "func(dst, words *float64, n int, cores *[1024]uint64) (done int)")
	dst, words, n, cores := argument("dst"), argument("words"), argument("n"), argument("cores")
	full, topByte, exponent := s.bitPattern(1<<52), s.bitPattern(0xff<<56), s.bitPattern(0x3c<<56)
	i, edges, value := integer(0), asm.K(), s.vector()
	countUp("words", i, s.lanes, n, func() {
		word := s.load(element(words, i, 8, 0))
		core := s.gather(func(lane int) operand.Mem {
			layer := load(element(words, i, 8, lane))
			asm.ANDL(operand.U32(1023), layer.As32())
			return element(cores, layer, 8, 0)
		})
		whole, root := s.apply(asm.VPSRAQ, word, operand.U8(11)), s.apply(asm.VPSRLQ, core, operand.U8(56))
		edge := s.apply(asm.VPSLLQ, s.apply(asm.VPMULUDQ, root, root), operand.U8(37))
		asm.VPCMPGTQ(full, s.apply(asm.VPADDQ, s.convert(asm.VPABSQ, whole), edge), edges)
		asm.VPTERNLOGQ(operand.U8(0xb8), exponent, topByte, core)
		asm.VMULPD(core, s.convert(asm.VCVTQQ2PD, whole), value)
		asm.KORTESTB(edges, edges)
		asm.JNZ(operand.LabelRef("edge"))
		asm.VMOVUPD(value, element(dst, i, 8, 0))
	})
	asm.Store(i, asm.Return("done"))
	finish()

	asm.Label("edge")
	count := s.bits(edges)
	asm.BSFQ(count, count)
	s.write(value, element(dst, i, 8, 0), s.mask(count))
	asm.ADDQ(count, i)
	asm.Store(i, asm.Return("done"))
	finish()
}
