package rhythm

import (
	"math"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// deviation returns the standard deviation of a sample, NaN for fewer than two values.
func deviation(x []float64) float64 {
	if len(x) < 2 {
		return math.NaN()
	}
	centre, sum := dsp.Mean(x), 0.0
	for _, v := range x {
		sum += (v - centre) * (v - centre)
	}
	return math.Sqrt(sum / float64(len(x)-1))
}

func rms(x []float64) float64 { return math.Sqrt(linalg.Dot(x, x) / float64(len(x))) }

func cosine(x, y []float64) float64 {
	return linalg.Dot(x, y) / math.Sqrt(linalg.Dot(x, x)*linalg.Dot(y, y)+tiny)
}

// tiny keeps a quotient of two zeros at zero.
const tiny = 1e-30

// meanOf returns the mean of a function of some values.
func meanOf(x []float64, f func(float64) float64) (sum float64) {
	for _, v := range x {
		sum += f(v)
	}
	return sum / float64(len(x))
}
