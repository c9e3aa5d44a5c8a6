package denoise

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// hooi fits a Tucker model by higher-order orthogonal iteration.
type hooi struct {
	rank  int             // 0: one less than the smallest mode's size
	ranks []int           // one a mode, in place of rank
	bases []linalg.Matrix // orthonormal rows, rank × a mode's size
	core  chain           // during a sweep, the tensor projected on the new bases so far

	linalg.Workspace
	rest chain
}

func newHOOI(opts Options) solver { return &hooi{rank: opts.Rank, ranks: opts.Ranks.values()} }

func (h *hooi) checkShape(shape []int) error {
	if h.ranks != nil && len(h.ranks) != len(shape) {
		return fmt.Errorf("hooi needs a rank for each of the %d modes of shape %v, not %d", len(shape), shape, len(h.ranks))
	}
	for n, rank := range h.ranks {
		if rank > shape[n] {
			return fmt.Errorf("hooi: rank %d is too large for mode %d (counting from 0) of shape %v", rank, n, shape)
		}
	}
	return nil
}

func (h *hooi) modeRank(shape []int, n int) int {
	if h.ranks != nil {
		return h.ranks[n]
	}
	return min(h.rankFor(shape), shape[n])
}

// rankFor returns the largest of the modes' ranks.
func (h *hooi) rankFor(shape []int) int {
	if h.ranks != nil {
		return slices.Max(h.ranks)
	}
	return min(cmp.Or(h.rank, max(slices.Min(shape)-1, 1)), slices.Max(shape))
}

func (h *hooi) scratch(shape []int) float64 {
	gram, _ := gramElements(shape)
	bases := 0.0
	for n, size := range shape {
		bases += float64(size) * float64(h.modeRank(shape, n))
	}
	return 8*elements(shape) + 5*gram + bases
}

func (h *hooi) solve(dst []float64, t problem) Info {
	info := Info{Rank: h.rankFor(t.shape)}
	linalg.Resize(&h.bases, len(t.shape))
	for n, size := range t.shape {
		basis := h.bases[n].Resize(h.modeRank(t.shape, n), size)
		if n > 0 { // the first update reads only the other bases
			h.LeadingVectors(basis, t.data, t.mode(n))
		}
	}
	total, previous := linalg.Dot(t.data, t.data), math.Inf(-1)
	for !info.Converged && info.Sweeps < maxFitSweeps {
		h.sweep(t)
		fit := fitOf(total-linalg.Dot(h.core.data, h.core.data), total)
		info.Sweeps++
		info.Converged = math.Abs(fit-previous) < fitTolerance
		previous = fit
	}
	h.compose(dst)
	return info
}

// compose sets dst to the core times the bases.
func (h *hooi) compose(dst []float64) {
	h.rest.start(h.core.data, h.core.shape)
	for n, basis := range slices.Backward(h.bases) {
		h.rest.multiply(&h.Workspace, basis.T(), n)
	}
	copy(dst, h.rest.data)
}

// sweep gives each mode the best basis for the tensor projected in all others.
func (h *hooi) sweep(t problem) {
	h.core.start(t.data, t.shape)
	for n, basis := range h.bases {
		h.rest.start(h.core.data, h.core.shape)
		for m := n + 1; m < len(h.bases); m++ {
			h.rest.multiply(&h.Workspace, h.bases[m], m)
		}
		h.LeadingVectors(basis, h.rest.data, h.rest.mode(n))
		h.core.multiply(&h.Workspace, basis, n)
	}
}
