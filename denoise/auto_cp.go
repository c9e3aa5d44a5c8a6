package denoise

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

const (
	maxAutoRank = 128
	// A round adds components, then sweeps. The last round may sweep for longer.
	maxRoundSweeps  = 15
	maxGrowthSweeps = 135
	maxFinalSweeps  = 60
	// Sweeps end when the free energy moves by less than this a parameter. At 1,
	// a sweep would gain about as much as the noise takes away.
	energyTolerance = 0.003
	// A component has died away when its mean holds less than this share of its expected energy.
	minCertainty = 0.02
)

// bayesCP fits a sum of outer products by variational Bayes. Each column of a
// factor has a normal prior whose variance is learnt, as is that of the noise. A
// sweep is that of alternating least squares, but with a ridge that shrinks
// uncertain components, and drives needless ones to zero.
type bayesCP struct {
	factors   []linalg.Matrix // posterior means: a mode's size × rank
	moments   []linalg.Matrix // the expected AᵀA of each factor A
	noise     float64         // variance
	sweeps    int
	converged bool

	total, misfit  float64 // ‖T‖², and the expected mean square of T − D
	floor, ceiling float64 // bounds on noise
	keep           []int

	alternation
	search                    search
	normal, triangle, inverse linalg.Matrix
}

func (b *bayesCP) rank() int { return b.factors[0].Cols }

func (b *bayesCP) freedom(shape []int) float64 { return float64(b.rank()) * componentSize(shape) }

// componentSize is the number of parameters in one outer product.
func componentSize(shape []int) float64 {
	size := 1
	for _, n := range shape {
		size += n - 1
	}
	return float64(size)
}

// crowding is near 1 where a model has as many parameters as a tiny tensor has
// elements, and near 0 otherwise. When crowded, variational Bayes takes much of
// the signal for noise, so its caution is eased. The constants that go with it
// were fitted on synthetic tensors.
func crowding(shape []int, rank int) float64 {
	const tiny = 125
	count := elements(shape)
	return min(1, float64(rank)*componentSize(shape)/count*min(1, math.Sqrt(tiny/count)))
}

// detectable is the squared weight that a component needs, in unit noise, to
// join so many others. The first needs more: a false one is worse than nothing.
func detectable(shape []int, others int) float64 {
	var roots, sizes float64
	for _, n := range shape {
		roots += math.Sqrt(float64(n - 1))
		sizes += float64(n - 1)
	}
	// What the best outer product reaches in noise alone: roots² for a matrix or one
	// very long mode, and 4(d−1)·p for d modes of size p, where a local search ends.
	d, longest, second := float64(len(shape)), float64(shape[0]), float64(slices.Max(shape[1:]))
	discount := (1 - (3*d-4)/(d*(d-1))) * math.Sqrt(second/longest)
	edge := roots*roots - discount*(roots*roots-sizes)
	if others == 0 {
		return edge + 3*math.Cbrt(edge)
	}
	certain := longest - second // any direction gathers this much along a long mode
	return certain + (edge+math.Cbrt(edge)-certain)*max(0, 1-2.5*crowding(shape, others))
}

// fit grows the model from nothing until its residual looks like noise, and
// writes its sum to dst. It gives up, and returns false, once it has half as many
// parameters as a rival that gets down to the noise, yet is still far from there.
func (b *bayesCP) fit(dst []float64, t problem, ceiling, rivalFreedom float64) bool {
	b.total, b.floor, b.ceiling, b.sweeps = linalg.Dot(t.data, t.data), leastNoise(t), ceiling, 0
	linalg.Resize(&b.factors, len(t.shape))
	linalg.Resize(&b.moments, len(t.shape))
	for n, size := range t.shape {
		b.factors[n].Resize(size, 0)
		b.moments[n].Resize(0, 0)
	}
	b.refine(t, 0)
	for stalls, most := 0, 0; stalls < 2 && b.sweeps < maxGrowthSweeps; {
		b.compose(dst)
		linalg.AddScaled(dst, t.data, -1, dst)
		if !b.grow(problem{shape: t.shape, data: dst}) {
			break
		}
		if b.refine(t, maxRoundSweeps); b.rank() <= most {
			stalls++
		}
		most = max(most, b.rank())
		if b.misfit > 10*ceiling && b.freedom(t.shape) > rivalFreedom/2 {
			return false
		}
	}
	capped := b.sweeps >= maxGrowthSweeps || b.rank() == maxAutoRank
	if !b.converged {
		b.refine(t, maxFinalSweeps)
	}
	b.converged = b.converged && !capped
	b.compose(dst)
	return true
}

func (b *bayesCP) compose(dst []float64) {
	if b.rank() == 0 {
		clear(dst)
		return
	}
	left, right := b.factors[0], khatriRao(&b.after, b.factors[1:], b.rank())
	b.Mul(linalg.View(dst, left.Rows, right.Rows), left, right.T())
}

