package denoise

import (
	"cmp"
	"math"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// xRank penalises λ·Σνₙ², where νₙ is the nuclear norm of part n.
type xRank struct{}

func newXRank(opts Options) solver {
	return &stableRank{penalty: xRank{}, lambda: cmp.Or(opts.Lambda, 10), accuracy: cmp.Or(opts.Accuracy, defaultAccuracy)}
}

func (xRank) scaled(lambda, _ float64) float64 { return lambda }

// cutoff returns the t that minimises ‖f − s‖² + λ·(Σs)² with s = max(f − t, 0).
// It is tₖ = λ·(f₁ + … + fₖ)/(1 + λk) for the last k with fₖ > tₖ.
func (xRank) cutoff(singular []float64, lambda float64) float64 {
	var total, cutoff float64
	for k, f := range singular {
		if f <= cutoff {
			break
		}
		total += f
		cutoff = total / (1/lambda + float64(k+1))
	}
	return cutoff
}

func (xRank) norm(nuclear []float64) float64 { return math.Sqrt(linalg.Dot(nuclear, nuclear)) }

// dualNorm returns √Σ‖N₍ₙ₎‖₂² of the residual N.
func (xRank) dualNorm(s *stableRank, t problem, _ float64) float64 {
	total := 0.0
	for n := range t.shape {
		side := smallSide(t.mode(n))
		s.spectrum.Reset(side, false)
		s.smallGram(s.spectrum.Matrix(), s.residual, t.mode(n))
		largest, _, ok := s.spectrum.Next(0)
		if !ok {
			s.Eigen(linalg.Resize(&s.values, side), linalg.Matrix{}, s.spectrum.Matrix())
			largest = s.values[0]
		}
		total += largest
	}
	return math.Sqrt(total)
}

func (xRank) reach(problem, float64) float64 { return math.Inf(1) }
