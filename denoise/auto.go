package denoise

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
	"github.com/ecgpipe/ecgpipe/tensor"
)

// Auto is what the method auto finds.
type Auto struct {
	Denoised *tensor.Dense
	// Noise is the estimated standard deviation of the noise on one element.
	Noise float64
	// TuckerShare, from 0 to 1, is the weight of the Tucker model in the result.
	// The CP model has the rest.
	TuckerShare float64
}

// FitAuto runs the method auto. Info.Rank is that of the model with the larger
// share: the CP rank or the largest Tucker rank. It is 0 if all looks like noise.
func FitAuto(t *tensor.Dense) (Auto, Info, error) {
	a := new(auto)
	m, dst := method{name: "auto", solver: a}, tensor.New(t.Shape()...)
	info, err := m.Denoise(dst, t)
	if err != nil {
		return Auto{}, Info{}, err
	}
	return Auto{dst, a.deviation, a.share}, info, nil
}

// auto fits a Bayesian CP model and a Wiener-filtered Tucker model, each of
// which finds its own rank, and blends them by their estimated errors.
type auto struct {
	reduction reduction
	cp        bayesCP
	tucker    shrunkTucker
	blended   []float64

	deviation, share float64 // of the last tensor
}

// hiddenSignal is the share of a fully crowded model's residual that is put
// back, for components too weak to be found one by one.
const hiddenSignal = 0.3

// leastNoise is the variance below which rounding error would pass for signal.
func leastNoise(t problem) float64 { return 1e-13 * linalg.Dot(t.data, t.data) / float64(len(t.data)) }

func newAuto(Options) solver { return new(auto) }

func (a *auto) scratch(shape []int) float64 {
	count, longest := elements(shape), float64(slices.Max(shape))
	gram, _ := gramElements(shape)
	rank := min(maxAutoRank, max(count/longest, minProbes))
	if len(shape) == 2 {
		rank = 0
	}
	return 10*count + 8*gram + (12*longest+8*count/longest)*rank + float64(2*len(shape)+8)*rank*rank
}

func (a *auto) solve(dst []float64, t problem) Info {
	a.deviation, a.share = 0, 0
	reduced, ok := a.reduction.forward(t)
	if !ok {
		copy(dst, t.data) // zero, or a vector: exactly of rank 0 or 1
		return Info{Rank: min(len(reduced.shape), 1), Converged: true}
	}
	blended := linalg.Resize(&a.blended, len(reduced.data))
	info, noise := a.fit(blended, dst[:len(blended)], reduced)
	a.deviation = math.Sqrt(noise) * t.unit
	a.reduction.back(dst, blended)
	return info
}

// fit writes the estimate to dst, overwrites spare, and returns the noise variance.
func (a *auto) fit(dst, spare []float64, t problem) (Info, float64) {
	noise, ceiling := a.tucker.measureNoise(t)
	tuckerRank, tuckerFreedom := a.tucker.fit(dst, t, noise)
	// For a matrix, both models are its singular value decomposition; with no noise, both are exact.
	if a.cp.sweeps = 0; len(t.shape) == 2 || noise <= leastNoise(t) || !a.cp.fit(spare, t, ceiling, tuckerFreedom) {
		a.share = 1
		return Info{Rank: tuckerRank, Sweeps: max(a.cp.sweeps, 1), Converged: true}, noise
	}
	tuckerRank, tuckerFreedom = a.tucker.fit(dst, t, a.cp.noise)

	// Stein's unbiased estimate of the blend's error is a parabola in Tucker's share.
	slope, curvature := a.cp.noise*(a.cp.freedom(t.shape)-tuckerFreedom), 0.0
	for i, v := range spare {
		step := dst[i] - v
		slope += (t.data[i] - v) * step
		curvature += step * step
	}
	if curvature > 0 {
		a.share = min(max(slope/curvature, 0), 1)
	}
	hidden := hiddenSignal * (1 - a.share) * crowding(t.shape, a.cp.rank())
	for i, v := range spare {
		v += a.share * (dst[i] - v)
		dst[i] = v + hidden*(t.data[i]-v)
	}
	if a.share > 0.5 {
		return Info{Rank: tuckerRank, Sweeps: a.cp.sweeps, Converged: true}, min(noise, a.cp.noise)
	}
	return Info{Rank: a.cp.rank(), Sweeps: a.cp.sweeps, Converged: a.cp.converged}, a.cp.noise
}
