package denoise

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

const (
	maxWienerSweeps = 50
	wienerTolerance = 1e-6
)

// wiener is the multiway Wiener filter: a matrix for each mode, each fitted in
// turn to the tensor as the others leave it.
type wiener struct {
	ranks          []int            // the signal's dimension in each mode; 0 leaves a mode unfiltered
	filters        []linalg.Matrix  // Hₙ
	crosses, grams []linalg.Tracker // γ = T₍ₙ₎·G₍ₙ₎ᵀ and Γ = G₍ₙ₎·G₍ₙ₎ᵀ

	linalg.Workspace
	turn                   turn
	done, rest, compressed chain
	span                   linalg.Matrix
	previous               []float64
}

func newWiener(Options) solver { return new(wiener) }

func (w *wiener) scratch(shape []int) float64 {
	gram, grams := gramElements(shape)
	return 13*elements(shape) + 5*gram + 4*grams
}

func (w *wiener) solve(dst []float64, t problem) Info {
	t = w.turn.forward(t)
	longest := slices.Index(t.shape, slices.Max(t.shape))
	mode := t.mode(longest)
	if mode.Size <= mode.Rest() {
		info := w.filter(t, t.shape)
		w.turn.back(dst, w.done.data)
		return info
	}
	// Everything happens within the span of a tall unfolding's columns. Working
	// in a basis of it keeps the filter no larger than the tensor.
	span := w.span.Resize(mode.Rest(), mode.Size)
	linalg.Copy(span, w.Unfolding(t.data, mode).T())
	linalg.Orthonormalize(span)
	w.compressed.start(t.data, t.shape)
	w.compressed.multiply(&w.Workspace, span, longest)
	info := w.filter(problem{w.compressed.shape, w.compressed.data, t.unit, nil}, t.shape)
	w.done.multiply(&w.Workspace, span.T(), longest)
	w.turn.back(dst, w.done.data)
	return info
}

// filter leaves the filtered t in w.done. fullShape is t's shape before compression.
func (w *wiener) filter(t problem, fullShape []int) Info {
	linalg.Resize(&w.ranks, len(t.shape))
	linalg.Resize(&w.filters, len(t.shape))
	linalg.Resize(&w.crosses, len(t.shape))
	linalg.Resize(&w.grams, len(t.shape))
	for n, size := range t.shape {
		w.crosses[n].Reset(size, true)
		w.grams[n].Reset(size, false)
		w.ModeGram(w.grams[n].Matrix(), t.data, t.mode(n))
		w.ranks[n] = signalRank(w.grams[n].Solve(&w.Workspace), max(fullShape[n], linalg.ModeOf(fullShape, n).Rest()))
	}
	info := Info{Rank: max(slices.Max(w.ranks), 1)}
	limit := wienerTolerance * wienerTolerance * linalg.Dot(t.data, t.data)
	previous := linalg.Resize(&w.previous, len(t.data))
	copy(previous, t.data)
	for !info.Converged && info.Sweeps < maxWienerSweeps {
		w.sweep(t, fullShape, info.Sweeps == 0)
		linalg.AddScaled(previous, previous, -1, w.done.data)
		info.Sweeps++
		info.Converged = linalg.Dot(previous, previous) <= limit
		copy(previous, w.done.data)
	}
	return info
}

// sweep refits every filter. In the first sweep, those still to come are the identity.
func (w *wiener) sweep(t problem, fullShape []int, first bool) {
	w.done.start(t.data, t.shape)
	for i := range t.shape {
		n := w.turn.place(i)
		if w.ranks[n] == 0 {
			continue
		}
		w.rest.start(w.done.data, t.shape)
		for j := i + 1; j < len(t.shape) && !first; j++ {
			if m := w.turn.place(j); w.ranks[m] > 0 {
				w.rest.multiply(&w.Workspace, w.filters[m], m)
			}
		}
		w.refit(t, n, fullShape[n])
		w.done.multiply(&w.Workspace, w.filters[n], n)
	}
}

// refit sets Hₙ from T and from G, which is w.rest: T filtered in all other modes.
func (w *wiener) refit(t problem, n, fullSize int) {
	mode, rank, cross, gram := t.mode(n), w.ranks[n], &w.crosses[n], &w.grams[n]
	w.ModeCross(cross.Matrix(), t.data, w.rest.data, mode) // symmetric, because the filters are
	w.ModeGram(gram.Matrix(), w.rest.data, mode)
	weights, power := cross.Solve(&w.Workspace), gram.Solve(&w.Workspace)
	noise := sum(weights[rank:]) / float64(fullSize-rank)
	for i := range rank {
		if power[i] > 1e-12*power[0] {
			weights[i] = (weights[i] - noise) / power[i]
		} else {
			weights[i] = 0
		}
	}
	cross.Compose(&w.Workspace, w.filters[n].Resize(mode.Size, mode.Size), weights[:rank])
}

// signalRank returns how many of a covariance's sorted eigenvalues stand above
// the rest, by Akaike's criterion. It is 0 if there is only one.
func signalRank(values []float64, samples int) int {
	p := len(values)
	floor := max(1e-14*values[0], 1e-300)
	best, least := 0, math.Inf(1)
	var total, logs float64
	for k := p - 1; k >= 1; k-- {
		v := max(values[k], floor)
		total, logs = total+v, logs+math.Log(v)
		others := float64(p - k)
		score := -2*float64(samples)*(logs-others*math.Log(total/others)) + float64(2*k*(2*p-k))
		if score <= least {
			best, least = k, score
		}
	}
	return best
}

func sum(x []float64) (total float64) {
	for _, v := range x {
		total += v
	}
	return total
}
