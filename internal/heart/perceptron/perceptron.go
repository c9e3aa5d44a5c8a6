// Package perceptron evaluates the small neural networks that package heart embeds. bench/fit fits them.
package perceptron

import (
	"encoding/json"
	"math"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// Net is a multilayer perceptron with rectified hidden units. Its outputs are log odds.
type Net []Layer

// Layer maps inputs to outputs. Weights has a row an input.
type Layer struct{ Weights, Biases []float64 }

// Matrix returns the weights.
func (l Layer) Matrix() linalg.Matrix {
	return linalg.View(l.Weights, len(l.Weights)/len(l.Biases), len(l.Biases))
}

// MustParse reads the nets of an embedded file.
func MustParse(content []byte) (nets []Net) {
	if err := json.Unmarshal(content, &nets); err != nil {
		panic(err)
	}
	return nets
}

// Evaluator owns the scratch space of Evaluate.
type Evaluator struct {
	work linalg.Workspace
	// Outputs holds what each layer gave in the last call.
	Outputs []linalg.Matrix
}

// Evaluate returns a row of outputs for each row of inputs, valid until the next call.
func (e *Evaluator) Evaluate(net Net, x linalg.Matrix) linalg.Matrix {
	for len(e.Outputs) < len(net) {
		e.Outputs = append(e.Outputs, linalg.Matrix{})
	}
	for k, layer := range net {
		out := e.Outputs[k].Resize(x.Rows, len(layer.Biases))
		for i := range out.Rows {
			copy(out.Row(i), layer.Biases)
		}
		e.work.MulAdd(out, x, layer.Matrix())
		for i := 0; k < len(net)-1 && i < len(out.Data); i++ {
			out.Data[i] = (out.Data[i] + math.Abs(out.Data[i])) / 2
		}
		x = out
	}
	return x
}

// Probability turns log odds into one.
func Probability(logOdds float64) float64 { return 1 / (1 + math.Exp(-logOdds)) }

// LogRatio returns about log₂(a/b), within ±10. It is exact at powers of two and straight between them,
// which serves a net as well as the true logarithm does, at a fraction of the cost.
func LogRatio(a, b float64) float64 {
	const limit, mantissa = 1 << 10, 1 << 52
	ratio := a / b
	if !(ratio > 1.0/limit) {
		return -10
	}
	return float64(int64(math.Float64bits(min(ratio, limit))-math.Float64bits(1))) / mantissa
}
