package denoise

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

const (
	maxFillRank = 48
	// Growth ends after so many rounds in a row bring no better model.
	maxFillStalls = 3
	maxFillRounds = 40
	// Sweeps in a round, and at the end.
	fillRoundSweeps = 25
	fillFinalSweeps = 300
)

// completion fits a sum of outer products to the known elements of a tensor, by
// variational Bayes. It differs from bayesCP in that each row of a factor sees
// other elements, and so has normal equations and a covariance of its own.
type completion struct {
	shape      []int     // without modes of size 1
	data, mask []float64 // both are 0 where an element is missing; mask is 1 elsewhere
	known      float64   // the sum of mask
	total      float64   // ‖data‖²

	posterior
	converged bool // the last sweeps settled
	stalled   bool // growth ended with signal left over

	linalg.Workspace
	values, counts       alternation // for data and for mask
	search               search
	triangle, covariance linalg.Matrix
}

type posterior struct {
	factors []linalg.Matrix // means: a mode's size × rank
	moments []linalg.Matrix // for each row a of a factor, the lower triangle of the expected aaᵀ
	noise   float64         // variance
	energy  float64         // twice the free energy, up to a constant: lower is better
}

func (p posterior) rank() int { return p.factors[0].Cols }

func (p posterior) clone() posterior {
	p.factors, p.moments = slices.Clone(p.factors), slices.Clone(p.moments)
	for n := range p.factors {
		p.factors[n].Data, p.moments[n].Data = slices.Clone(p.factors[n].Data), slices.Clone(p.moments[n].Data)
	}
	return p
}

// packed returns the place of element (r, s), with s ≤ r, in a lower triangle.
func packed(r, s int) int { return r*(r+1)/2 + s }

// sideLengths returns the rows plus the columns of the tensor as a nearly square matrix.
func sideLengths(shape []int) float64 {
	split := balancedSplit(shape)
	return elements(shape[:split]) + elements(shape[split:])
}

// fillRankLimit keeps the moments within a few times the size of a large tensor.
func fillRankLimit(shape []int) int {
	count := elements(shape)
	affordable := math.Sqrt(8 * max(count, 1<<20) / sideLengths(shape))
	return int(min(maxFillRank, count/float64(slices.Max(shape)), affordable))
}

// fit returns the sum of the best model. It grows slowly from rank 0: one that began
// large would learn the outline of a missing block as if it were signal.
func (c *completion) fit() []float64 {
	c.total = linalg.Dot(c.data, c.data)
	for _, size := range c.shape {
		c.factors, c.moments = append(c.factors, linalg.NewMatrix(size, 0)), append(c.moments, linalg.NewMatrix(size, 0))
	}
	estimate := make([]float64, len(c.data))
	if c.refine(0, 0); c.total == 0 {
		return estimate
	}
	best, limit, stalls := c.clone(), fillRankLimit(c.shape), 0
	round := 0
	for ; round < maxFillRounds && stalls < maxFillStalls && c.noise > c.floor(); round++ {
		c.leftOver(estimate)
		c.grow(estimate, min((1+c.rank()/4)<<stalls, limit-c.rank()))
		// A low noise level shelters the new components until they have found their place.
		c.noise = max(c.noise/float64(int(4)<<(2*stalls)), c.floor())
		c.refine(fillRoundSweeps, 5*energyTolerance)
		if stalls++; c.energy < best.energy {
			if c.rank() > best.rank() {
				stalls = 0
			}
			best = c.clone()
		}
	}
	c.posterior = best
	c.refine(fillFinalSweeps, energyTolerance/3)
	capped := round == maxFillRounds || c.rank() == limit && limit < len(c.data)/slices.Max(c.shape)
	c.stalled = capped || c.leavesSignal()
	c.compose(estimate)
	return estimate
}

// floor is the variance below which rounding error would pass for signal.
func (c *completion) floor() float64 { return 1e-13 * c.total / c.known }

func (c *completion) compose(dst []float64) {
	if c.rank() == 0 {
		clear(dst)
		return
	}
	split := balancedSplit(c.shape)
	left := khatriRao(&c.values.before, c.factors[:split], c.rank())
	right := khatriRao(&c.values.after, c.factors[split:], c.rank())
	c.Mul(linalg.View(dst, left.Rows, right.Rows), left, right.T())
}

// leftOver writes what the model leaves of the known elements, and 0 for the others.
func (c *completion) leftOver(dst []float64) {
	c.compose(dst)
	for i, v := range dst {
		dst[i] = c.data[i] - c.mask[i]*v
	}
}

// grow adds up to count of the strongest outer products in the residual.
func (c *completion) grow(residual []float64, count int) {
	c.search.climb(&c.values, problem{shape: c.shape, data: residual}, max(minProbes, 2*count))
	for range count {
		probe, weight := c.search.strongest()
		if weight*weight <= c.floor() {
			return
		}
		scale, r := math.Pow(weight*float64(len(residual))/c.known, 1/float64(len(c.shape))), c.rank()
		for n, size := range c.shape {
			appendColumn(&c.factors[n], scale, c.search.probes[n], probe)
			wider := linalg.NewMatrix(size, packed(r+1, 0))
			for i := range size {
				row := c.factors[n].Row(i)
				copy(wider.Row(i), c.moments[n].Data[i*packed(r, 0):][:packed(r, 0)])
				linalg.Scale(wider.Row(i)[packed(r, 0):], row[r], row)
			}
			c.moments[n] = wider
		}
		c.search.deflate(probe)
	}
}

