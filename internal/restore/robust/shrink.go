package robust

import (
	"math"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

const (
	shapeLowHz   = 5  // slower octaves of a shape stay whole, for the sake of the ST level
	shapeFastHz  = 24 // only the QRS complex is faster
	shapeTopHz   = 90
	qrsSeconds   = 0.06 // to each side of its centre
	shapeOutside = 7.5

	shapeOverall, shapeLocal       = 1.5, 2.0
	shapeTopOverall, shapeTopLocal = 0.7, 0.9 // the QRS's faint edges count for more than the noise let in with them
)

// addNoiseTo adds, at every beat, the noise that averaging has left in its shape.
func (s *shapes) addNoiseTo(w *linalg.Workspace, removed *padded, survey *survey, filter *spatial) {
	for k := range s.kinds {
		kind := &s.kinds[k]
		last := len(kind.bands.bands) - 1
		for b, band := range kind.bands.bands {
			if b == last || survey.bands[b].top < shapeLowHz {
				clear(band.Data)
			} else {
				s.keepNoise(w, band, kind, &survey.bands[b], filter)
			}
		}
		noise := s.means[0].Resize(removed.Rows, s.length)
		clear(noise.Data)
		kind.bands.addTo(noise)
		for c := range removed.Rows {
			fade(noise.Row(c), s.length/25, s.length/25)
			s.place(removed, c, kind, 1, noise.Row(c))
		}
	}
}

// keepNoise leaves in one band of a shape only what is to be removed from it.
func (s *shapes) keepNoise(w *linalg.Workspace, band linalg.Matrix, kind *shape, o *octave, filter *spatial) {
	if o.action == 0 {
		clear(band.Data)
		return
	}
	left := kind.left[0]
	if o.top > 1.5*splitHz {
		left = kind.left[1]
	}
	noise := filter.noiseCov.Resize(band.Rows, band.Rows)
	for i := range band.Rows {
		for j := range band.Rows {
			noise.Set(i, j, o.cov.At(i, j)*math.Sqrt(left[i]*left[j]))
		}
		noise.Set(i, i, 1.02*noise.At(i, i))
	}
	covariance(w, &s.means[1], band)
	d := doubt{overall: shapeOverall, local: shapeLocal, reach: 2, outside: shapeOutside}
	if o.top > shapeFastHz {
		d.from, d.to = (s.before-int(qrsSeconds*s.rate))/o.step, (s.before+int(qrsSeconds*s.rate))/o.step+1
	}
	if o.top > shapeTopHz {
		d.overall, d.local = shapeTopOverall, shapeTopLocal
	}
	if filter.signalIn(w, band, s.means[1], noise, d) {
		linalg.AddScaled(band.Data, band.Data, -1, filter.estimate.Data)
	}
	for c := range band.Rows {
		kept := math.Sqrt(min(1, o.floor[c]/(o.cov.At(c, c)+1e-18)))
		linalg.Scale(band.Row(c), o.action*(1-kept), band.Row(c))
	}
}
