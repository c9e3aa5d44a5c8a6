package robust

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

const slowestHz = 0.25 // below this lies the baseline

// Noise is believed as its amplitude grows from the first to the second of these times a clean recording's.
const (
	fastLow, fastHigh = 1.5, 2.1 // above 12 Hz
	midLow, midHigh   = 1.7, 2.5
	slowLow, slowHigh = 4.0, 8.0 // below 2 Hz, where clean recordings differ most

	whiteLow, whiteHigh = 0.004, 0.007 // mV
)

const (
	baselineMV    = 0.08  // what is left of a noisy baseline
	atrialMV      = 0.025 // what fibrillation may have in each octave from 3 to 12 Hz
	beatTolerance = 0.002 // the share of the beats' power that may pass for noise without being any
	spread        = 0.8   // how far noise in one octave speaks for those near it

	whiteMargin, whiteChance = 0.05, 3 // its measure may be off by this share, and so many standard errors
	whiteOnlyHz              = 100     // above this, the grain tells what lies beneath white noise

	slowHz    = 1.4
	slowReach = 4 // how much more power a noise may have at 1 Hz than in faster octaves
)

// octave is what is known of one band of a recording without its beats.
type octave struct {
	top         float64 // Hz
	step        int     // samples of the recording to one of the band
	baseline    bool
	cov         linalg.Matrix
	noise       linalg.Matrix // the part of cov that single electrodes explain
	floor       []float64     // by channel, the power that a clean recording would have here
	action      float64       // from 0 to 1: how sure it is that the whole band is noisy
	evidence    float64       // for noise that is not white, in this octave alone
	unexplained []float64     // by channel, its power less white noise
}

// survey measures a recording's noise.
type survey struct {
	bands     []octave
	grain     []float64 // by channel, its own fine noise against a good recording's, in power
	white     []float64 // by channel, the variance of white noise
	onlyWhite bool

	inverse, even, scaled linalg.Matrix
	doubts, strengths     []float64
}

func (s *survey) take(w *linalg.Workspace, rest *pyramid, beats *shapes, wiring *wiring, rate float64) {
	s.bands = slices.Grow(s.bands[:0], len(rest.bands))[:len(rest.bands)]
	w.Mul(s.even.Resize(len(wiring.leads), len(wiring.leads)), wiring.electrodes.T(), wiring.electrodes)
	w.PseudoInverse(s.inverse.Resize(s.even.Rows, s.even.Rows), s.even)
	for e := range linalg.Resize(&s.strengths, wiring.electrodes.Rows) {
		s.strengths[e] = quadratic(s.inverse, wiring.electrodes.Row(e))
	}
	for b, band := range rest.bands {
		o := &s.bands[b]
		o.step, o.baseline = 1<<b, b == len(rest.bands)-1
		if o.top = rate / 2 / float64(o.step); o.baseline {
			removeOffsets(band)
		}
		covariance(w, &o.cov, band)
		s.blameElectrodes(w, o, band.Cols, wiring.electrodes)
	}
	s.measureGrain(rest.bands[0], wiring)
	for b := range s.bands {
		s.judge(b, rest.bands[b].Cols, beats, wiring)
	}
	s.decide()
}

func removeOffsets(band linalg.Matrix) {
	for c := range band.Rows {
		x, mean := band.Row(c), 0.0
		for _, v := range x {
			mean += v / float64(len(x))
		}
		for i := range x {
			x[i] -= mean
		}
	}
}

func quadratic(a linalg.Matrix, x []float64) (sum float64) {
	for i, v := range x {
		sum += v * linalg.Dot(x, a.Row(i))
	}
	return sum
}

