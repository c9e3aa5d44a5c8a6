// Command gen writes the assembly kernels of the package that its argument names.
// Each kernel has a twin in Go, in that package, which says what it does.
package main

//go:generate go run . linalg
//go:generate go run . tautstring
//go:generate go run . features
//go:generate go run . noise
//go:generate go run . series

import (
	"errors"
	"flag"
	"log"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

func main() {
	flag.Parse()
	asm.ConstraintExpr("!purego")
	target, both := flag.Arg(0), []isa{avx2, avx512}
	switch target {
	case "linalg":
		declareLinalg()
		for _, set := range both {
			emit([]isa{set}, isa.dot, isa.addScaled, isa.scale, isa.strip, isa.dotsAt, isa.rotate, isa.refine)
		}
		emit(both, isa.shortGram, isa.chebyshev, isa.extrapolate)
		emit([]isa{avx2}, isa.lastGram, isa.peelShort, isa.peelLast, isa.scaleRows, isa.transposeQuads, isa.permute)
		emit([]isa{avx2}, isa.rowProducts, isa.contractRows)
		avx512.eliminate()
	case "tautstring":
		emit(both, listSamples, moveWalls, lookAhead, walk, scan)
	case "features":
		declareMasks()
		emit(both, sumKnots, sumResidualSteps)
	case "noise":
		emit([]isa{avx2}, sumDeviations, scaleOnto) // the sums have four lanes, so AVX-512 has nothing to add
		emit([]isa{avx512}, drawWords, pointsInCores)
	case "series":
		declareMasks()
		emit(both, isa.filter, isa.slide, isa.rowDots, isa.halve, isa.addDoubled)
		emit([]isa{avx2}, isa.clearColumn, isa.moments, isa.widen, isa.sumEight, isa.physical, isa.between)
	default:
		log.Fatalf("no kernels for %q", target)
	}
	if err := setOutput(target); err != nil {
		log.Fatal(err)
	}
	asm.Generate()
}

func emit(sets []isa, kernels ...func(isa)) {
	for _, kernel := range kernels {
		for _, set := range sets {
			kernel(set)
		}
	}
}

// setOutput names the files, which avo takes only as flags.
func setOutput(target string) error {
	if target == "linalg" {
		return flag.Set("out", "../linalg/kernels_amd64.s")
	}
	stem := "../../../" + target + "/kernels_amd64"
	if target == "series" {
		stem = "../series/kernels_amd64"
	}
	return errors.Join(flag.Set("out", stem+".s"), flag.Set("stubs", stem+".go"), flag.Set("pkg", target))
}

// Constants in linalg's memory: four set lanes and four clear ones, and ½.
var masks, half operand.Mem

func declareLinalg() {
	asm.Package("github.com/ecgpipe/ecgpipe/internal/kernel/linalg")
	declareMasks()
	half = asm.ConstData("half", operand.F64(0.5))
}

func declareMasks() {
	masks = asm.GLOBL("masks", asm.RODATA|asm.NOPTR)
	for i := range 8 {
		asm.DATA(8*i, operand.I64(i/4-1))
	}
}
