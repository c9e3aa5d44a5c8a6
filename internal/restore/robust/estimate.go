package robust

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// octave is what is known of one band of a recording without its beats.
type octave struct {
	top         float64 // Hz
	step        int     // samples of the recording to one of the band
	baseline    bool
	cov         linalg.Matrix
	noise       linalg.Matrix // the part of cov that single electrodes explain
	floor       []float64     // by channel, the power that a clean recording would have here
	confidence  float64       // from 0 to 1: how sure it is that the whole band is noisy
	evidence    float64       // for noise that is not white, in this octave alone
	unexplained []float64     // by channel, its power less white noise
}

// electrodePower returns the part of a channel's power that single electrodes explain.
func (o *octave) electrodePower(c int) float64 { return min(o.noise.At(c, c), o.cov.At(c, c)) }

// noiseEstimate measures a recording's noise.
type noiseEstimate struct {
	bands      []octave
	floorScale []float64 // by channel, the power of its own noise floor, as a ratio to referenceFloor's
	white      []float64 // by channel, the variance of white noise
	onlyWhite  bool

	inverse, even, scaled linalg.Matrix
	variances, norms      []float64
}

func (s *noiseEstimate) measure(w *linalg.Workspace, rest *pyramid, beats *shapes, wiring *wiring, rate float64) {
	s.bands = slices.Grow(s.bands[:0], len(rest.bands))[:len(rest.bands)]
	w.Mul(s.even.Resize(len(wiring.leads), len(wiring.leads)), wiring.electrodes.T(), wiring.electrodes)
	w.PseudoInverse(s.inverse.Resize(s.even.Rows, s.even.Rows), s.even)
	for e := range linalg.Resize(&s.norms, wiring.electrodes.Rows) {
		s.norms[e] = quadratic(s.inverse, wiring.electrodes.Row(e))
	}
	for b, band := range rest.bands {
		o := &s.bands[b]
		o.step, o.baseline = 1<<b, b == len(rest.bands)-1
		if o.top = rate / 2 / float64(o.step); o.baseline {
			removeOffsets(band)
		}
		covariance(w, &o.cov, band)
		s.splitByElectrode(w, o, band.Cols, wiring.electrodes)
	}
	s.measureFloor(rest.bands[0], wiring)
	for b := range s.bands {
		s.detect(b, rest.bands[b].Cols, beats, wiring)
	}
	s.poolEvidence()
}

func removeOffsets(band linalg.Matrix) {
	for c := range band.Rows {
		floats.AddConst(-dsp.Mean(band.Row(c)), band.Row(c))
	}
}

func quadratic(a linalg.Matrix, x []float64) (sum float64) {
	for i, v := range x {
		sum += v * linalg.Dot(x, a.Row(i))
	}
	return sum
}

// splitByElectrode gives each electrode the power that the other channels cannot predict. A heart has
// few sources, so its waves are predictable, and are not taken for noise.
func (s *noiseEstimate) splitByElectrode(w *linalg.Workspace, o *octave, samples int, electrodes linalg.Matrix) {
	n := o.cov.Rows
	linalg.Copy(o.noise.Resize(n, n), o.cov)
	independent := independentShare * float64(samples)
	if independent < samplesPerChannel*float64(n) {
		return
	}
	for c := range n {
		o.noise.Set(c, c, o.cov.At(c, c)*(1+1e-6)+1e-14)
	}
	w.PseudoInverse(s.inverse, o.noise)
	s.scaled.Resize(electrodes.Rows, n)
	for e := range electrodes.Rows {
		power := s.norms[e] / quadratic(s.inverse, electrodes.Row(e)) * independent / (independent - float64(n-1))
		linalg.Scale(s.scaled.Row(e), power, electrodes.Row(e))
	}
	w.Mul(o.noise, electrodes.T(), s.scaled)
}