// blameElectrodes gives each electrode the power that the other channels cannot predict. A heart has
// few sources, so its waves are predictable, and are not taken for noise.
func (s *survey) blameElectrodes(w *linalg.Workspace, o *octave, samples int, electrodes linalg.Matrix) {
	n := o.cov.Rows
	linalg.Copy(o.noise.Resize(n, n), o.cov)
	independent := independentShare * float64(samples)
	if independent < 2*float64(n) {
		return
	}
	for c := range n {
		o.noise.Set(c, c, o.cov.At(c, c)*(1+1e-6)+1e-14)
	}
	w.PseudoInverse(s.inverse, o.noise)
	s.scaled.Resize(electrodes.Rows, n)
	for e := range electrodes.Rows {
		power := s.strengths[e] / quadratic(s.inverse, electrodes.Row(e)) * independent / (independent - float64(n-1))
		linalg.Scale(s.scaled.Row(e), power, electrodes.Row(e))
	}
	w.Mul(o.noise, electrodes.T(), s.scaled)
}

// judge sets an octave's floor, and how far its noise stands above that.
func (s *survey) judge(b, samples int, beats *shapes, wiring *wiring) {
	o := &s.bands[b]
	logRatio := 0.0
	linalg.Resize(&o.unexplained, len(wiring.leads))
	for c := range linalg.Resize(&o.floor, len(wiring.leads)) {
		o.floor[c] = quietPower(o.top, wiring.limb[c]) * math.Pow(s.grain[c], lookUp(grainShare, o.top))
		if o.baseline {
			o.floor[c] = baselineMV * baselineMV
		}
		if o.top > 5 && o.top < 14 {
			o.floor[c] += beats.irregularity * atrialMV * atrialMV
		}
		// White noise is known from the top octaves, so only what goes beyond it and its chance is in question.
		white := s.white[c] * whiteShare(b) * (1 + whiteMargin + whiteChance/math.Sqrt(independentShare*float64(samples)))
		o.unexplained[c] = max(o.floor[c], min(o.noise.At(c, c), o.cov.At(c, c))-white)
		if o.top <= 5 {
			o.unexplained[c] = max(o.floor[c], o.cov.At(c, c)-white)
		}
		noise := max(min(o.noise.At(c, c), o.cov.At(c, c))-white, o.floor[c]/2)
		logRatio += math.Log(noise/(o.floor[c]+beatTolerance*beats.meanPower(b, c))) / float64(len(o.floor))
	}
	switch ratio := math.Exp(logRatio); {
	case o.top > 24:
		o.evidence = ramp(ratio, fastLow, fastHigh)
	case o.top > 3:
		o.evidence = ramp(ratio, midLow, midHigh)
	default:
		o.evidence = ramp(ratio, slowLow, slowHigh)
	}
}

// decide lets the evidence in one octave count for those near it, since no noise keeps to one.
func (s *survey) decide() {
	white := 0.0
	for _, variance := range s.white {
		white += variance / float64(len(s.white))
	}
	white = ramp(white, whiteLow, whiteHigh)
	s.onlyWhite = white > 0 && !slices.ContainsFunc(s.bands, func(o octave) bool { return o.top > 3 && o.evidence > 0.9 })
	for b := range s.bands {
		o := &s.bands[b]
		o.action = o.evidence
		for near, other := range s.bands {
			switch {
			case o.top <= 3 && other.top < 24 && near < b:
				o.action = max(o.action, spread*other.evidence)
			case other.top > 3 && near >= b-2 && near <= b+2:
				o.action = max(o.action, spread*other.evidence)
			}
		}
		// Where white noise is all that there is, the rest stays however large it is.
		coloured := o.action
		if o.top > 1 {
			o.action = max(coloured, white)
		}
		for c, floor := range o.floor {
			if o.top <= slowHz {
				// A recording's own wander stays, beyond what the noise in faster octaves suggests.
				left := o.cov.At(c, c) - slowReach*s.fasterNoise(c)/math.Sqrt(o.top)
				floor = max(floor, left*(1-o.evidence))
				o.floor[c] = floor
			}
			if o.action > 0 && o.top < whiteOnlyHz {
				o.floor[c] = floor * math.Pow(max(1, o.unexplained[c]/floor), 1-coloured/o.action)
			}
		}
	}
}

// fasterNoise returns the most that a channel has in any octave of motion and muscles, white noise aside.
func (s *survey) fasterNoise(c int) (most float64) {
	for _, o := range s.bands {
		if o.top > 3 && o.top < 80 {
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
