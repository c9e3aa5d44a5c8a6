package denoise

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

const (
	minProbes   = 4
	probeSweeps = 8
)

// search looks for outer products in a tensor by the power method, from several
// starts at once. Its probes take no notice of each other, so some coincide.
type search struct {
	probes  []linalg.Matrix // a mode's size × probes, with columns of length 1
	weights []float64       // each probe's inner product with the tensor

	rest            chain
	leading, vector linalg.Matrix
}

// climb takes count probes towards local maxima of their weight.
func (s *search) climb(a *alternation, t problem, count int) {
	s.start(&a.Workspace, t, count)
	weights := linalg.Resize(&s.weights, count)
	for range probeSweeps {
		a.alternate(t, s.probes, func(n int, target linalg.Matrix) {
			for k := range weights {
				weights[k] = math.Sqrt(columnDot(target, k, k))
				scale := 1 / max(weights[k], 1e-100)
				for i := k; i < len(target.Data); i += count {
					s.probes[n].Data[i] = scale * target.Data[i]
				}
			}
		})
	}
}

// start shares the probes among the leading singular vectors of every mode but
// the first, which is the costliest. From a random start, the power method
// would find only components far stronger than these reveal.
func (s *search) start(w *linalg.Workspace, t problem, count int) {
	var random rand.PCG
	random.Seed(1, uint64(count))
	linalg.Resize(&s.probes, len(t.shape))
	for n, size := range t.shape {
		probes := s.probes[n].Resize(size, count)
		for i := range probes.Data { // for those that get no singular vector
			probes.Data[i] = float64(int64(random.Uint64())) / (1 << 63)
		}
	}
	for n, k := len(t.shape)-1, 0; n > 0 && k < count; n-- {
		leading := s.leading.Resize(min((count-k+n-1)/n, t.shape[n]), t.shape[n])
		w.LeadingVectors(leading, t.data, t.mode(n))
		for i := range leading.Rows {
			s.complete(w, t, k, n, linalg.View(leading.Row(i), 1, leading.Cols))
			k++
		}
	}
}

// complete sets probe k to the vector in mode first, and in each other mode to
// the leading singular vector of what the modes so far leave of the tensor.
func (s *search) complete(w *linalg.Workspace, t problem, k, first int, vector linalg.Matrix) {
	s.rest.start(t.data, t.shape)
	for step := range t.shape {
		n := (first - step + len(t.shape)) % len(t.shape)
		if step > 0 {
			vector = s.vector.Resize(1, t.shape[n])
			w.LeadingVectors(vector, s.rest.data, s.rest.mode(n))
		}
		for i, v := range vector.Row(0) {
			s.probes[n].Set(i, k, v)
		}
		s.rest.multiply(w, vector, n)
	}
}

func (s *search) strongest() (probe int, weight float64) {
	weight = slices.Max(s.weights)
	return slices.Index(s.weights, weight), max(weight, 0)
}

// deflate lowers the weights as if a probe had been subtracted from the tensor,
// and strikes off those that are much the same as it.
func (s *search) deflate(probe int) {
	weight := s.weights[probe]
	for k := range s.weights {
		overlap := 1.0
		for _, probes := range s.probes {
			overlap *= columnDot(probes, k, probe)
		}
		if s.weights[k] -= overlap * weight; math.Abs(overlap) > 0.5 {
			s.weights[k] = 0
		}
	}
}