// detect sets an octave's floor, and how far its noise stands above that.
func (s *noiseEstimate) detect(b, samples int, beats *shapes, wiring *wiring) {
	o := &s.bands[b]
	logRatio := 0.0
	linalg.Resize(&o.unexplained, len(wiring.leads))
	for c := range linalg.Resize(&o.floor, len(wiring.leads)) {
		o.floor[c] = referencePower(o.top, wiring.limb[c]) * math.Pow(s.floorScale[c], lookUp(floorExponent, o.top))
		if o.baseline {
			o.floor[c] = baselineMV * baselineMV
		}
		if o.top > atrialFromHz && o.top < atrialToHz {
			o.floor[c] += beats.irregularity * atrialMV * atrialMV
		}
		// White noise is known from the top octaves, so only what goes beyond it and its chance is in question.
		white := s.white[c] * whiteShare(b) * (1 + whiteMargin + whiteErrors/math.Sqrt(independentShare*float64(samples)))
		o.unexplained[c] = max(o.floor[c], o.electrodePower(c)-white)
		if o.top <= unsplitHz {
			o.unexplained[c] = max(o.floor[c], o.cov.At(c, c)-white)
		}
		noise := max(o.electrodePower(c)-white, leastNoiseRatio*o.floor[c])
		logRatio += math.Log(noise/(o.floor[c]+beatTolerance*beats.meanPower(b, c))) / float64(len(o.floor))
	}
	switch ratio := math.Exp(logRatio); {
	case o.top > fastHz:
		o.evidence = ramp(ratio, fastLow, fastHigh)
	case o.top > slowHz:
		o.evidence = ramp(ratio, midLow, midHigh)
	default:
		o.evidence = ramp(ratio, slowLow, slowHigh)
	}
}

// poolEvidence lets the evidence in one octave count for those near it, since no noise keeps to one.
func (s *noiseEstimate) poolEvidence() {
	white := 0.0
	for _, variance := range s.white {
		white += variance / float64(len(s.white))
	}
	white = ramp(white, whiteLowMV, whiteHighMV)
	s.onlyWhite = white > 0 && !slices.ContainsFunc(s.bands, func(o octave) bool {
		return o.top > slowHz && o.evidence > colouredEvidence
	})
	for b := range s.bands {
		o := &s.bands[b]
		o.confidence = o.evidence
		for near, other := range s.bands {
			switch {
			case o.top <= slowHz && other.top < fastHz && near < b:
				o.confidence = max(o.confidence, neighbourWeight*other.evidence)
			case other.top > slowHz && near >= b-neighbourOctaves && near <= b+neighbourOctaves:
				o.confidence = max(o.confidence, neighbourWeight*other.evidence)
			}
		}
		// Where white noise is all that there is, the rest stays however large it is.
		coloured := o.confidence
		if o.top > whiteFromHz {
			o.confidence = max(coloured, white)
		}
		for c, floor := range o.floor {
			if o.top <= wanderHz {
				// A recording's own wander stays, beyond what the noise in faster octaves suggests.
				left := o.cov.At(c, c) - wanderRatio*s.fasterNoise(c)/math.Sqrt(o.top)
				floor = max(floor, left*(1-o.evidence))
				o.floor[c] = floor
			}
			if o.confidence > 0 && o.top < whiteOnlyHz {
				o.floor[c] = floor * math.Pow(max(1, o.unexplained[c]/floor), 1-coloured/o.confidence)
			}
		}
	}
}

// fasterNoise returns the most that a channel has in any octave of motion and muscles, white noise aside.
func (s *noiseEstimate) fasterNoise(c int) (most float64) {
	for _, o := range s.bands {
		if o.top > slowHz && o.top < motionTopHz {
			most = max(most, o.unexplained[c])
		}
	}
	return most
}

// meanPower returns the mean power of the commonest beat in one octave of a channel.
func (s *shapes) meanPower(b, c int) float64 {
	if len(s.kinds) == 0 || b >= len(s.kinds[0].bands.bands)-1 {
		return 0
	}
	x := s.kinds[0].bands.bands[b].Row(c)
	return linalg.Dot(x, x) / float64(len(x))
}
