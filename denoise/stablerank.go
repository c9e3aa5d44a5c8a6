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
	gram, vectors, filter, product linalg.Matrix
	values, candidate, target      []float64
}

func (s *stableRank) scratch(shape []int) float64 {
	gram, _ := gramElements(shape)
	return float64(len(shape)+5)*elements(shape) + 7*gram
}

func (s *stableRank) solve(dst []float64, t problem) Info {
	s.start(t, s.lambda)
	return s.advance(dst, t, s.accuracy)
}

func (s *stableRank) start(t problem, lambda float64) {
	for n := range linalg.Resize(&s.parts, len(t.shape)) {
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
	gram := s.smallGram(x, mode)
	side := gram.Rows
	values := linalg.Resize(&s.values, side)
	s.Eigen(values, s.vectors.Resize(side, side), gram)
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
	s.Compose(s.filter.Resize(side, side), s.vectors, values[:kept])
	if side == mode.Size {
		s.ModeMul(part, s.filter, x, mode)
	} else {
		s.Mul(s.product.Resize(mode.Size, side), s.Unfolding(x, mode), s.filter)
		linalg.Swap(part, s.product.Data, mode.Size, mode.Before, mode.After)
	}
	linalg.AddScaled(x, x, -1, part)
}

// smallGram returns the Gram matrix of the smaller side of an unfolding of x.
func (s *stableRank) smallGram(x []float64, mode linalg.Mode) linalg.Matrix {
	if rest := mode.Rest(); mode.Size > rest {
		s.Gram(s.gram.Resize(rest, rest), s.Unfolding(x, mode).T())
	} else {
		s.ModeGram(s.gram.Resize(mode.Size, mode.Size), x, mode)
	}
	return s.gram
}
