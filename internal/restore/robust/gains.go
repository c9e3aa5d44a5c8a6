package robust

import (
	"math"
	"math/bits"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

const (
	blockSeconds = 0.032 // gains change no faster than this
	// The noise at a moment is measured this far to each side, or over this many samples.
	noiseSeconds, noiseSamples = 0.33, 5

	// In an octave that is not noisy as a whole, a burst is believed as it grows from so many times the floor to so many.
	burstLow, burstHigh = 5.0, 9.0
	slowBurst           = 3 // and that many times more below 2 Hz
	spikeRatio          = 25

	// The share of a beat's power that varies from one to the next, below and above fastHz.
	beatShare, fastBeatShare = 0.002, 0.0003
	fastHz                   = 40

	sharedOverall, sharedLocal = 1.6, 4.5
	sharedCount, sharedLeast   = 1.5, 0.2
)

// gains turns an octave down, moment by moment, to what a clean recording would have.
type gains struct {
	power, noise, expected, envelope, share []float64
}

// keepNoise leaves in a band only what is to be removed from it, and reports whether that is anything.
func (g *gains) keepNoise(
	w *linalg.Workspace, band linalg.Matrix, o *octave, beats *shapes, filter *spatial,
) (some bool) {
	if o.action > 0 && o.top > 2 && band.Rows > 2 &&
		filter.signalIn(w, band, o.cov, o.noise, doubt{overall: sharedOverall, local: sharedLocal, reach: 2}) {
		linalg.AddScaled(band.Data, band.Data, -1, filter.estimate.Data)
		// At the top, what the leads share is the recording's own fine noise, which the floor counts too.
		for c := 0; c < band.Rows && o.top > fastHz; c++ {
			shared := linalg.Dot(filter.estimate.Row(c), filter.estimate.Row(c)) / float64(band.Cols)
			o.floor[c] = max(o.floor[c]-sharedCount*shared, o.floor[c]*sharedLeast)
		}
	}
	block := max(1, int(math.Round(blockSeconds*2*o.top)))
	reach := int(math.Ceil(max(noiseSeconds*2*o.top, noiseSamples) / float64(block)))
	for c := range band.Rows {
		x := band.Row(c)
		g.measure(x, block, reach)
		g.expect(beats, o, c, block)
		if g.choose(o, c, reach) {
			applyShares(x, g.share, block)
			some = true
		} else {
			clear(x)
		}
	}
	return some
}

// measure sets the power of each block, and that around it.
func (g *gains) measure(x []float64, block, reach int) {
	for i := range linalg.Resize(&g.power, (len(x)+block-1)/block) {
		part, sum := x[i*block:min(len(x), (i+1)*block)], 0.0
		for _, v := range part {
			sum += v * v
		}
		g.power[i] = sum / float64(len(part))
	}
	smoothed(&g.noise, g.power, reach)
}

// expect sets the power that the beats have in each block. A small share of it varies from beat to beat.
func (g *gains) expect(beats *shapes, o *octave, c, block int) {
	clear(linalg.Resize(&g.expected, len(g.power)))
	b := bits.TrailingZeros(uint(o.step))
	for k := range beats.kinds {
		kind := &beats.kinds[k]
		if b >= len(kind.bands.bands)-1 {
			return
		}
		x := kind.bands.bands[b].Row(c)
		// One block more, since a beat seldom starts where a block does.
		clear(linalg.Resize(&g.envelope, len(x)/block+2))
		for i, v := range x {
			g.envelope[i/block] += v * v / float64(2*block)
			g.envelope[i/block+1] += v * v / float64(2*block)
		}
		for _, m := range kind.members {
			first := int(math.Floor(m.at / float64(o.step*block)))
			for i := max(0, -first); i < min(len(g.envelope), len(g.expected)-first); i++ {
				g.expected[first+i] += g.envelope[i]
			}
		}
	}
}

// choose sets the share of each block that is to be removed, and reports whether any is.
func (g *gains) choose(o *octave, c, reach int) (some bool) {
	floor := o.floor[c]
	blamed := min(1, o.noise.At(c, c)/(o.cov.At(c, c)+1e-18)) / floor
	if o.top <= 3 {
		blamed /= slowBurst * slowBurst
	}
	varying := beatShare
	if o.top > fastHz {
		varying = fastBeatShare
	}
	others := float64(2 * reach)
	for i := range linalg.Resize(&g.share, len(g.power)) {
		noise, allowed := g.noise[i], floor+varying*g.expected[i]
		g.share[i] = 0
		if noise <= allowed {
			continue
		}
		// A pacing spike is far briefer than any burst of noise.
		if o.top > 24 && g.power[i]*others > spikeRatio*(noise*(others+1)-g.power[i]) {
			continue
		}
		action := o.action
		if action < 1 {
			action = max(action, ramp(noise*blamed, burstLow, burstHigh))
		}
		g.share[i] = action * (1 - math.Sqrt(allowed/noise))
		some = some || action > 0
	}
	return some
}

// applyShares scales x by its blocks' shares, going from one to the next in a straight line.
func applyShares(x, shares []float64, block int) {
	at := min(len(x), block/2)
	linalg.Scale(x[:at], shares[0], x)
	for i, share := range shares {
		slope := (shares[min(i+1, len(shares)-1)] - share) / float64(block)
		part := x[at:min(len(x), at+block)]
		for k := range part {
			part[k] *= share + slope*float64(k)
		}
		at += len(part)
	}
}
