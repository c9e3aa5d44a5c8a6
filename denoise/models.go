package denoise

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
	"github.com/ecgpipe/ecgpipe/tensor"
)

// CP is a weighted sum of outer products:
// D[i,j,…] = Σᵣ Weights[r]·Factors[0][i,r]·Factors[1][j,r]·…
type CP struct {
	// Weights are not negative, and come largest first.
	Weights []float64
	// Factors holds a matrix a mode. Its columns have length 1, or are zero
	// where the weight is.
	Factors []*mat.Dense
}

// Tucker is a core tensor with a mode product in each mode:
// D = Core.ModeProduct(0, Factors[0]).ModeProduct(1, Factors[1])…
type Tucker struct {
	Core *tensor.Dense
	// Factors holds a matrix a mode, with orthonormal columns.
	Factors []*mat.Dense
}

// FitCP returns the model that the method cp finds.
func FitCP(t *tensor.Dense, opts Options) (CP, Info, error) {
	c, unit, info, err := fitted[*cp]("cp", t, opts)
	if err != nil {
		return CP{}, Info{}, err
	}
	weights, order := make([]float64, info.Rank), make([]int, info.Rank)
	for r := range order {
		weights[r], order[r] = 1, r
		for _, gram := range c.grams {
			weights[r] *= math.Sqrt(gram.At(r, r))
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(weights[b], weights[a]) })
	var model CP
	for _, r := range order {
		model.Weights = append(model.Weights, weights[r]*unit)
	}
	for n, factor := range c.factors {
		columns := mat.NewDense(factor.Rows, info.Rank, nil)
		columns.Apply(func(i, j int, _ float64) float64 {
			if r := order[j]; weights[r] > 0 {
				return factor.At(i, r) / math.Sqrt(c.grams[n].At(r, r))
			}
			return 0
		}, columns)
		model.Factors = append(model.Factors, columns)
	}
	return model, info, checkRange(model.Weights)
}

// FitTucker returns the model that the method hooi finds. A mode that is
// shorter than the rank keeps its full size.
func FitTucker(t *tensor.Dense, opts Options) (Tucker, Info, error) {
	h, unit, info, err := fitted[*hooi]("hooi", t, opts)
	if err != nil {
		return Tucker{}, Info{}, err
	}
	model := Tucker{Core: tensor.New(h.core.shape...)}
	linalg.Scale(model.Core.Data(), unit, h.core.data)
	for _, basis := range h.bases {
		model.Factors = append(model.Factors, mat.DenseCopyOf(mat.NewDense(basis.Rows, basis.Cols, basis.Data).T()))
	}
	return model, info, checkRange(model.Core.Data())
}

// FitSliceRank returns the parts that the method slicerank finds, one a mode.
// Part n has low rank along mode n, and their sum is the denoised tensor.
// Info.StableRank is its stable slice rank.
func FitSliceRank(t *tensor.Dense, opts Options) ([]*tensor.Dense, Info, error) {
	return fitParts("slicerank", t, opts)
}

// FitXRank is FitSliceRank for the method xrank and the stable X-rank.
func FitXRank(t *tensor.Dense, opts Options) ([]*tensor.Dense, Info, error) {
	return fitParts("xrank", t, opts)
}

func fitParts(name string, t *tensor.Dense, opts Options) ([]*tensor.Dense, Info, error) {
	s, unit, info, err := fitted[*stableRank](name, t, opts)
	if err != nil {
		return nil, Info{}, err
	}
	parts := make([]*tensor.Dense, len(s.parts))
	for n := range parts {
		parts[n] = tensor.New(t.Shape()...)
		s.turn.back(parts[n].Data(), s.parts[s.turn.place(n)])
		err = cmp.Or(err, rescale(parts[n].Data(), unit))
	}
	return parts, info, err
}

// fitted runs a method and returns its solver, whose model is in multiples of unit.
func fitted[S solver](name string, t *tensor.Dense, opts Options) (s S, unit float64, info Info, err error) {
	m, err := newMethod(name, opts)
	if err != nil {
		return s, 0, info, err
	}
	p, err := m.pose(t, t)
	if err != nil {
		return s, 0, info, err
	}
	return m.solver.(S), p.unit, m.solveFilled(make([]float64, len(p.data)), p), nil
}
