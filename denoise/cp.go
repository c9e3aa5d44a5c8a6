package denoise

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// cp fits a sum of outer products by alternating least squares.
//
// The modes are split into a left and a right group, which makes the tensor a
// matrix. One product with that matrix then serves all modes of a group.
type cp struct {
	rank    int             // 0: the smallest mode's size
	factors []linalg.Matrix // a mode's size × rank
	grams   []linalg.Matrix // AᵀA of each factor A

	linalg.Workspace
	start, partial, target, normal, inverse linalg.Matrix
	before, after                           linalg.Matrix
}

func newCP(opts Options) solver { return &cp{rank: opts.Rank} }

func (c *cp) rankFor(shape []int) int { return cmp.Or(c.rank, slices.Min(shape)) }

func (c *cp) scratch(shape []int) float64 {
	rank, split := float64(c.rankFor(shape)), balancedSplit(shape)
	gram, _ := gramElements(shape)
	sides := elements(shape[:split]) + elements(shape[split:])
	return 2*elements(shape) + 5*gram + 7*sides*rank + float64(len(shape)+8)*rank*rank
}

func (c *cp) solve(dst []float64, t problem) Info {
	info := Info{Rank: c.rankFor(t.shape)}
	c.initialize(t, info.Rank)
	total, previous := linalg.Dot(t.data, t.data), math.Inf(-1)
	for !info.Converged && info.Sweeps < maxFitSweeps {
		fit := fitOf(total-c.sweep(t), total)
		info.Sweeps++
		info.Converged = math.Abs(fit-previous) < fitTolerance
		previous = fit
	}
	c.compose(dst, t.shape)
	return info
}

// initialize starts each factor from its unfolding's leading singular vectors,
// and from seeded random columns where the rank exceeds the mode's size.
func (c *cp) initialize(t problem, rank int) {
	linalg.Resize(&c.factors, len(t.shape))
	linalg.Resize(&c.grams, len(t.shape))
	for n, size := range t.shape {
		factor := c.factors[n].Resize(size, rank)
		gram := c.grams[n].Resize(rank, rank)
		if n == 0 {
			continue // the first update reads only the other factors
		}
		start := c.start.Resize(rank, size)
		c.LeadingVectors(start.Top(min(rank, size)), t.data, t.mode(n))
		var random rand.PCG
		random.Seed(1, uint64(n))
		for i := size * size; i < len(start.Data); i++ {
			start.Data[i] = float64(int64(random.Uint64())) / (1 << 63) * math.Sqrt(3/float64(size))
		}
		linalg.Copy(factor, start.T())
		c.Gram(gram, factor.T())
	}
}

// sweep updates every factor in turn, and returns ‖T‖² − ‖T − D‖².
func (c *cp) sweep(t problem) float64 {
	order, split := len(t.shape), balancedSplit(t.shape)
	matrix := linalg.View(t.data, linalg.Volume(t.shape[:split]), linalg.Volume(t.shape[split:]))
	c.updateGroup(matrix, 0, split, c.factors[split:])
	c.updateGroup(matrix.T(), split, order, c.factors[:split])

	last := order - 1
	inner := linalg.Dot(c.target.Data, c.factors[last].Data) // ⟨T, D⟩
	return 2*inner - linalg.Dot(c.normal.Data, c.grams[last].Data)
}

// updateGroup solves for the factors of modes from…to−1, which index the rows of matrix.
func (c *cp) updateGroup(matrix linalg.Matrix, from, to int, others []linalg.Matrix) {
	rank := c.factors[0].Cols
	partial := c.partial.Resize(matrix.Rows, rank)
	c.Mul(partial, matrix, khatriRao(&c.after, others, rank))
	for n := from; n < to; n++ {
		before := khatriRao(&c.before, c.factors[from:n], rank)
		after := khatriRao(&c.after, c.factors[n+1:to], rank)
		contract(c.target.Resize(c.factors[n].Rows, rank), partial, before, after)
		c.update(n)
	}
}

