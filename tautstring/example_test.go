package tautstring_test

import (
	"fmt"

	"github.com/ecgpipe/ecgpipe/tautstring"
)

func ExampleSolver() {
	x := []float64{0, 0, 3, 0, 0}
	var solver tautstring.Solver
	y := make([]float64, len(x))
	solver.Fit(x, 1).Fill(y)
	fmt.Println(y)
	// Output: [1 1 2 1 1]
}

func ExampleLadder() {
	x := []float64{0, 0, 3, 0, 0}
	var ladder tautstring.Ladder
	ladder.Reset(x)
	y := make([]float64, len(x))
	for _, eps := range []float64{0.5, 1, 2} {
		ladder.Fit(eps).Fill(y)
		fmt.Println(eps, y)
	}
	// Output:
	// 0.5 [0.5 0.5 2.5 0.5 0.5]
	// 1 [1 1 2 1 1]
	// 2 [1.5 1.5 1.5 1.5 1.5]
}
