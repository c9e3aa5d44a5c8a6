package denoise

import (
	"math"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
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
	// reach bounds the distance from t to the result of any number of sweeps.
	reach(t problem, lambda float64) float64
}

// stableRank splits a tensor into a residual N and parts Sₙ, each with a small
// nuclear norm in its own mode, by improving one part at a time.
type stableRank struct {
	penalty          penalty
	lambda, accuracy float64

	parts    [][]float64 // Sₙ
	nuclear  []float64   // νₙ
	exposed  []float64   // N + Sₙ, for the part to be improved next
	residual []float64   // N = T − ΣSₙ after a sweep
	reached  float64     // the accuracy after the last sweep
	info     Info

	linalg.Workspace
	turn              turn
	grams             []linalg.Tracker // of N + Sₙ in mode n
	kept              []int            // the rank of Sₙ
	spectrum          linalg.Tracker   // for dualNorm
	filter, product   linalg.Matrix
	values            []float64
	candidate, target []float64 // for Tune
}

func (s *stableRank) scratch(shape []int) float64 {
	gram, grams := gramElements(shape)
	return float64(len(shape)+7)*elements(shape) + 6*gram + 3*grams
}

func (s *stableRank) solve(dst []float64, t problem) Info {
	t = s.turn.forward(t)
	s.start(t, s.lambda)
	return s.advance(dst, t, s.accuracy)
}

// start sets all parts of the turned tensor t to zero.
func (s *stableRank) start(t problem, lambda float64) {
	linalg.Resize(&s.grams, len(t.shape))
	for n := range linalg.Resize(&s.parts, len(t.shape)) {
		s.grams[n].Reset(smallSide(t.mode(n)), true)
		clear(linalg.Resize(&s.parts[n], len(t.data)))
	}
	clear(linalg.Resize(&s.nuclear, len(t.shape)))
	clear(linalg.Resize(&s.kept, len(t.shape)))
	copy(linalg.Resize(&s.exposed, len(t.data)), t.data)
	s.reached, s.info = math.Inf(-1), Info{Lambda: lambda}
}

// advance sweeps until the accuracy is reached, and sets dst to D = ΣSₙ. It can
// be called again to go on to a higher accuracy.
func (s *stableRank) advance(dst []float64, t problem, accuracy float64) Info {
	lambda := s.penalty.scaled(s.info.Lambda, t.unit)
	residual := linalg.Resize(&s.residual, len(dst))
	for s.reached < accuracy && s.info.Sweeps < maxStableSweeps {
		for i := range t.shape {
			n := s.turn.place(i)
			s.improve(n, t.mode(n), lambda)
		}
		linalg.AddScaled(residual, s.exposed, -1, s.parts[s.turn.place(0)])
		s.info.Sweeps++
		s.reached = math.Inf(1) // if D or N is zero, nothing is left to improve
		if bound := s.penalty.norm(s.nuclear) * s.penalty.dualNorm(s, t, lambda); bound > 0 {
			s.reached = (linalg.Dot(residual, t.data) - linalg.Dot(residual, residual)) / bound
		}
	}
	total := residual // which is no longer needed
	copy(total, s.parts[0])
	for _, part := range s.parts[1:] {
		linalg.AddScaled(total, total, 1, part)
	}
	s.turn.back(dst, total)
	s.info.Converged, s.info.StableRank = s.reached >= accuracy, 0
	if norm, squares := s.penalty.norm(s.nuclear), linalg.Dot(total, total); squares > 0 {
		s.info.StableRank = norm * norm / squares
	}
	return s.info
}

// improve sets Sₙ to N + Sₙ with its mode-n singular values lowered by the cutoff.
func (s *stableRank) improve(n int, mode linalg.Mode, lambda float64) {
	part, x, next := s.parts[n], s.exposed, s.parts[(n+1)%len(s.parts)]
	gram, side := &s.grams[n], smallSide(mode)
	s.smallGram(gram.Matrix(), x, mode)
	values, cutoff := s.singularValues(n, lambda)
	kept := 0
	for s.nuclear[n] = 0; kept < len(values) && values[kept] > cutoff; kept++ {
		s.nuclear[n] += values[kept] - cutoff
		values[kept] = 1 - cutoff/values[kept]
	}
	switch s.kept[n] = kept; {
	case kept == 0:
		clear(part)
		linalg.AddScaled(x, x, 1, next)
	case side == mode.Size:
		gram.Split(&s.Workspace, part, x, next, values[:kept], mode)
	default:
		gram.Compose(&s.Workspace, s.filter.Resize(side, side), values[:kept])
		s.Mul(s.product.Resize(mode.Size, side), s.Unfolding(x, mode), s.filter)
		linalg.Swap(part, s.product.Data, mode.Size, mode.Before, mode.After)
		linalg.AddScaled(x, x, -1, part)
		linalg.AddScaled(x, x, 1, next)
	}
}

// singularValues returns the cutoff for the Gram matrix of mode n, and at least
// the singular values above it. Mostly that is one, and the others need no solving.
func (s *stableRank) singularValues(n int, lambda float64) (values []float64, cutoff float64) {
	const few = 2
	gram := &s.grams[n]
	for s.values = s.values[:0]; s.kept[n] <= few; {
		value, others, ok := gram.Next(len(s.values))
		if !ok {
			break
		}
		s.values = append(s.values, math.Sqrt(value))
		if cutoff = s.penalty.cutoff(s.values, lambda); min(value, others) <= cutoff*cutoff {
			return s.values, cutoff
		}
	}
	values = gram.Solve(&s.Workspace)
	for i, v := range values {
		values[i] = math.Sqrt(max(v, 0))
	}
	return values, s.penalty.cutoff(values, lambda)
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
