package hrv

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// setVariability sets the measures of the time domain and of the Poincaré plot.
func (v *Vector) setVariability(normal []interval, seconds float64) {
	var lengths, steps, sums, means []float64
	for i, n := range normal {
		if lengths = append(lengths, n.ms); n.adjoins {
			steps, sums = append(steps, n.ms-normal[i-1].ms), append(sums, n.ms+normal[i-1].ms)
		}
	}
	if len(lengths) >= leastIntervals {
		v[MeanNN], v[SDNN] = stat.MeanStdDev(lengths, nil)
	}
	if pairs := float64(len(steps)); pairs >= leastIntervals {
		const rounding = 1e-6 // a step of just 50 ms is common between whole samples, and must not count
		large := floats.Count(func(step float64) bool { return math.Abs(step) > largeStep+rounding }, steps)
		v[RMSSD], v[PNN50] = math.Sqrt(floats.Dot(steps, steps)/pairs), 100*float64(large)/pairs
		v[SD1], v[SD2] = stat.StdDev(steps, nil)/math.Sqrt2, stat.StdDev(sums, nil)/math.Sqrt2
	}
	for from := 0.0; from+segmentSeconds <= seconds; from += segmentSeconds {
		if part := within(normal, from, segmentSeconds); filled(part) >= leastNormal*segmentSeconds {
			means = append(means, 1000*filled(part)/float64(len(part)))
		}
	}
	if len(means) > 1 {
		v[SDANN] = stat.StdDev(means, nil)
	}
}