// refine sweeps until the energy moves by less than tolerance a parameter.
func (c *completion) refine(sweeps int, tolerance float64) {
	previous := math.Inf(1)
	for c.converged = false; !c.converged && sweeps > 0 && c.rank() > 0; sweeps-- {
		c.sweep()
		c.converged = math.Abs(previous-c.energy) < tolerance*float64(c.rank())*componentSize(c.shape) ||
			c.noise <= c.floor()
		if previous = c.energy; c.prune() {
			previous, c.converged = math.Inf(1), false
		}
	}
	if c.rank() == 0 {
		c.noise, c.converged = c.total/c.known, true
		c.energy = c.known * (math.Log(c.noise) + 1)
	}
}

// sweep updates each factor and then the noise. The normal matrices of a mode's
// rows are the mask contracted with the other modes' moments, just as their
// right sides are the data contracted with the other factors.
func (c *completion) sweep() {
	split, misfit := balancedSplit(c.shape), 0.0
	c.energy = 0
	for n := range c.shape {
		targets := c.values.contractOthers(c.data, c.shape, split, c.factors, n)
		normals := c.counts.contractOthers(c.mask, c.shape, split, c.moments, n)
		misfit = c.update(n, targets, normals) / c.known
	}
	c.noise = max(misfit, c.floor())
	c.energy += c.known * (math.Log(c.noise) + 1)
}

// contractOthers is one step of alternate, to be called for each mode in turn.
func (a *alternation) contractOthers(x []float64, shape []int, split int, by []linalg.Matrix, n int) linalg.Matrix {
	matrix := linalg.View(x, linalg.Volume(shape[:split]), linalg.Volume(shape[split:]))
	from, to, others, cols := 0, split, by[split:], by[0].Cols
	if n >= split {
		matrix, from, to, others = matrix.T(), split, len(shape), by[:split]
	}
	if n == from {
		a.Mul(a.partial.Resize(matrix.Rows, cols), matrix, khatriRao(&a.after, others, cols))
	}
	if to-from == 1 {
		return a.partial
	}
	target := a.target.Resize(shape[n], cols)
	contract(target, a.partial, khatriRao(&a.before, by[from:n], cols), khatriRao(&a.after, by[n+1:to], cols))
	return target
}

// update refits the rows of factor n, and returns the expected squared error on the known elements.
func (c *completion) update(n int, targets, normals linalg.Matrix) float64 {
	rank, size, misfit := c.rank(), float64(c.shape[n]), c.total
	triangle, covariance := c.triangle.Resize(rank, rank), c.covariance.Resize(rank, rank)
	ridges := make([]float64, rank)
	for r := range ridges {
		ridges[r] = c.noise * size / c.expectedSquare(n, r)
	}
	for i := range c.shape[n] {
		mean, moment, target, normal := c.factors[n].Row(i), c.moments[n].Row(i), targets.Row(i), normals.Row(i)
		for r, ridge := range ridges {
			copy(triangle.Row(r), normal[packed(r, 0):packed(r+1, 0)])
			triangle.Row(r)[r] += ridge
		}
		c.energy += invertCholesky(triangle) - float64(rank)*math.Log(c.noise)
		c.Gram(covariance, triangle.T()) // in multiples of the noise
		for r := range mean {
			mean[r] = linalg.Dot(covariance.Row(r), target)
			for s, v := range covariance.Row(r)[:r+1] {
				moment[packed(r, s)] = mean[r]*mean[s] + c.noise*v
			}
			misfit -= moment[packed(r, r)] * normal[packed(r, r)]
		}
		misfit += 2 * (linalg.Dot(moment, normal) - linalg.Dot(mean, target))
	}
	for r := range rank {
		c.energy += size * math.Log(c.expectedSquare(n, r)/size)
	}
	return misfit
}

// expectedSquare returns the expected squared length of column r of factor n.
func (c *completion) expectedSquare(n, r int) (total float64) {
	for i := range c.shape[n] {
		total += c.moments[n].Row(i)[packed(r, r)]
	}
	return total
}

// prune drops the components that have died away, and reports whether there were any.
func (c *completion) prune() bool {
	var keep, pairs []int
	for r := range c.rank() {
		certainty := 1.0
		for n, factor := range c.factors {
			certainty *= columnDot(factor, r, r) / c.expectedSquare(n, r)
		}
		if certainty > minCertainty {
			keep = append(keep, r)
			for _, s := range keep {
				pairs = append(pairs, packed(r, s))
			}
		}
	}
	if len(keep) == c.rank() {
		return false
	}
	for n := range c.factors {
		keepColumns(&c.factors[n], keep)
		keepColumns(&c.moments[n], pairs)
	}
	return true
}
