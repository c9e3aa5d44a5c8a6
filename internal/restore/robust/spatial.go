package robust

import (
	"math"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// spatial is a Wiener filter across channels and time, for one band.
type spatial struct {
	values, power                              []float64
	whiten, colour, cov, half, vectors         linalg.Matrix
	unmix, mix, components, estimate, noiseCov linalg.Matrix
}

// threshold is how far a signal must stand above the noise to be kept.
type threshold struct {
	overall, local float64 // times the noise's power
	// Beyond these samples, unless both are 0, a signal has to be outsideQRSRatio times stronger still.
	from, to int
}

// signalIn sets estimate to the part of a band that noise of a given covariance does not explain.
// It keeps the mixtures of channels that stand above that noise, each as far as it does so at
// the moment. It reports whether there is any.
func (s *spatial) signalIn(w *linalg.Workspace, band, cov, noise linalg.Matrix, limit threshold) bool {
	n := band.Rows
	s.factor(w, noise)
	w.Mul(s.half.Resize(n, n), s.whiten, cov)
	w.Mul(s.cov.Resize(n, n), s.half, s.whiten.T())
	w.Eigen(s.values, s.vectors, s.cov)
	// Noise alone reaches the edge of the Marchenko-Pastur law.
	edge, kept := 1+math.Sqrt(float64(n-1)/(independentShare*float64(band.Cols))), 0
	for kept < n && s.values[kept] > limit.overall*edge*edge {
		kept++
	}
	if kept == 0 {
		return false
	}
	w.Mul(s.unmix.Resize(kept, n), s.vectors.Top(kept), s.whiten)
	w.Mul(s.mix.Resize(n, kept), s.colour, s.vectors.Top(kept).T())
	w.Mul(s.components.Resize(kept, band.Cols), s.unmix, band)
	for k := range kept {
		x := s.components.Row(k)
		power := linalg.Resize(&s.power, len(x))
		for i, v := range x {
			power[i] = v * v
		}
		// A weak component's local power is mostly chance, so its overall power counts for more.
		weight := (1 - edge/s.values[k]) / limit.local
		for i, p := range smoothed(&s.half.Data, power, localSamples) {
			signal := weight * p
			if limit.to > 0 && (i < limit.from || i >= limit.to) {
				signal /= outsideQRSRatio
			}
			x[i] *= signal * signal / (signal*signal + gainKnee*signal + 1)
		}
	}
	w.Mul(s.estimate.Resize(n, band.Cols), s.mix, s.components)
	return true
}

// factor sets whiten, which gives the noise a unit covariance, and its inverse colour.
func (s *spatial) factor(w *linalg.Workspace, noise linalg.Matrix) {
	n := noise.Rows
	w.Eigen(linalg.Resize(&s.values, n), s.vectors.Resize(n, n), noise)
	s.whiten.Resize(n, n)
	s.colour.Resize(n, n)
	for k, value := range s.values {
		root := math.Sqrt(max(value, leastEigenvalue*s.values[0], 1e-14))
		for c, v := range s.vectors.Row(k) {
			s.whiten.Set(k, c, v/root)
			s.colour.Set(c, k, v*root)
		}
	}
}

// smoothed returns the mean of x within reach of each place, in space. Near an end the window
// slides inward, so that a brief wave weighs no more there than elsewhere.
func smoothed(space *[]float64, x []float64, reach int) []float64 {
	out, width := linalg.Resize(space, len(x)), min(2*reach+1, len(x))
	mean := dsp.Mean(x[:width])
	for i := range out {
		if i > reach && i+reach < len(x) {
			mean += (x[i+reach] - x[i-reach-1]) / float64(width)
		}
		out[i] = max(0, mean)
	}
	return out
}

func covariance(w *linalg.Workspace, dst *linalg.Matrix, band linalg.Matrix) {
	w.Gram(dst.Resize(band.Rows, band.Rows), band)
	linalg.Scale(dst.Data, 1/float64(band.Cols), dst.Data)
}
