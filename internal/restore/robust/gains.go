package robust

import (
	"math"
	"math/bits"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// gains turns an octave down, moment by moment, to what a clean recording would have.
type gains struct {
	power, noise, expected, envelope, share []float64
}

// keepNoise leaves in a band only what is to be removed from it, and reports whether that is anything.
func (g *gains) keepNoise(
	w *linalg.Workspace, band linalg.Matrix, o *octave, beats *shapes, filter *spatial,
) (some bool) {
	if o.confidence > 0 && o.top > sharedFromHz && band.Rows > 2 &&
		filter.signalIn(w, band, o.cov, o.noise, threshold{overall: sharedOverall, local: sharedLocal}) {
		linalg.AddScaled(band.Data, band.Data, -1, filter.estimate.Data)
		// At the top, what the leads share is the recording's own noise, which the floor counts too.
		for c := 0; c < band.Rows && o.top > fineHz; c++ {
			shared := linalg.Dot(filter.estimate.Row(c), filter.estimate.Row(c)) / float64(band.Cols)
			o.floor[c] = max(o.floor[c]-sharedFloorWeight*shared, o.floor[c]*leastFloorShare)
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
	perFloor := min(1, o.noise.At(c, c)/(o.cov.At(c, c)+1e-18)) / floor
	if o.top <= slowHz {
		perFloor /= slowBurst * slowBurst
	}
	varying := beatVariability
	if o.top > fineHz {
		varying = fineBeatVariability
	}
	others := float64(2 * reach)
	for i := range linalg.Resize(&g.share, len(g.power)) {
		noise, allowed := g.noise[i], floor+varying*g.expected[i]
		g.share[i] = 0
		if noise <= allowed {
			continue
		}
		// A pacing spike is far briefer than any burst of noise.
		if o.top > fastHz && g.power[i]*others > spikeRatio*(noise*(others+1)-g.power[i]) {
			continue
		}
		confidence := o.confidence
		if confidence < 1 {
			confidence = max(confidence, ramp(noise*perFloor, burstLow, burstHigh))
		}
		g.share[i] = confidence * (1 - math.Sqrt(allowed/noise))
		some = some || confidence > 0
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
