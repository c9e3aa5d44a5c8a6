package denoise

import (
	"fmt"
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
	"github.com/ecgpipe/ecgpipe/tensor"
)

// The paper's grid. Accuracies rise, so that each result lies on the way to the next.
var (
	tuneLambdas    = [...]float64{0.01, 0.1, 1, 10}
	tuneAccuracies = [...]float64{0.90, 0.95}
)

// Tune is the paper's grid search for slicerank and xrank: it tries λ = 0.01,
// 0.1, 1 and 10 at accuracies 0.90 and 0.95, and keeps the result nearest to
// clean. That is peeking at the answer, so Info.Oracle is true. For any other
// method Tune is m.Denoise(dst, t).
func Tune(m Method, dst, t, clean *tensor.Dense) (Info, error) {
	if own, ok := m.(*method); ok {
		if s, ok := own.solver.(*stableRank); ok {
			return tune(own, s, dst, t, clean)
		}
	}
	return m.Denoise(dst, t)
}

func tune(m *method, s *stableRank, dst, t, clean *tensor.Dense) (Info, error) {
	p, err := m.pose(dst, t)
	if err != nil {
		return Info{}, err
	}
	if !slices.Equal(clean.Shape(), t.Shape()) {
		return Info{}, fmt.Errorf("%s: the clean tensor has shape %v, the noisy one %v", m.name, clean.Shape(), t.Shape())
	}
	if !isFinite(linalg.LargestMagnitude(clean.Data())) {
		return Info{}, fmt.Errorf("%s: in the clean tensor, %w", m.name, notFiniteError(clean))
	}
	candidate, target := linalg.Resize(&s.candidate, len(p.data)), linalg.Resize(&s.target, len(p.data))
	linalg.Scale(target, 1/p.unit, clean.Data())
	noise := math.Sqrt(squaredDistance(p.data, target))
	filled := p.gaps
	p = s.turn.forward(p)
	var best Info
	least := math.Inf(1)
	// Small λ converge slowly and stay near the input, so they come last and can often be ruled out unseen.
	for _, lambda := range slices.Backward(tuneLambdas[:]) {
		if noise-s.penalty.reach(p, s.penalty.scaled(lambda, p.unit)) > math.Sqrt(least) {
			continue
		}
		s.start(p, lambda)
		for _, accuracy := range tuneAccuracies {
			info := s.advance(candidate, p, accuracy)
			// Of equals, the first in the paper's order wins.
			distance := squaredDistance(candidate, target)
			if distance < least || distance == least && lambda < best.Lambda || !best.Oracle {
				best, least = info, distance
				best.Oracle = true
				copy(dst.Data(), candidate)
			}
		}
	}
	return filled.note(best), rescale(dst.Data(), p.unit)
}

func squaredDistance(x, y []float64) (total float64) {
	for i, v := range x {
		total += (v - y[i]) * (v - y[i])
	}
	return total
}
