package leadwiener

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// noiseLevel is the white noise on a set of leads.
type noiseLevel struct {
	sigma          []float64     // each lead's standard deviation
	whiten, colour linalg.Matrix // whiten·noise has unit covariance, and colour is its inverse

	loudness, sorted, values []float64
	quiet, cov, vectors      linalg.Matrix
}

// estimate measures the noise at the top of a full spectrum. It leaves out the
// loudest frames.
func (n *noiseLevel) estimate(w *linalg.Workspace, s *spectrum) {
	first := s.rows - int(noiseBand*float64(s.rows))
	limit := n.rankFrames(s, first)
	quietFrames := 0
	for _, v := range n.loudness {
		if v <= limit {
			quietFrames++
		}
	}
	count := quietFrames * (s.rows - first)
	n.quiet.Resize(s.leads, count+1)
	for l := range s.leads {
		dst, at := n.quiet.Row(l), 0
		for r := first; r < s.rows; r++ {
			for f, v := range s.lead(l).Row(r) {
				dst[at] = v
				if n.loudness[f] <= limit {
					at++
				}
			}
		}
	}
	w.Gram(n.cov.Resize(s.leads, s.leads), n.quiet.Block(0, 0, s.leads, count))
	n.factor(w, float64(count))
}

// rankFrames sets each frame's loudness and returns the most that counts as
// quiet. It listens below the noise band, so that the choice does not bias the noise.
func (n *noiseLevel) rankFrames(s *spectrum, noiseRow int) float64 {
	clear(linalg.Resize(&n.loudness, s.frames))
	for l := range s.leads {
		for r := 2; r < min(noiseRow, loudRows); r++ {
			for f, v := range s.lead(l).Row(r) {
				n.loudness[f] += v * v
			}
		}
	}
	n.sorted = append(n.sorted[:0], n.loudness...)
	slices.Sort(n.sorted)
	return n.sorted[int(quietShare*float64(s.frames))]
}

// factor turns the sums of count products in cov into sigma, whiten and colour.
// Noise from an electrode is shared by every lead derived from it, so leads may
// correlate; as much correlation as chance explains is taken away.
func (n *noiseLevel) factor(w *linalg.Workspace, count float64) {
	leads := n.cov.Rows
	for l := range linalg.Resize(&n.sigma, leads) {
		n.sigma[l] = max(math.Sqrt(n.cov.At(l, l)/count), leastSigma)
	}
	shared := 0.0
	for i := range leads {
		for j := range leads {
			r := n.cov.At(i, j) / (count * n.sigma[i] * n.sigma[j])
			n.cov.Set(i, j, r)
			if i != j {
				shared += r * r
			}
		}
	}
	shrinkage := 0.0
	if chance := float64(leads*(leads-1)) / count; shared > chance {
		shrinkage = min(1-chance/shared, mostCorrelation)
	}
	linalg.Scale(n.cov.Data, shrinkage, n.cov.Data)
	for l := range leads {
		n.cov.Set(l, l, 1)
	}
	w.Eigen(linalg.Resize(&n.values, leads), n.vectors.Resize(leads, leads), n.cov)
	n.whiten.Resize(leads, leads)
	n.colour.Resize(leads, leads)
	for k, value := range n.values {
		for l, v := range n.vectors.Row(k) {
			n.whiten.Set(k, l, v/(math.Sqrt(value)*n.sigma[l]))
			n.colour.Set(l, k, v*math.Sqrt(value)*n.sigma[l])
		}
	}
}
