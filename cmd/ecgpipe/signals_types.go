package main

import (
	"math"

	"github.com/ecgpipe/ecgpipe/internal/text"
)

// lateFractions reads ahead until each signal has shown a value that is no whole number.
// It leaves errors to the pass that prints.
func lateFractions(pieces signalsPieces, signals int) []text.LateFraction {
	columns := make([]text.LateFraction, signals)
	for values, err := range pieces {
		settled := true
		for s := 0; s < len(values) && err == nil; s++ {
			for _, v := range values[s] {
				columns[s].Add(v == math.Trunc(v))
			}
			settled = settled && columns[s].Settled()
		}
		if settled {
			break
		}
	}
	return columns
}
