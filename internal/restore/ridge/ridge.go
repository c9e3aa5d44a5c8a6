// Package ridge fits a linear map that changes smoothly with one number, the
// level. There is a ridge regression at each whole level, or knot, fitted to the
// examples near it; between knots their results are interpolated.
//
// Examples are kept only as sums of products, so memory does not grow with them.
package ridge

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// Which examples a knot is fitted to, and how hard its weights are held back (Hoerl and Kennard, 1970). The values
// were chosen by hand, while models were cross-validated with ecgpipe calibrate. They shape only new models.
const (
	kernelWidth       = 0.9  // knots: the standard deviation of "near"
	leastExamples     = 200  // where fewer are near, the kernel widens
	kernelGrowth      = 1.25 // by this factor at a time
	leastKernelWeight = 1e-4 // of 1 at its centre; knots with less are left out

	// The penalty on a standardised coefficient is worth so many examples, but
	// never less than leastPenalty of them all.
	penaltyExamples = 10
	leastPenalty    = 1e-4
	// An input that barely varied is penalised by this share of its mean square, lest it vary later.
	sizePenalty = 1e-6
)

// Example is one input with its wanted output.
type Example struct {
	Level         float64
	Weight        float64 // of its squared error
	Count         float64 // as what share of an independent example it counts
	Input, Output []float64
}

// moments holds the weighted sums of products of (1, input, output).
type moments struct {
	count    float64
	products linalg.Matrix
}

func (m *moments) add(weight float64, other moments) {
	if m.products.Data == nil {
		m.products = linalg.NewMatrix(other.products.Rows, other.products.Cols)
	}
	m.count += weight * other.count
	linalg.AddScaled(m.products.Data, m.products.Data, weight, other.products.Data)
}

// Sums collects examples of one size. The zero value holds none.
type Sums struct {
	inputs int
	byKnot map[int]*moments
}

func (s *Sums) at(knot int) *moments {
	if s.byKnot == nil {
		s.byKnot = map[int]*moments{}
	}
	if s.byKnot[knot] == nil {
		s.byKnot[knot] = &moments{}
	}
	return s.byKnot[knot]
}

// Add takes in examples, each shared between the two knots around it.
func (s *Sums) Add(examples []Example) {
	if len(examples) == 0 {
		return
	}
	s.inputs = len(examples[0].Input)
	size := 1 + s.inputs + len(examples[0].Output)
	rows, counts := map[int][]float64{}, map[int]float64{}
	for _, e := range examples {
		below := math.Floor(e.Level)
		for i, share := range [2]float64{below + 1 - e.Level, e.Level - below} {
			if knot := int(below) + i; share > 0 {
				all := append(append(append(rows[knot], 1), e.Input...), e.Output...)
				row := all[len(all)-size:]
				linalg.Scale(row, math.Sqrt(share*e.Weight), row)
				rows[knot], counts[knot] = all, counts[knot]+share*e.Count
			}
		}
	}
	var w linalg.Workspace
	products := linalg.NewMatrix(size, size)
	for knot, values := range rows {
		z := linalg.View(values, len(values)/size, size)
		w.Mul(products, z.T(), z)
		s.at(knot).add(1, moments{counts[knot], products})
	}
}

// Merge takes in the examples of other.
func (s *Sums) Merge(other *Sums) {
	for knot, m := range other.byKnot {
		s.inputs = other.inputs
		s.at(knot).add(1, *m)
	}
}

// Map is a fitted map.
type Map struct {
	FirstKnot *int `json:"first_knot"` // a pointer, so that its absence from a file shows
	// Weights is knot × output × (1 + inputs): an intercept, then a weight for each input.
	Weights [][][]float32 `json:"weights"`
}

// Fit returns the map that fits the examples. guesses lists the inputs that may
// already be near an output: the fit is drawn towards copying the best of them
// if that beats a constant, and else towards the constant.
func (s *Sums) Fit(guesses func(output int) []int) (Map, error) {
	knots := slices.Sorted(maps.Keys(s.byKnot))
	if len(knots) == 0 {
		return Map{}, errors.New("no examples")
	}
	m := Map{FirstKnot: &knots[0]}
	for knot := knots[0]; knot <= knots[len(knots)-1]; knot++ {
		weights, err := solve(s.near(knot, knots), s.inputs, guesses)
		if err != nil {
			return Map{}, err
		}
		m.Weights = append(m.Weights, weights)
	}
	return m, nil
}

