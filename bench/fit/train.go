package main

import (
	"encoding/json"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"

	"github.com/ecgpipe/ecgpipe/internal/heart/perceptron"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// example is what a net sees, and the class that it should give.
type example struct {
	features []float32
	class    int
	weight   float64
}

func newExample(features []float64, class int, weight float64) example {
	e := example{make([]float32, len(features)), class, weight}
	for i, v := range features {
		e.features[i] = float32(v)
	}
	return e
}

// recipe is how a net is fitted. Its outputs are the log odds of each class after the first against the first.
type recipe struct {
	sizes []int // of the layers, the last being one less than the classes
	steps int
	decay float64 // of the weights, as a share of the step size
	noise float64 // standard deviations added to each input
}

const (
	batchSize = 256
	stepSize  = 0.004
)

// fit minimises the weighted cross-entropy by AdamW (Loshchilov and Hutter, 2019), from a fixed seed.
func (r recipe) fit(examples []example, seed uint64) perceptron.Net {
	random, inputs := rand.New(rand.NewPCG(seed, 0)), len(examples[0].features)
	mean, scale := standardise(examples)
	t := trainer{net: randomNet(random, inputs, r.sizes)}
	x, batch := linalg.NewMatrix(batchSize, inputs), make([]example, batchSize)
	for step := 1; step <= r.steps; step++ {
		for i := range batch {
			batch[i] = examples[random.IntN(len(examples))]
			row := x.Row(i)
			for k, v := range batch[i].features {
				if row[k] = (float64(v) - mean[k]) * scale[k]; r.noise > 0 {
					row[k] += r.noise * random.NormFloat64()
				}
			}
		}
		t.learn(x, batch, step, stepSize*(1+math.Cos(math.Pi*float64(step)/float64(r.steps)))/2, r.decay)
	}
	first := t.net[0]
	for k := range inputs { // The first layer takes the standardising over.
		row := first.Matrix().Row(k)
		linalg.Scale(row, scale[k], row)
		linalg.AddScaled(first.Biases, first.Biases, -mean[k], row)
	}
	for _, layer := range t.net {
		shorten(layer.Weights)
		shorten(layer.Biases)
	}
	return t.net
}

func shorten(values []float64) {
	for i, v := range values {
		values[i] = must(strconv.ParseFloat(strconv.FormatFloat(v, 'f', 5, 64), 64))
	}
}

func standardise(examples []example) (mean, scale []float64) {
	n := float64(len(examples))
	mean, scale = make([]float64, len(examples[0].features)), make([]float64, len(examples[0].features))
	for _, e := range examples {
		for k, v := range e.features {
			mean[k], scale[k] = mean[k]+float64(v)/n, scale[k]+float64(v*v)/n
		}
	}
	for k := range scale {
		if scale[k] = 1 / math.Sqrt(scale[k]-mean[k]*mean[k]+1e-4); math.IsNaN(scale[k]) {
			log.Fatalf("feature %d is not always finite", k)
		}
	}
	return mean, scale
}

func randomNet(random *rand.Rand, inputs int, sizes []int) (net perceptron.Net) {
	for _, size := range sizes {
		layer := perceptron.Layer{Weights: make([]float64, inputs*size), Biases: make([]float64, size)}
		for i := range layer.Weights {
			layer.Weights[i] = random.NormFloat64() / math.Sqrt(float64(inputs))
		}
		net, inputs = append(net, layer), size
	}
	return net
}

type trainer struct {
	net                     perceptron.Net
	evaluator               perceptron.Evaluator
	work                    linalg.Workspace
	errors, below, gradient linalg.Matrix
	moments                 map[*float64][2][]float64 // by the first of the values that they are for
}

// learn takes one step on a batch, by backpropagation.
func (t *trainer) learn(x linalg.Matrix, batch []example, step int, size, decay float64) {
	out := t.evaluator.Evaluate(t.net, x)
	errors := t.errors.Resize(out.Rows, out.Cols)
	for i, e := range batch {
		top, row := max(0, slices.Max(out.Row(i))), errors.Row(i)
		total := math.Exp(-top)
		for k, logOdds := range out.Row(i) {
			row[k] = math.Exp(logOdds - top)
			total += row[k]
		}
		if linalg.Scale(row, e.weight/total, row); e.class > 0 {
			row[e.class-1] -= e.weight
		}
	}
	for k, layer := range slices.Backward(t.net) {
		in := x
		if k > 0 {
			in = t.evaluator.Outputs[k-1]
			t.work.Mul(t.below.Resize(in.Rows, in.Cols), t.errors, layer.Matrix().T())
			for i, v := range in.Data {
				t.below.Data[i] *= min(1, v*math.MaxFloat32)
			}
		}
		t.work.Mul(t.gradient.Resize(in.Cols, t.errors.Cols), in.T(), t.errors)
		t.update(layer.Weights, t.gradient.Data, step, size, decay)
		sums := make([]float64, t.errors.Cols)
		for i := range t.errors.Rows {
			linalg.AddScaled(sums, sums, 1, t.errors.Row(i))
		}
		t.update(layer.Biases, sums, step, size, 0)
		t.errors, t.below = t.below, t.errors
	}
}

func (t *trainer) update(values, gradient []float64, step int, size, decay float64) {
	const keepMean, keepSquare = 0.9, 0.995
	if t.moments == nil {
		t.moments = map[*float64][2][]float64{}
	}
	if t.moments[&values[0]][0] == nil {
		t.moments[&values[0]] = [2][]float64{make([]float64, len(values)), make([]float64, len(values))}
	}
	mean, square := t.moments[&values[0]][0], t.moments[&values[0]][1]
	unbiased := size * math.Sqrt(1-math.Pow(keepSquare, float64(step))) / (1 - math.Pow(keepMean, float64(step)))
	for i, g := range gradient {
		g += 1e-12 // keeps a dead unit's moments from becoming denormal, which is slow
		mean[i], square[i] = keepMean*mean[i]+(1-keepMean)*g, keepSquare*square[i]+(1-keepSquare)*g*g
		values[i] -= unbiased*mean[i]/(math.Sqrt(square[i])+1e-6) + size*decay*values[i]
	}
}

func save(path string, nets []perceptron.Net) {
	must(0, os.WriteFile(path, append(must(json.Marshal(nets)), '\n'), 0o666))
}
