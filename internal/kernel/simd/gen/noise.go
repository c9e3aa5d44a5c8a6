package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

func sumDeviations(a isa) {
	a.begin("sumDeviations", "func(sums *[8]float64, x *float64, n int, centre float64)")
	sums, x, n, centre := argument("sums"), argument("x"), argument("n"), a.argument("centre")
	sum, squares, i := a.constant(0), a.constant(0), integer(0)
	repeat("samples", i, a.lanes, n, func() {
		deviation := a.sub(a.load(element(x, i, 8, 0)), centre)
		asm.VADDPD(deviation, sum, sum)
		asm.VADDPD(a.apply(asm.VMULPD, deviation, deviation), squares, squares)
	})
	asm.VMOVUPD(sum, operand.Mem{Base: sums})
	asm.VMOVUPD(squares, operand.Mem{Base: sums, Disp: 8 * a.lanes})
	finish()
}

func scaleOnto(a isa) {
	a.begin("scaleOnto", "func(noise, x *float64, n int, gain float64)")
	noise, x, n, gain := argument("noise"), argument("x"), argument("n"), a.argument("gain")
	i := integer(0)
	repeat("samples", i, a.lanes, n, func() {
		scaled := a.apply(asm.VMULPD, gain, element(noise, i, 8, 0))
		asm.VMOVUPD(a.apply(asm.VADDPD, scaled, element(x, i, 8, 0)), element(noise, i, 8, 0))
	})
	finish()
}
