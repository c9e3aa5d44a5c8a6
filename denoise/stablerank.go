package denoise

import (
	"math"

	"github.com/ecgpipe/ecgpipe/internal/linalg"
)

const (
	maxStableSweeps = 500
	defaultAccuracy = 0.95
)

// A penalty is what tells slicerank from xrank.
type penalty interface {
	// scaled returns the λ that does to a tensor divided by unit what lambda does to the tensor.
	scaled(lambda, unit float64) float64
	// cutoff returns the amount by which to lower the sorted singular values.
	cutoff(singular []float64, lambda float64) float64
	// norm joins the parts' nuclear norms into one.
	norm(nuclear []float64) float64
	// dualNorm returns the residual's size in the dual of that norm.
	dualNorm(s *stableRank, t problem, lambda float64) float64
}

// stableRank splits a tensor into a residual N and parts Sₙ, each with a small
// nuclear norm in its own mode, by improving one part at a time.
type stableRank struct {
	penalty          penalty
	lambda, accuracy float64

	parts    [][]float64 // Sₙ
	nuclear  []float64   // νₙ
	residual []float64   // N = T − ΣSₙ
	reached  float64     // the accuracy after the last sweep
	info     Info

	linalg.Workspace
	grams                 []linalg.Tracker // of N + Sₙ in mode n
	gram, filter, product linalg.Matrix
	values                []float64
	candidate, target     []float64 // for Tune
}

func (s *stableRank) scratch(shape []int) float64 {
	gram, grams := gramElements(shape)
	return float64(len(shape)+5)*elements(shape) + 6*gram + 3*grams
}

func (s *stableRank) solve(dst []float64, t problem) Info {
	s.start(t, s.lambda)
	return s.advance(dst, t, s.accuracy)
}

func (s *stableRank) start(t problem, lambda float64) {
	linalg.Resize(&s.grams, len(t.shape))
	for n := range linalg.Resize(&s.parts, len(t.shape)) {
		s.grams[n].Reset(smallSide(t.mode(n)), true)
		clear(linalg.Resize(&s.parts[n], len(t.data)))
	}
	clear(linalg.Resize(&s.nuclear, len(t.shape)))
	copy(linalg.Resize(&s.residual, len(t.data)), t.data)
	s.reached, s.info = math.Inf(-1), Info{Lambda: lambda}
}

// advance sweeps until the accuracy is reached, and leaves D = ΣSₙ in dst. It can
// be called again, with the same dst, to go on to a higher accuracy.
func (s *stableRank) advance(dst []float64, t problem, accuracy float64) Info {
	lambda := s.penalty.scaled(s.info.Lambda, t.unit)
	for s.reached < accuracy && s.info.Sweeps < maxStableSweeps {
		for n := range t.shape {
			s.improve(n, t.mode(n), lambda)
		}
		s.info.Sweeps++
		copy(dst, s.parts[0])
		for _, part := range s.parts[1:] {
			linalg.AddScaled(dst, dst, 1, part)
		}
		norm := s.penalty.norm(s.nuclear)
		s.reached, s.info.StableRank = math.Inf(1), 0
		if bound := norm * s.penalty.dualNorm(s, t, lambda); norm > 0 {
			s.info.StableRank = norm * norm / linalg.Dot(dst, dst)
			if bound > 0 {
				s.reached = linalg.Dot(s.residual, dst) / bound
			}
		}
	}
	s.info.Converged = s.reached >= accuracy
	return s.info
}

// improve sets Sₙ to N + Sₙ with its mode-n singular values lowered by the cutoff.
func (s *stableRank) improve(n int, mode linalg.Mode, lambda float64) {
	part, x := s.parts[n], s.residual
	linalg.AddScaled(x, x, 1, part)
	gram, side := &s.grams[n], smallSide(mode)
	s.smallGram(gram.Matrix(), x, mode)
	values := gram.Solve(&s.Workspace)
	for i, v := range values {
		values[i] = math.Sqrt(max(v, 0))
	}
	cutoff := s.penalty.cutoff(values, lambda)
	kept := 0
	for s.nuclear[n] = 0; kept < side && values[kept] > cutoff; kept++ {
		s.nuclear[n] += values[kept] - cutoff
		values[kept] = 1 - cutoff/values[kept]
	}
	if kept == 0 {
		clear(part)
		return
	}
	gram.Compose(&s.Workspace, s.filter.Resize(side, side), values[:kept])
	if side == mode.Size {
		s.ModeMul(part, s.filter, x, mode)
	} else {
		s.Mul(s.product.Resize(mode.Size, side), s.Unfolding(x, mode), s.filter)
		linalg.Swap(part, s.product.Data, mode.Size, mode.Before, mode.After)
	}
	linalg.AddScaled(x, x, -1, part)
}

// smallGram sets g to the Gram matrix of the smaller side of an unfolding of x.
func (s *stableRank) smallGram(g linalg.Matrix, x []float64, mode linalg.Mode) {
	if mode.Size > mode.Rest() {
		s.Gram(g, s.Unfolding(x, mode).T())
	} else {
		s.ModeGram(g, x, mode)
	}
}

func smallSide(mode linalg.Mode) int { return min(mode.Size, mode.Rest()) }
