package robust

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// quiet is what a good recording leaves in an octave once its beats are taken out: µV RMS, by the
// octave's upper edge from 500 Hz down, in limb leads and in the others.
var quiet = [2][]float64{
	{2.65, 4.37, 4.6, 4.2, 2.7, 2.52, 2.52, 3.84, 5.5, 7, 12},
	{1.73, 2.76, 3.22, 2.98, 2.28, 2.4, 2.52, 4.0, 5.5, 6, 9},
}

// A channel's grain is the power of its own fine noise, as a multiple of quiet's.
// grainShare is how far each octave follows it.
var grainShare = []float64{1.05, 1.05, 1.05, 0.84, 0.63, 0.42, 0.21, 0, 0, 0, 0}

const (
	leastGrain, mostGrain = 0.14, 4.5 * 4.5

	// Where noise hides it, the grain is taken to be log-normal: a recording's around the usual, a channel's around that.
	// Too much spoils the features more than too little, so the usual is a quiet recorder's.
	usualGrain, recordSpread, leadSpread = 0.2, 1.1, 0.5
	channelShare                         = 0.5 // channels share electrodes, so each counts for less than one

	tenseLow, tenseHigh = 0.015, 0.024 // mV in an octave

	ownEdge    = 0.3  // the edgePower of a recording's own noise, against that of white noise as strong
	ownAsWhite = 0.4  // the share of it that may pass for white
	muscleLeak = 0.06 // the share of muscle noise at 30 to 60 Hz that shows an octave higher

	// The variances of the measures: by chance, and because recorders differ.
	edgeChance, edgeModel     = 2.5, 0.06
	octaveChance, octaveModel = 6.3, 3.5e-5
	mixedDoubt                = 0.09
)

// lookUp reads a table of octaves between its entries.
func lookUp(table []float64, top float64) float64 {
	at := min(max(math.Log2(500/top), 0), float64(len(table)-1))
	i := min(int(at), len(table)-2)
	return table[i] + (at-float64(i))*(table[i+1]-table[i])
}

// quietPower returns what a good recording has in an octave, in mV².
func quietPower(top float64, limb bool) float64 {
	table := quiet[1]
	if limb {
		table = quiet[0]
	}
	level := lookUp(table, top) / 1000
	return level * level
}

// measureGrain parts the top octaves into white noise, which grows with frequency, and the
// recording's own, which falls. Clean features count the bends of the latter, so it has to stay.
func (s *survey) measureGrain(top linalg.Matrix, wiring *wiring) {
	channels := len(wiring.leads)
	linalg.Resize(&s.white, channels)
	linalg.Resize(&s.doubts, channels)
	for c := range linalg.Resize(&s.grain, channels) {
		s.grain[c], s.white[c], s.doubts[c] = s.partTop(c, top.Row(c), wiring.limb[c])
	}
	common := likeliest(usualGrain, recordSpread, func(grain float64) (misfit float64) {
		for c, doubt := range s.doubts {
			misfit += channelShare * misfitOf(s.grain[c]-grain, doubt+leadSpread*leadSpread*grain*grain)
		}
		return misfit
	})
	tense := s.tension()
	for c, doubt := range s.doubts {
		grain := max(s.grain[c], leastGrain)
		if doubt > 0.01*grain*grain {
			grain = likeliest(common, leadSpread, func(grain float64) float64 { return misfitOf(s.grain[c]-grain, doubt) })
		}
		// Far beyond what recordings have of their own, it is noise like any other.
		s.grain[c] = math.Pow(min(grain, mostGrain), 1-ramp(grain/mostGrain, 1.4, 2.2))
		if grain > 1 {
			s.grain[c] = math.Pow(s.grain[c], 1-tense)
		}
	}
}

// tension returns, from 0 to 1, how sure it is that muscles are noisy at some electrode, up into
// the top octaves. There they look like grain, but are no part of a good recording. Noise that
// has begun to fall two octaves lower does not reach so far.
func (s *survey) tension() (most float64) {
	b := slices.IndexFunc(s.bands, func(o octave) bool { return o.top > 88 && o.top <= 176 })
	if b < 0 {
		return 0
	}
	for c, white := range s.white {
		level := func(b int) float64 {
			return min(s.bands[b].noise.At(c, c), s.bands[b].cov.At(c, c)) - 2*white*whiteShare(b)
		}
		most = max(most, ramp(level(b), tenseLow, tenseHigh)*ramp(level(b)/max(level(b+2), 1e-12), 0.8, 1.2))
	}
	return most
}

// misfitOf returns the negative logarithm of a normal density, but for a constant.
func misfitOf(miss, variance float64) float64 { return (miss*miss/variance + math.Log(variance)) / 2 }

// likeliest returns the grain that best agrees with the measures, and with being log-normal around another.
func likeliest(around, spread float64, misfit func(grain float64) float64) (best float64) {
	const step = 1.08
	least := math.Inf(1)
	for grain := leastGrain; grain < 5*mostGrain; grain *= step {
		if cost := misfit(grain) + math.Pow(math.Log(grain/around)/spread, 2)/2; cost < least {
			best, least = grain, cost
		}
	}
	return max(best, leastGrain)
}

// partTop returns a channel's grain, its white noise, and the variance of the former.
func (s *survey) partTop(c int, x []float64, limb bool) (grain, white, doubt float64) {
	const lowestHz = 110 // below this, beats and muscles have their share
	if s.bands[0].top < lowestHz {
		return 1, 0, 0
	}
	top, quietTop := s.bands[0].cov.At(c, c), quietPower(s.bands[0].top, limb)
	// No other noise reaches the very top, so the slope there is the surest sign, as long as white noise is slight.
	samples, fall := len(x), quietTop*(1-ownEdge)
	slope := (top - edgePower(x)*whiteShare(0)/whiteEdge) / fall
	precision := 1 / (edgeChance*top*top/(fall*fall*float64(samples)) + edgeModel*(slope*slope+0.1))
	grain, muscle := slope*precision, 0.0
	for b := 1; s.bands[b].top > 40; b++ {
		muscle = max(0, min(s.bands[b].noise.At(c, c), s.bands[b].cov.At(c, c))-top*whiteShare(b)/whiteShare(0))
	}
	for b := 1; b == 1 || s.bands[b].top > lowestHz; b++ {
		o, ratio := &s.bands[b], whiteShare(b)/whiteShare(0)
		lift := quietPower(o.top, limb) - ratio*quietTop // what a grain of 1 adds beyond white noise
		chance, leak := ratio*top/lift, muscleLeak*muscle*(125/o.top)*(125/o.top)/lift
		variance := chance*chance*(octaveChance*float64(o.step)/float64(samples)+octaveModel) + leak*leak + 1e-9
		grain, precision = grain+((o.cov.At(c, c)-ratio*top)/lift-leak)/variance, precision+1/variance
	}
	grain, doubt = min(grain/precision, top/quietTop), 1/precision
	own := max(0, grain) * quietTop
	white = top - own
	if own > white {
		white = max(0, white-ownAsWhite*own)
	}
	// Beside much white noise, a high value is more likely another noise than the recording's own.
	doubt = (doubt + mixedDoubt*max(0, grain-1)) * white * white / (top*top + 1e-30)
	return grain, white / whiteShare(0), doubt
}
