package leadwiener

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// wiener is a Wiener filter across time, frequency and leads. In each band of a
// short-time spectrum it keeps the mixtures of leads that stand above the
// noise, and scales each by how far it does so at the moment.
type wiener struct {
	frames
	spectrum spectrum

	values, power, offsets                     []float64
	cov, half, vectors, unmix, mix, components linalg.Matrix
}

// shrink takes the first rows of the leads' spectrum and filters all but row 0.
// The noise has scale times the variance of level.
func (f *wiener) shrink(w *linalg.Workspace, rows int, level *noiseLevel, scale float64) {
	f.analyse(w, &f.spectrum, rows)
	f.shrinkBand(w, f.spectrum.band(1, 1), level, scale)
	for row := 2; row < rows; row += 2 {
		f.shrinkBand(w, f.spectrum.band(row, 2), level, scale)
	}
}

// shrinkMeans filters row 0, around each lead's offset.
func (f *wiener) shrinkMeans(w *linalg.Workspace, level *noiseLevel, scale float64) {
	band := f.spectrum.band(0, 1)
	for l := range linalg.Resize(&f.offsets, band.Rows) {
		f.offsets[l] = dsp.Mean(band.Row(l))
		floats.AddConst(-f.offsets[l], band.Row(l))
	}
	f.shrinkBand(w, band, level, scale)
	for l, offset := range f.offsets {
		floats.AddConst(offset, band.Row(l))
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
	ratio := float64(leads) / float64(band.Cols)
	for k, value := range f.values[:kept] {
		// A component that was picked for its size holds more than its share of
		// noise. This much is what Gavish and Donoho's optimal shrinkage takes away.
		excess := value - 1 - ratio
		noise := 1 + ratio + 4*ratio/(excess+math.Sqrt(max(0, excess*excess-4*ratio)))
		f.applyGain(f.components.Row(k), value/noise, noise*scale*margin)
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
	linalg.Scale(f.cov.Data, 1/(count*scale*margin), f.cov.Data)
	edge := 1 + math.Sqrt(float64(leads)/count)
	edge *= edge
	if largestValueBound(f.cov) <= edge {
		return 0
	}
	w.Eigen(linalg.Resize(&f.values, leads), f.vectors.Resize(leads, leads), f.cov)
	kept := 0
	for kept < leads && f.values[kept] > edge {
		kept++
	}
	return kept
}

// largestValueBound bounds the eigenvalues of a symmetric matrix by their mean
// and spread, which spares most empty bands their eigenproblem.
func largestValueBound(a linalg.Matrix) float64 {
	n, mean := float64(a.Rows), 0.0
	for i := range a.Rows {
		mean += a.At(i, i) / n
	}
	return mean + math.Sqrt(max(0, linalg.Dot(a.Data, a.Data)/n-mean*mean)*(n-1))
}

// applyGain scales a component by the Wiener gain for its power around each
// frame. It has one or two rows, whose mean power is overall times the noise's.
func (f *wiener) applyGain(component []float64, overall, noise float64) {
	first, second := component[:f.count], component[len(component)-f.count:][:f.count]
	power := linalg.Resize(&f.power, f.count+2)
	for i, a := range first {
		power[i+1] = a*a + second[i]*second[i]
	}
	power[0], power[f.count+1] = power[1], power[f.count]
	// A weak component's local power is mostly chance, so its overall power
	// counts for more. This mix is never below the noise, so no gain is negative.
	weight := (1 - 1/overall) / (8 * noise)
	before, now, after := power[:len(first)], power[1:][:len(first)], power[2:][:len(first)]
	for i, a := range first {
		signal := weight * (before[i] + 2*now[i] + after[i])
		gain, b := signal/(signal+1), second[i]
		first[i], second[i] = gain*a, gain*b
	}
}
