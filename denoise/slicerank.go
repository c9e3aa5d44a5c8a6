package denoise

import (
	"cmp"
	"math"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// sliceRank penalises λ·Σνₙ, where νₙ is the nuclear norm of part n.
type sliceRank struct{}

func newSliceRank(opts Options) solver {
	return &stableRank{
		penalty: sliceRank{}, lambda: cmp.Or(opts.Lambda, 1), accuracy: cmp.Or(opts.Accuracy, defaultAccuracy),
	}
}

func (sliceRank) scaled(lambda, unit float64) float64 { return lambda / unit }

func (sliceRank) cutoff(_ []float64, lambda float64) float64 { return lambda }

func (sliceRank) norm(nuclear []float64) float64 { return sum(nuclear) }

func (sliceRank) dualNorm(_ *stableRank, _ problem, lambda float64) float64 { return lambda }

// reach follows from a sweep's last step, which leaves the residual no singular
// value above λ in that mode, but for what a Gram matrix cannot resolve.
func (sliceRank) reach(t problem, lambda float64) float64 {
	values := 0
	for n := range t.shape {
		values = max(values, smallSide(t.mode(n)))
	}
	return math.Sqrt(float64(values)) * (lambda + 1e-6*math.Sqrt(linalg.Dot(t.data, t.data)))
}