// update solves the normal equations of mode n, whose right side is c.target.
func (c *cp) update(n int) {
	rank := c.factors[n].Cols
	normal := c.normal.Resize(rank, rank)
	fill(normal.Data, 1)
	for m := range c.grams {
		if m != n {
			for i, v := range c.grams[m].Data {
				normal.Data[i] *= v
			}
		}
	}
	c.PseudoInverse(c.inverse.Resize(rank, rank), normal)
	c.Mul(c.factors[n], c.target, c.inverse)
	c.Gram(c.grams[n], c.factors[n].T())
}

// compose sets dst to the sum of the outer products.
func (c *cp) compose(dst []float64, shape []int) {
	rank, split := c.factors[0].Cols, balancedSplit(shape)
	left := khatriRao(&c.before, c.factors[:split], rank)
	right := khatriRao(&c.after, c.factors[split:], rank)
	c.Mul(linalg.View(dst, left.Rows, right.Rows), left, right.T())
}

// balancedSplit returns the number of leading modes that, as rows, make the
// tensor most nearly a square matrix.
func balancedSplit(shape []int) int {
	sides := func(split int) float64 { return elements(shape[:split]) + elements(shape[split:]) }
	best := 1
	for split := 2; split < len(shape); split++ {
		if sides(split) < sides(best) {
			best = split
		}
	}
	return best
}

// khatriRao returns the matrix with a row for each choice of one row from every
// factor, holding their elementwise product. It may be built in buffer.
func khatriRao(buffer *linalg.Matrix, factors []linalg.Matrix, rank int) linalg.Matrix {
	if len(factors) == 1 {
		return factors[0]
	}
	rows := 1
	for _, factor := range factors {
		rows *= factor.Rows
	}
	product := buffer.Resize(rows, rank).Data
	if len(factors) == 0 {
		fill(product, 1)
		return *buffer
	}
	filled := copy(product, factors[len(factors)-1].Data)
	for n := len(factors) - 2; n >= 0; n-- {
		factor, count := factors[n].Data, factors[n].Rows
		for i := count - 1; i >= 0; i-- { // downwards, so that the top rows are overwritten last
			multiplyRows(product[i*filled:][:filled], product, factor[i*rank:][:rank])
		}
		filled *= count
	}
	return *buffer
}

// multiplyRows sets each row of dst to that of x times weights, elementwise.
func multiplyRows(dst, x, weights []float64) {
	x = x[:len(dst)]
	for r, weight := range weights {
		for at := r; uint(at) < uint(len(dst)); at += len(weights) {
			dst[at] = x[at] * weight
		}
	}
}

// contract sets dst[i,r] = Σ over b and a of partial[(b,i,a),r]·before[b,r]·after[a,r].
func contract(dst, partial, before, after linalg.Matrix) {
	clear(dst.Data)
	rank, size := dst.Cols, len(dst.Data)*after.Rows
	for b := range before.Rows {
		block, weights := partial.Data[b*size:][:size], before.Data[b*rank:][:rank]
		if after.Rows == 1 {
			addWeighted(dst.Data, block, weights, after.Data)
		} else {
			addColumnDots(dst.Data, block, weights, after.Data)
		}
	}
}

// addWeighted is contract's inner step where a takes one value.
func addWeighted(dst, x, before, after []float64) {
	x = x[:len(dst)]
	for r, weight := range before {
		weight *= after[r]
		for at := r; uint(at) < uint(len(dst)); at += len(before) {
			dst[at] += x[at] * weight
		}
	}
}

// addColumnDots adds weights[r]·Σₐ x[(i,a),r]·y[a,r] to dst[i,r].
func addColumnDots(dst, x, weights, y []float64) {
	for i := 0; len(x) > 0; i, x = i+len(weights), x[len(y):] {
		block := x[:len(y)]
		for r, weight := range weights {
			sum := 0.0
			for at := r; uint(at) < uint(len(y)); at += len(weights) {
				sum += block[at] * y[at]
			}
			dst[i+r] += weight * sum
		}
	}
}

func fill(x []float64, v float64) {
	for i := range x {
		x[i] = v
	}
}
