package robust

import (
	"math"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// addNoiseTo adds, at every beat, the noise that averaging has left in its shape.
func (s *shapes) addNoiseTo(w *linalg.Workspace, removed *padded, estimate *noiseEstimate, filter *spatial) {
	for k := range s.kinds {
		kind := &s.kinds[k]
		last := len(kind.bands.bands) - 1
		for b, band := range kind.bands.bands {
			if b == last || estimate.bands[b].top < shapeLowHz {
				clear(band.Data)
			} else {
				s.keepNoise(w, band, kind, &estimate.bands[b], filter)
			}
		}
		noise, faded := s.means[0].Resize(removed.Rows, s.length), int(shareFaded*float64(s.length))
		clear(noise.Data)
		kind.bands.addTo(noise)
		for c := range removed.Rows {
			fade(noise.Row(c), faded, faded)
			s.place(removed, c, kind.members, 1, noise.Row(c))
		}
	}
}

// keepNoise leaves in one band of a shape only what is to be removed from it.
func (s *shapes) keepNoise(w *linalg.Workspace, band linalg.Matrix, kind *shape, o *octave, filter *spatial) {
	if o.confidence == 0 {
		clear(band.Data)
		return
	}
	left := kind.left[0]
	if o.top > fastWeightsHz {
		left = kind.left[1]
	}
	noise := filter.noiseCov.Resize(band.Rows, band.Rows)
	for i := range band.Rows {
		for j := range band.Rows {
			noise.Set(i, j, o.cov.At(i, j)*math.Sqrt(left[i]*left[j]))
		}
		noise.Set(i, i, (1+shapeLoading)*noise.At(i, i))
	}
	covariance(w, &s.means[1], band)
	limit := threshold{overall: shapeOverall, local: shapeLocal}
	if o.top > fastHz {
		half := int(qrsSeconds * s.rate)
		limit.from, limit.to = (s.before-half)/o.step, (s.before+half)/o.step+1
	}
	if o.top > shapeTopHz {
		limit.overall, limit.local = shapeTopOverall, shapeTopLocal
	}
	if filter.signalIn(w, band, s.means[1], noise, limit) {
		linalg.AddScaled(band.Data, band.Data, -1, filter.estimate.Data)
	}
	for c := range band.Rows {
		kept := math.Sqrt(min(1, o.floor[c]/(o.cov.At(c, c)+1e-18)))
		linalg.Scale(band.Row(c), o.confidence*(1-kept), band.Row(c))
	}
}
