package denoise

import "cmp"

// sliceRank penalises λ·Σνₙ, where νₙ is the nuclear norm of part n.
type sliceRank struct{}

func newSliceRank(opts Options) solver {
	return &stableRank{penalty: sliceRank{}, lambda: cmp.Or(opts.Lambda, 1), accuracy: cmp.Or(opts.Accuracy, defaultAccuracy)}
}

func (sliceRank) scaled(lambda, unit float64) float64 { return lambda / unit }

func (sliceRank) cutoff(_ []float64, lambda float64) float64 { return lambda }

func (sliceRank) norm(nuclear []float64) float64 { return sum(nuclear) }

func (sliceRank) dualNorm(_ *stableRank, _ problem, lambda float64) float64 { return lambda }
