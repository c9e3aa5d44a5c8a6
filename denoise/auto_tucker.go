package denoise

import (
	"math"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

const tuckerSweeps = 2

// shrunkTucker is a Wiener filter in each mode, with random matrix theory to
// say where the singular values of noise end and how far to shrink the others.
type shrunkTucker struct {
	bases  []linalg.Matrix // a mode's rank × size
	gains  [][]float64     // one for each row of a basis
	core   chain
	gram   linalg.Matrix
	values []float64
	linalg.Workspace
}

// spectrum returns the squared singular values of an unfolding, largest first.
func (s *shrunkTucker) spectrum(x []float64, mode linalg.Mode) []float64 {
	side := min(mode.Size, mode.Rest())
	if gram := s.gram.Resize(side, side); side == mode.Size {
		s.ModeGram(gram, x, mode)
	} else {
		s.Gram(gram, s.Unfolding(x, mode).T())
	}
	s.Eigen(linalg.Resize(&s.values, side), linalg.Matrix{}, s.gram)
	return s.values
}

// measureNoise returns the noise variance by the unfolding that bounds it most
// tightly, and that bound. An unfolding that the signal fills overstates it.
func (s *shrunkTucker) measureNoise(t problem) (noise, ceiling float64) {
	floor := leastNoise(t)
	ceiling = math.Inf(1)
	for n := range t.shape {
		if n == 0 && len(t.shape) == 2 {
			continue // the transpose of the other
		}
		mode := t.mode(n)
		variance, samples := tailVariance(s.spectrum(t.data, mode), max(mode.Size, mode.Rest()), floor)
		if bound := variance * (1 + 2*math.Sqrt(2/samples)); bound < ceiling {
			noise, ceiling = variance, bound
		}
	}
	return noise, ceiling
}

// tailVariance estimates the noise in a matrix from its squared singular values
// and its longer side. Noise is the tail below the last value that stands clear
// of the smaller ones; samples is the number of elements that the tail stands for.
func tailVariance(values []float64, long int, floor float64) (variance, samples float64) {
	tail := 0.0
	for k := len(values) - 1; k >= 0; k-- {
		rows, cols := float64(len(values)-k), float64(long-k)
		// A variance from few samples can be far too low, most of all in a square matrix.
		if samples > 0 && values[k] > variance*matrixEdge(rows, cols, 2)*math.Exp(12/samples) {
			break
		}
		tail += max(values[k], 0)
		samples = rows * cols
		variance = max(tail/samples, floor)
	}
	return variance, samples
}

// matrixEdge returns where the squared singular values of unit noise end
// (Marchenko and Pastur), plus margin times their fluctuation (Tracy and Widom).
func matrixEdge(rows, cols, margin float64) float64 {
	a, b := math.Sqrt(rows), math.Sqrt(cols)
	return (a + b) * (a + b + margin*math.Cbrt(1/a+1/b))
}

// fit writes the filtered tensor to dst, and returns its largest rank and its
// effective number of parameters. As in hooi, each mode is examined within the
// subspaces of the others, where less noise is left to hide a weak direction.
func (s *shrunkTucker) fit(dst []float64, t problem, noise float64) (rank int, freedom float64) {
	first, sweeps := 0, tuckerSweeps
	if len(t.shape) == 2 {
		first, sweeps = 1, 1 // one side's filter is the whole shrinkage
	}
	linalg.Resize(&s.gains, len(t.shape))
	for n := range linalg.Resize(&s.bases, len(t.shape)) {
		s.bases[n].Resize(0, t.shape[n])
	}
	for range sweeps {
		for n := len(t.shape) - 1; n >= first; n-- {
			if !s.update(t, n, noise) {
				clear(dst)
				return 0, 0
			}
		}
	}
	s.core.multiply(&s.Workspace, s.bases[first], first)
	coreFreedom := 1.0
	for n := len(t.shape) - 1; n >= first; n-- {
		basis, gains := s.bases[n], s.gains[n]
		for i, gain := range gains {
			linalg.Scale(basis.Row(i), gain, basis.Row(i))
		}
		s.core.multiply(&s.Workspace, basis.T(), n)
		rank = max(rank, len(gains))
		freedom += float64(len(gains)) * float64(t.shape[n]-len(gains))
		coreFreedom *= sum(gains)
	}
	copy(dst, s.core.data)
	return rank, freedom + coreFreedom
}

// update finds the basis and gains of mode n, and reports whether anything stands above the noise.
func (s *shrunkTucker) update(t problem, n int, noise float64) bool {
	s.core.start(t.data, t.shape)
	for m, basis := range s.bases {
		if m != n && basis.Rows > 0 {
			s.core.multiply(&s.Workspace, basis, m)
		}
	}
	mode := s.core.mode(n)
	gains := append(s.gains[n][:0], optimalGains(s.spectrum(s.core.data, mode), mode, noise)...)
	if s.gains[n] = gains; len(gains) == 0 {
		return false
	}
	if order := float64(len(t.shape)); order > 2 {
		// A gain answers for noise in this basis and in the core; all modes share the latter.
		rows, cols := float64(mode.Size), float64(mode.Rest())
		for i, gain := range gains {
			gains[i] = math.Pow(gain, (rows+cols/order)/(rows+cols))
		}
	}
	s.LeadingVectors(s.bases[n].Resize(len(gains), mode.Size), s.core.data, mode)
	return true
}

// optimalGains overwrites the squared singular values that lie above the noise
// with the factors that minimise the squared error (Gavish and Donoho).
func optimalGains(values []float64, mode linalg.Mode, noise float64) []float64 {
	rows, cols := float64(mode.Size), float64(mode.Rest())
	for i, v := range values {
		y := v / noise
		if y <= matrixEdge(rows, cols, 1) {
			return values[:i]
		}
		values[i] = math.Sqrt(max((y-rows-cols)*(y-rows-cols)-4*rows*cols, 0)) / y
	}
	return values
}
