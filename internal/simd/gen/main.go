// Command gen writes the vector kernels of tautstring and features, each for AVX2 and AVX-512.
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
	asm.Generate()
}
