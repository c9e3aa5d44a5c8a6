// Command gen writes the vector kernels of noise, tautstring and features.
package main

import (
	"flag"

	asm "github.com/mmcloughlin/avo/build"
)

func main() {
	target := flag.String("for", "", "the package whose kernels to write")
	flag.Parse()
	asm.ConstraintExpr("!purego")
	kernels := map[string][]func(isa){
		"tautstring": {listSamples, placeOnWalls, lookAhead, walk, scan},
		"features":   {fillSlopes, countBends, sumResidualSteps},
	}
	for _, kernel := range kernels[*target] {
		kernel(isa{"AVX2", 4})
		kernel(isa{"AVX512", 8})
	}
	if *target == "noise" { // its sums have four lanes, so AVX-512 has nothing to add
		sumDeviations(isa{"AVX2", 4})
		scaleOnto(isa{"AVX2", 4})
	}
	asm.Generate()
}
