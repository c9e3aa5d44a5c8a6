package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

func sumDeviations(s isa) {
	s.begin("sumDeviations", "func(sums *[8]float64, x *float64, n int, centre float64)")
	sums, x, n, centre := argument("sums"), argument("x"), argument("n"), s.broadcastArgument("centre")
	sum, squares, i := s.constant(0), s.constant(0), integer(0)
	countUp("samples", i, s.lanes, n, func() {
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
		scaled := s.apply(asm.VMULPD, gain, element(noise, i, 8, 0))
		asm.VMOVUPD(s.apply(asm.VADDPD, scaled, element(x, i, 8, 0)), element(noise, i, 8, 0))
	})
	finish()
}
