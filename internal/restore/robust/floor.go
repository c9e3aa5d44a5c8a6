package robust

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// lookUp reads a table of octaves between its entries.
func lookUp(table []float64, top float64) float64 {
	at := min(max(math.Log2(500/top), 0), float64(len(table)-1))
	i := min(int(at), len(table)-2)
	return table[i] + (at-float64(i))*(table[i+1]-table[i])
}

// referencePower returns what a good recording has in an octave, in mV².
func referencePower(top float64, limb bool) float64 {
	table := referenceFloor[1]
	if limb {
		table = referenceFloor[0]
	}
	level := lookUp(table, top) / 1000
	return level * level
}

// measureFloor parts the top octaves into white noise, which grows with frequency, and the
// recording's own, which falls. Clean features count the bends of the latter, so it has to stay.
func (s *noiseEstimate) measureFloor(top linalg.Matrix, wiring *wiring) {
	channels := len(wiring.leads)
	linalg.Resize(&s.white, channels)
	linalg.Resize(&s.variances, channels)
	for c := range linalg.Resize(&s.floorScale, channels) {
		s.floorScale[c], s.white[c], s.variances[c] = s.splitTop(c, top.Row(c), wiring.limb[c])
	}
	common := likeliest(usualFloorScale, recordSigma, func(scale float64) (cost float64) {
		for c, variance := range s.variances {
			cost += channelWeight * normalCost(s.floorScale[c]-scale, variance+leadSigma*leadSigma*scale*scale)
		}
		return cost
	})
	muscle := s.muscleEvidence()
	for c, variance := range s.variances {
		scale := max(s.floorScale[c], leastFloorScale)
		if variance > priorFromError*priorFromError*scale*scale {
			scale = likeliest(common, leadSigma, func(scale float64) float64 {
				return normalCost(s.floorScale[c]-scale, variance)
			})
		}
		// Far beyond what recordings have of their own, it is noise like any other.
		s.floorScale[c] = math.Pow(min(scale, mostFloorScale), 1-ramp(scale/mostFloorScale, excessLow, excessHigh))
		if scale > 1 {
			s.floorScale[c] = math.Pow(s.floorScale[c], 1-muscle)
		}
	}
}

// muscleEvidence returns, from 0 to 1, how sure it is that muscles are noisy at some electrode, up into
// the top octaves. There they look like the noise floor, but are no part of a good recording. Noise that
// has begun to fall two octaves lower does not reach so far.
func (s *noiseEstimate) muscleEvidence() (most float64) {
	b := slices.IndexFunc(s.bands, func(o octave) bool { return o.top > muscleCheckHz && o.top <= 2*muscleCheckHz })
	if b < 0 {
		return 0
	}
	for c, white := range s.white {
		level := func(b int) float64 {
			return s.bands[b].electrodePower(c) - whiteAllowance*white*whiteShare(b)
		}
		tilt := ramp(level(b)/max(level(b+2), 1e-12), muscleTiltLow, muscleTiltHigh)
		most = max(most, ramp(level(b), muscleLowMV, muscleHighMV)*tilt)
	}
	return most
}

// normalCost returns the negative logarithm of a normal density, but for a constant.
func normalCost(miss, variance float64) float64 { return (miss*miss/variance + math.Log(variance)) / 2 }

// likeliest returns the floor scale that best agrees with the measures, and with being log-normal around another.
func likeliest(around, sigma float64, cost func(scale float64) float64) (best float64) {
	least := math.Inf(1)
	for scale := leastFloorScale; scale < scaleSearchTop*mostFloorScale; scale *= scaleSearchStep {
		if total := cost(scale) + math.Pow(math.Log(scale/around)/sigma, 2)/2; total < least {
			best, least = scale, total
		}
	}
	return max(best, leastFloorScale)
}

// splitTop returns a channel's floor scale, its white noise, and the variance of the former.
func (s *noiseEstimate) splitTop(c int, x []float64, limb bool) (scale, white, variance float64) {
	if s.bands[0].top < floorFromHz {
		return 1, 0, 0
	}
	top, referenceTop := s.bands[0].cov.At(c, c), referencePower(s.bands[0].top, limb)
	// No other noise reaches the very top, so the slope there is the surest sign, as long as white noise is slight.
	samples, fall := len(x), referenceTop*(1-floorEdgeRatio)
	slope := (top - edgePower(x)*whiteShare(0)/whiteEdge) / fall
	sampling := edgeSamplingVariance * top * top / (fall * fall * float64(samples))
	precision := 1 / (sampling + edgeModelVariance*(slope*slope+edgeModelOffset))
	scale, muscle := slope*precision, 0.0
	for b := 1; s.bands[b].top > fineHz; b++ {
		muscle = max(0, s.bands[b].electrodePower(c)-top*whiteShare(b)/whiteShare(0))
	}
	for b := 1; b == 1 || s.bands[b].top > floorFromHz; b++ {
		o, ratio := &s.bands[b], whiteShare(b)/whiteShare(0)
		lift := referencePower(o.top, limb) - ratio*referenceTop // what a scale of 1 adds beyond white noise
		chance, leak := ratio*top/lift, muscleLeak*muscle*(muscleLeakHz/o.top)*(muscleLeakHz/o.top)/lift
		relative := octaveSamplingVariance*float64(o.step)/float64(samples) + octaveModelVariance
		spread := chance*chance*relative + leak*leak + 1e-9
		scale, precision = scale+((o.cov.At(c, c)-ratio*top)/lift-leak)/spread, precision+1/spread
	}
	scale, variance = min(scale/precision, top/referenceTop), 1/precision
	own := max(0, scale) * referenceTop
	white = top - own
	if own > white {
		white = max(0, white-floorAsWhite*own)
	}
	// Beside much white noise, a high value is more likely another noise than the recording's own.
	variance = (variance + mixedNoiseVariance*max(0, scale-1)) * white * white / (top*top + 1e-30)
	return scale, white / whiteShare(0), variance
}