// grow adds the outer products that stand out of the residual, and reports whether there were any.
func (b *bayesCP) grow(residual problem) bool {
	rank, count := b.rank(), float64(len(residual.data))
	limit := min(maxAutoRank, len(residual.data)/residual.shape[0]) // no tensor needs more
	if rank == limit {
		return false
	}
	b.search.climb(&b.alternation, residual, max(minProbes, rank))
	left := linalg.Dot(residual.data, residual.data)
	for b.rank() < limit {
		probe, weight := b.search.strongest()
		noise := b.noise
		if free := count - float64(b.rank()+1)*componentSize(residual.shape); free > 0 {
			noise = min(noise, max((left-weight*weight)/free, b.floor))
		}
		if weight*weight <= max(noise*detectable(residual.shape, b.rank()), b.floor) {
			break
		}
		left -= weight * weight
		scale := math.Pow(weight, 1/float64(len(b.factors)))
		for n := range b.factors {
			appendColumn(&b.factors[n], scale, b.search.probes[n], probe)
		}
		b.search.deflate(probe)
	}
	if b.rank() == rank {
		return false
	}
	for n, factor := range b.factors {
		b.Gram(b.moments[n].Resize(b.rank(), b.rank()), factor.T())
	}
	b.noise = min(b.noise, max(left/count, b.floor))
	return true
}

// refine sweeps until the model settles, dropping components on the way.
func (b *bayesCP) refine(t problem, sweeps int) {
	previous := math.Inf(1)
	for b.converged = false; !b.converged && sweeps > 0 && b.rank() > 0; sweeps-- {
		energy := b.sweep(t)
		b.converged = math.Abs(previous-energy) < energyTolerance*b.freedom(t.shape)
		if previous = energy; b.prune(t.shape, b.converged || sweeps == 1) {
			previous, b.converged = math.Inf(1), false
		}
	}
	if b.rank() == 0 {
		b.noise, b.converged = min(b.total/float64(len(t.data)), b.ceiling), true
	}
}

// sweep updates each factor and then the noise. It returns twice the free
// energy, which falls as the evidence for the model rises, up to a constant.
func (b *bayesCP) sweep(t problem) (energy float64) {
	rank := b.rank()
	crowded := crowding(t.shape, rank)
	prior, spread := 1+0.5*crowded, max(0.6, 1-0.6*crowded)
	misfit := 0.0 // the expected ‖T − D‖²
	b.alternate(t, b.factors, func(n int, target linalg.Matrix) {
		size, factor, moment := float64(t.shape[n]), b.factors[n], b.moments[n]
		normal, triangle, inverse := b.normal.Resize(rank, rank), b.triangle.Resize(rank, rank), b.inverse.Resize(rank, rank)
		fill(normal.Data, 1)
		for m := range b.moments {
			if m != n {
				for i, v := range b.moments[m].Data {
					normal.Data[i] *= v
				}
			}
		}
		copy(triangle.Data, normal.Data)
		for r := range rank {
			triangle.Row(r)[r] += prior * b.noise * size / moment.At(r, r)
		}
		energy += size * (invertCholesky(triangle) - float64(rank)*math.Log(b.noise))
		b.Gram(inverse, triangle.T()) // times the noise, the covariance of a row of the factor
		b.Mul(factor, target, inverse)
		b.Gram(moment, factor.T())
		linalg.AddScaled(moment.Data, moment.Data, spread*size*b.noise, inverse.Data)
		for r := range rank {
			energy += size * math.Log(moment.At(r, r))
		}
		misfit = b.total - 2*linalg.Dot(target.Data, factor.Data) + linalg.Dot(normal.Data, moment.Data)
	})
	b.sweeps++
	count := float64(len(t.data))
	b.misfit = max(misfit/count, b.floor)
	b.noise = min(b.misfit, b.ceiling)
	return energy + count*(math.Log(b.noise)+b.misfit/b.noise)
}

// prune drops the components that have died away and, once the model has
// settled, those that noise alone could have made. It reports whether there were any.
func (b *bayesCP) prune(shape []int, settled bool) bool {
	least := 0.0
	if settled {
		least = b.noise * detectable(shape, b.rank()-1)
	}
	b.keep = b.keep[:0]
	for r := range b.rank() {
		energy, certainty := 1.0, 1.0
		for n, factor := range b.factors {
			norm := columnDot(factor, r, r)
			energy, certainty = energy*norm, certainty*norm/b.moments[n].At(r, r)
		}
		// Certainty is also the factor by which the weight has been shrunk.
		if certainty > minCertainty && energy > least*certainty*certainty {
			b.keep = append(b.keep, r)
		}
	}
	if len(b.keep) == b.rank() {
		return false
	}
	for n := range b.factors {
		moment := &b.moments[n]
		keepColumns(&b.factors[n], b.keep)
		keepColumns(moment, b.keep)
		for i, r := range b.keep {
			copy(moment.Row(i), moment.Row(r))
		}
		moment.Resize(len(b.keep), len(b.keep))
	}
	return true
}
