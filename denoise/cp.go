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
// matrix. One product with that matrix then serves all modes of a group. Narrow
// factors have columns of zeros beyond the rank, to fill a vector register.
type cp struct {
	rank    int             // 0: the smallest mode's size
	factors []linalg.Matrix // a mode's size × rank
	grams   []linalg.Matrix // AᵀA of each factor A

	linalg.Workspace
	start, partial, target, normal, inverse linalg.Matrix
	used                                    int // the rank for this tensor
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
	width := linalg.Padded(rank, max(rank, 8))
	c.used = rank
	c.normal.Resize(width, width)
	clear(c.inverse.Resize(width, width).Data)
	for n, size := range t.shape {
		factor := c.factors[n].Resize(size, width)
		gram := c.grams[n].Resize(width, width)
		if n == 0 {
			continue // the first update reads only the other factors
		}
		start := c.start.Resize(width, size)
		clear(start.Data[rank*size:])
		c.LeadingVectors(start.Top(min(rank, size)), t.data, t.mode(n))
		var random rand.PCG
		random.Seed(1, uint64(n))
		for i := size * size; i < rank*size; i++ {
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
	normal, first := c.normal.Data, true
	for m := range c.grams {
		switch {
		case m == n:
		case first:
			copy(normal, c.grams[m].Data)
			first = false
		default:
			linalg.RowProducts(normal, c.grams[m].Data, normal, len(normal))
		}
	}
	c.PseudoInverse(c.inverse.Block(0, 0, c.used, c.used), c.normal.Block(0, 0, c.used, c.used))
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
	for n := range factors {
		rows *= factors[n].Rows
	}
	product := buffer.Resize(rows, rank).Data
	switch len(factors) {
	case 0:
		fill(product, 1)
	case 2:
		linalg.RowProducts(product, factors[0].Data, factors[1].Data, rank)
	default:
		filled := copy(product, factors[len(factors)-1].Data)
		for _, factor := range slices.Backward(factors[:len(factors)-1]) {
			for i := factor.Rows - 1; i >= 0; i-- { // downwards, so that the top rows are overwritten last
				linalg.RowProducts(product[i*filled:], factor.Row(i), product[:filled], rank)
			}
			filled *= factor.Rows
		}
	}
	return *buffer
}

// contract sets dst[i,r] = Σ over b and a of partial[(b,i,a),r]·before[b,r]·after[a,r].
func contract(dst, partial, before, after linalg.Matrix) {
	linalg.ContractRows(dst.Data, partial.Data, before.Data, after.Data, dst.Cols)
}

func fill(x []float64, v float64) {
	for i := range x {
		x[i] = v
	}
}
