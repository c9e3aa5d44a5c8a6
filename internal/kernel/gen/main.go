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
	"fmt"
	"log"
	"os"
	"regexp"
	"strings"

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
		emit(both, listSamples, moveWalls, lookAhead, follow)
		emit([]isa{avx2}, repeatContact)
	case "features":
		emit(both, sumKnots, sumResidualSteps)
	case "noise":
		emit([]isa{avx2}, sumDeviations) // the sums have four lanes, so AVX-512 has nothing to add
		emit(both, scaleOnto)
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
	if err := checkRegisters(stem(target) + ".s"); err != nil {
		log.Fatal(err)
	}
}

// checkRegisters fails if an AVX2 kernel was given a register that only AVX-512 has, as avo does when it runs short.
func checkRegisters(path string) error {
	source, err := os.ReadFile(path)
	beyond := regexp.MustCompile(`\b[XY](1[6-9]|[23][0-9])\b`)
	for kernel := range strings.SplitSeq(string(source), "TEXT ·") {
		if name, _, _ := strings.Cut(kernel, "("); strings.HasSuffix(name, avx2.name) && beyond.MatchString(kernel) {
			return fmt.Errorf("%s needs more than 16 vector registers", name)
		}
	}
	return err
}

func emit(sets []isa, kernels ...func(isa)) {
	for _, kernel := range kernels {
		for _, set := range sets {
			kernel(set)
		}
	}
}

// stem returns the path of a target's files, less the extension.
func stem(target string) string {
	if target == "linalg" || target == "series" {
		return "../" + target + "/kernels_amd64"
	}
	return "../../../" + target + "/kernels_amd64"
}

// setOutput names the files, which avo takes only as flags.
func setOutput(target string) error {
	err := flag.Set("out", stem(target)+".s")
	if target == "linalg" { // it declares its kernels itself
		return err
	}
	return errors.Join(err, flag.Set("stubs", stem(target)+".go"), flag.Set("pkg", target))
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
