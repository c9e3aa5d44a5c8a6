package leadwiener

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// SharedBands is the number of bands, from the top, in which shared noise is measured.
const SharedBands = 4

// Shared measures the faint noise that a recording had of its own, such as
// muscle tremor. It sets how often a clean string bends, yet lies far below any
// added noise. It shows all the same: it enters at an electrode, so it
// correlates the leads that use that electrode, as noise added to each does not.
type Shared [SharedBands]Estimate

// Estimate is a variance in mV², which chance may make negative.
type Estimate struct {
	Variance  float64
	Precision float64 // 1 / (its standard error)²; 0 where it cannot be measured
}

// electrodes holds a lead's weights on the right arm, left arm and left leg.
type electrodes [3]float64

func (a electrodes) dot(b electrodes) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

var (
	chestLeads = ecg.StandardLeads()[6:]
	// Chest leads are all measured against the mean of the limbs.
	centralTerminal = electrodes{-1.0 / 3, -1.0 / 3, -1.0 / 3}
)

// wiredLead is a lead whose electrodes are known.
type wiredLead struct {
	index  int
	wiring electrodes
	weight float64 // 1 / (the variance of its noise)
}

// sharedNoise owns the scratch space of measure.
type sharedNoise struct {
	limbs, chest  []wiredLead
	cov           [SharedBands]linalg.Matrix
	count         [SharedBands]float64 // independent values behind each
	chunk, square linalg.Matrix
}

func (s *sharedNoise) measure(w *linalg.Workspace, e *Evidence, f *frames, sigma []float64, names []string) {
	s.limbs, s.chest = s.limbs[:0], s.chest[:0]
	for l, name := range names {
		wiring, limb := ecg.LimbWeights(name)
		e.Leads[l].Limb = limb
		switch weight := 1 / (sigma[l] * sigma[l]); {
		case sigma[l] <= leastSigma: // flat, so it tells nothing
		case limb:
			s.limbs = append(s.limbs, wiredLead{l, wiring, weight})
		case slices.Contains(chestLeads, name):
			s.chest = append(s.chest, wiredLead{l, centralTerminal, weight})
		}
	}
	s.covariances(w, f)
	e.Limbs, e.Chest = s.common(s.limbs), s.common(s.chest)
	for _, lead := range s.limbs {
		e.Leads[lead.index].Own = s.own(lead)
	}
}

// covariances uses every frame, since the noise sought is so faint.
func (s *sharedNoise) covariances(w *linalg.Workspace, f *frames) {
	const chunk = 64 // frames
	leads, edges := f.leads.Rows, bandEdges(f.size)
	count := f.leads.Cols/f.hop - 1
	for b := range s.cov {
		clear(s.cov[b].Resize(leads, leads).Data)
	}
	for from := 0; from < count; from += chunk {
		frames := min(chunk, count-from)
		for b := range s.cov {
			row := edges[Bands-SharedBands+b]
			rows := edges[Bands-SharedBands+b+1] - row
			s.chunk.Resize(leads, frames*rows)
			for l := range leads {
				w.Mul(linalg.View(s.chunk.Row(l), frames, rows),
					f.view(f.leads.Row(l)[from*f.hop:], frames, f.hop), f.forward.Block(0, row, f.size, rows))
			}
			w.Gram(s.square.Resize(leads, leads), s.chunk)
			linalg.AddScaled(s.cov[b].Data, s.cov[b].Data, 1/float64(count*rows), s.square.Data)
			s.count[b] = float64(count*rows) / 2 // frames overlap by half
		}
	}
}

// common fits one variance for all electrodes to the covariances between leads.
func (s *sharedNoise) common(leads []wiredLead) (out Shared) {
	for b := range out {
		sum, information := 0.0, 0.0
		for i, p := range leads {
			for _, q := range leads[:i] {
				overlap := p.wiring.dot(q.wiring)
				sum += p.weight * q.weight * overlap * s.cov[b].At(p.index, q.index)
				information += p.weight * q.weight * overlap * overlap
			}
		}
		if information > 0 {
			out[b] = Estimate{sum / information, information * s.count[b]}
		}
	}
	return out
}

// own returns the covariance of a limb lead with its best prediction from the
// others. Limb leads lie in a plane, so any two predict the rest.
func (s *sharedNoise) own(lead wiredLead) (out Shared) {
	if len(s.limbs) < 3 {
		return out
	}
	// Weighted least squares, with the arms' weights as the plane's coordinates.
	var xx, xy, yy float64
	for _, p := range s.limbs {
		if x, y := p.wiring[0], p.wiring[1]; p != lead {
			xx, xy, yy = xx+p.weight*x*x, xy+p.weight*x*y, yy+p.weight*y*y
		}
	}
	determinant := xx*yy - xy*xy
	if determinant <= 1e-9*xx*yy {
		return out
	}
	u := (lead.wiring[0]*yy - lead.wiring[1]*xy) / determinant
	v := (lead.wiring[1]*xx - lead.wiring[0]*xy) / determinant
	noise := math.Abs(u*lead.wiring[0] + v*lead.wiring[1]) // of the prediction
	for b := range out {
		for _, p := range s.limbs {
			if p != lead {
				out[b].Variance += p.weight * (u*p.wiring[0] + v*p.wiring[1]) * s.cov[b].At(lead.index, p.index)
			}
		}
		out[b].Precision = s.count[b] * lead.weight / noise
	}
	return out
}
