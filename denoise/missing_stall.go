package denoise

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

const (
	// In standard deviations of what noise alone gives.
	stallSignificance = 3
	// A large tensor shows even a trace of structure. This much is about a seventh of the
	// residual's power, spread over as many components as a mode has slices.
	stallStrength = 0.02
	stallDraws    = 4
)

// leavesSignal reports whether growth ended with signal left over. That happens at a high rank: many
// components of like strength pass for noise to each other, so none stands out. Together they still
// make the residual's slices correlated, which independent noise of any variance does not.
func (c *completion) leavesSignal() bool {
	if c.noise < 1e4*c.floor() { // rounding error has a structure of its own
		return false
	}
	random := rand.New(rand.NewPCG(1, uint64(len(c.data))))
	var significance, strength float64
	for range stallDraws {
		z, share := c.correlation(c.drawnResidual(random))
		significance, strength = significance+z/stallDraws, strength+share/stallDraws
	}
	return significance > stallSignificance && strength > stallStrength
}

// correlation says how far the squared inner products of slices exceed what random signs would give:
// in standard deviations over all modes, and relative to the squared power in the mode where it is most.
func (c *completion) correlation(residual []float64) (significance, strength float64) {
	squares := make([]float64, len(residual))
	floats.MulTo(squares, residual, residual)
	power := floats.Sum(squares) * c.known / float64(len(residual))
	modes := len(c.shape)
	if modes == 2 { // both modes of a matrix tell the same
		modes = 1
	}
	var excess, variance float64
	for n := range modes {
		mode := problem{shape: c.shape}.mode(n)
		products, expected := c.shortGram(residual, mode), c.shortGram(squares, mode)
		found := 0.0
		for i := range products.Rows {
			for j, square := range expected.Row(i)[:i] {
				found += products.Row(i)[j]*products.Row(i)[j] - square
				variance += 2 * square * square
			}
		}
		excess, strength = excess+found, max(strength, 2*found*float64(products.Rows)/(power*power))
	}
	return excess / math.Sqrt(variance), strength
}

// shortGram returns the inner products of the rows of an unfolding, or of its columns if they are fewer.
func (c *completion) shortGram(x []float64, mode linalg.Mode) linalg.Matrix {
	unfolding := linalg.NewMatrix(mode.Size, mode.Rest())
	for i := range mode.Size {
		for b := range mode.Before {
			copy(unfolding.Row(i)[b*mode.After:], fibre(x, mode, b, i))
		}
	}
	if unfolding.Rows > unfolding.Cols {
		unfolding = unfolding.T()
	}
	gram := linalg.NewMatrix(unfolding.Rows, unfolding.Rows)
	c.Gram(gram, unfolding)
	return gram
}

// drawnResidual returns the known elements less a model drawn from the posterior. The mean
// model would not do: it has absorbed the noise along its components, and that gap is a structure.
func (c *completion) drawnResidual(random *rand.Rand) []float64 {
	means, rank := c.posterior, c.rank()
	c.posterior = means.clone()
	defer func() { c.posterior = means }()
	var root mat.Cholesky
	for n := 0; n < len(c.shape) && rank > 0; n++ {
		covariance := mat.NewSymDense(rank, nil)
		for i := range c.shape[n] {
			row, moment := c.factors[n].Row(i), c.moments[n].Row(i)
			for r := range rank {
				for s := range r + 1 {
					covariance.SetSym(r, s, moment[packed(r, s)]-row[r]*row[s])
				}
			}
			if !root.Factorize(covariance) { // the row is certain, to within rounding
				continue
			}
			upper := root.RawU()
			for r := range rank {
				step := random.NormFloat64()
				for s := r; s < rank; s++ {
					row[s] += step * upper.At(r, s)
				}
			}
		}
	}
	residual := make([]float64, len(c.data))
	c.leftOver(residual)
	return residual
}