// near returns the sums of all knots, weighted by their distance from one.
func (s *Sums) near(centre int, knots []int) (sum moments) {
	kernel := func(knot int, width float64) float64 {
		distance := float64(knot-centre) / width
		return math.Exp(-distance * distance / 2)
	}
	width := kernelWidth
	for ; width < float64(knots[len(knots)-1]-knots[0]); width *= kernelGrowth {
		count := 0.0
		for _, knot := range knots {
			count += kernel(knot, width) * s.byKnot[knot].count
		}
		if count >= leastExamples {
			break
		}
	}
	for _, knot := range knots {
		if weight := kernel(knot, width); weight > leastKernelWeight {
			sum.add(weight, *s.byKnot[knot])
		}
	}
	return sum
}

func solve(m moments, inputs int, guesses func(output int) []int) ([][]float32, error) {
	outputs, total := m.products.Rows-1-inputs, m.products.At(0, 0)
	mean := func(i int) float64 { return m.products.At(0, 1+i) / total }
	cov := func(i, j int) float64 { return m.products.At(1+i, 1+j)/total - mean(i)*mean(j) }

	normal, penalties := mat.NewSymDense(inputs, nil), make([]float64, inputs)
	for i := range inputs {
		for j := range i {
			normal.SetSym(i, j, cov(i, j))
		}
		penalties[i] = max(penaltyExamples/m.count, leastPenalty)*max(cov(i, i), 0) +
			sizePenalty*(mean(i)*mean(i)+sizePenalty)
		normal.SetSym(i, i, cov(i, i)+penalties[i])
	}
	wanted := mat.NewDense(inputs, outputs, nil)
	for out := range outputs {
		y := inputs + out
		for i := range inputs {
			wanted.Set(i, out, cov(i, y))
		}
		best, gain := -1, 0.0
		for _, i := range guesses(out) {
			// By so much does the variance of y fall when input i is taken from it.
			if g := 2*cov(i, y) - cov(i, i); g > gain {
				best, gain = i, g
			}
		}
		if best >= 0 {
			wanted.Set(best, out, cov(best, y)+penalties[best])
		}
	}
	var factors mat.Cholesky
	var solution mat.Dense
	if !factors.Factorize(normal) {
		return nil, errors.New("the examples hold values that are too large to fit")
	}
	// The penalty keeps the problem sound. A poor condition number only reflects the inputs' units.
	if err := factors.SolveTo(&solution, wanted); err != nil && !errors.As(err, new(mat.Condition)) {
		return nil, err
	}
	weights := make([][]float32, outputs)
	for out := range weights {
		row, intercept := make([]float32, 1+inputs), mean(inputs+out)
		for i := range inputs {
			row[1+i] = float32(solution.At(i, out))
			intercept -= float64(row[1+i]) * mean(i)
		}
		row[0], weights[out] = float32(intercept), row
	}
	return weights, nil
}

// Validate checks that a map from a file has the given size.
func (m Map) Validate(inputs, outputs int) error {
	if m.FirstKnot == nil || len(m.Weights) == 0 {
		return errors.New(`"first_knot" or "weights" is missing`)
	}
	for k, knot := range m.Weights {
		if len(knot) != outputs || slices.ContainsFunc(knot, func(row []float32) bool { return len(row) != 1+inputs }) {
			return fmt.Errorf("knot %d does not hold %d rows of %d weights", k, outputs, 1+inputs)
		}
	}
	return nil
}

// Apply sets dst to the map's output. Beyond its knots the nearest one serves.
func (m Map) Apply(dst, input []float64, level float64) {
	at := min(max(level-float64(*m.FirstKnot), 0), float64(len(m.Weights)-1))
	below, above := m.Weights[int(at)], m.Weights[int(math.Ceil(at))]
	share := at - math.Floor(at)
	for out := range dst {
		p, q := below[out][1:][:len(input)], above[out][1:][:len(input)]
		low, high := float64(below[out][0]), float64(above[out][0])
		for i, v := range input {
			low, high = low+float64(p[i])*v, high+float64(q[i])*v
		}
		dst[out] = low + share*(high-low)
	}
}
