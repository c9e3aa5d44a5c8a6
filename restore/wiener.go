package restore

import (
	"math"

	"github.com/ecgpipe/ecgpipe/internal/linalg"
)

// wiener is a Wiener filter across time, frequency and leads. In each band of a
// short-time spectrum it keeps the mixtures of leads that stand above the
// noise, and scales each by how far it does so at the moment.
type wiener struct {
	transform
	spectrum spectrum
	padded   []float64

	values, power                              []float64
	cov, half, vectors, unmix, mix, components linalg.Matrix
}

// analyse takes the first rows of the spectrum of x.
func (f *wiener) analyse(w *linalg.Workspace, x linalg.Matrix, rows int) {
	frames := f.frameCount(x.Cols)
	f.spectrum.resize(x.Rows, rows, frames)
	linalg.Resize(&f.padded, (frames+1)*f.hop)
	for l := range x.Rows {
		f.transform.analyse(w, f.spectrum.lead(l), x.Row(l), f.padded)
	}
}

// lead returns n samples of one lead of the spectrum, valid until the next call.
func (f *wiener) lead(w *linalg.Workspace, l, n int) []float64 {
	return f.synthesise(w, f.spectrum.lead(l), f.padded)[:n]
}

// shrink filters the spectrum from a row on. The noise has scale times the variance of level.
func (f *wiener) shrink(w *linalg.Workspace, row int, level *noiseLevel, scale float64) {
	for row < f.spectrum.rows {
		rows := 2
		if row < 2 {
			rows = 1 // the mean and the slope are no pair
		}
		f.shrinkBand(w, f.spectrum.band(row, rows), level, scale)
		row += rows
	}
}

func (f *wiener) shrinkBand(w *linalg.Workspace, band linalg.Matrix, level *noiseLevel, scale float64) {
	leads := band.Rows
	kept := f.findComponents(w, band, level, scale)
	if kept == 0 {
		for l := range leads {
			clear(band.Row(l))
		}
		return
	}
	w.Mul(f.unmix.Resize(kept, leads), f.vectors.Top(kept), level.whiten)
	w.Mul(f.mix.Resize(leads, kept), level.colour, f.vectors.Top(kept).T())
	w.Mul(f.components.Resize(kept, band.Cols), f.unmix, band)
	for k := range kept {
		f.applyGain(f.components.Row(k), f.values[k], scale)
	}
	w.Mul(band, f.mix, f.components)
}

// findComponents sets vectors and values to the principal components of a
// whitened band, in units of the noise, and counts those that noise alone would
// not reach: the ones above the edge of the Marchenko-Pastur law.
func (f *wiener) findComponents(w *linalg.Workspace, band linalg.Matrix, level *noiseLevel, scale float64) int {
	leads, count := band.Rows, float64(band.Cols)
	w.Gram(f.cov.Resize(leads, leads), band)
	w.Mul(f.half.Resize(leads, leads), level.whiten, f.cov)
	w.Mul(f.cov, f.half, level.whiten.T())
	w.Eigen(linalg.Resize(&f.values, leads), f.vectors.Resize(leads, leads), f.cov)
	linalg.Scale(f.values, 1/(count*scale), f.values)
	edge := 1 + math.Sqrt(float64(leads)/count)
	kept := 0
	for kept < leads && f.values[kept] > K[0]*edge*edge {
		kept++
	}
	return kept
}

// K is being tuned.
var K = [12]float64{1.1, 0.5, 1, 0.004}

// applyGain scales a component, one or two rows whose mean power is overall
// times that of the noise, by the Wiener gain for its power around each frame.
func (f *wiener) applyGain(component []float64, overall, noise float64) {
	frames := f.spectrum.frames
	first, second := component[:frames], component[len(component)-frames:]
	power := linalg.Resize(&f.power, frames+2)
	for i, a := range first {
		power[i+1] = a*a + second[i]*second[i]
	}
	power[0], power[frames+1] = power[1], power[frames]
	// A weak component's local power is mostly chance, so its overall power counts for more.
	local := (overall - 1) / (overall - 1 + K[1])
	weight, base := local/(8*noise), (1-local)*overall
	for i, a := range first {
		b := second[i]
		p := base + weight*(power[i]+2*power[i+1]+power[i+2])
		gain := 1 - K[2]/p
		gain = (gain + math.Abs(gain)) / 2
		first[i], second[i] = gain*a, gain*b
	}
}
