package waves

import (
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
)

// side is how one end of the complex is sought. The end's level of speed is made of three parts.
type side struct {
	step          int
	fastest, last int // the points up to which its fast part, and all of it, may reach
	ofComplex     float64
	ofNoise       float64
	ofSegment     float64 // the ST segment may slope
}

// markQRS bounds the complex where the path comes to rest on each side of its fast part.
func (a *Analyser) markQRS(m *Median, noise float64) {
	p := &a.path
	for at := 1; at < Points-1; at++ {
		a.speed[at] = p.distance(at-1, at+1) / 2
	}
	top, _ := p.highest(Centre-6, Centre+6, func(at int) float64 { return a.speed[at] })
	// A pacing spike is faster than any complex, but does not last.
	a.column = append(a.column[:0], a.speed[Centre-10:Centre+11]...)
	lasting := dsp.Select(a.column, len(a.column)-5)
	if !(lasting > qrsClearance*noise) {
		return
	}
	// A tall complex starts little faster than a small one.
	size := min(math.Sqrt(lasting*usualSpeed), 2*lasting)
	bound := func(s side) float64 {
		fast := max(fastShare*lasting, fastClearance*noise)
		level := math.Hypot(s.ofComplex*size, s.ofNoise*noise)
		at := a.rest(a.outermost(top, a.beforeSteepT(top, s, fast), fast), s, level)
		if math.IsNaN(at) {
			at = a.rest(a.outermost(top, s, fast), s, level)
		}
		return timeAt(a.sharpen(at, s))
	}
	if onset, end := bound(qrsOnset), bound(qrsEnd); onset < end {
		m.QRSOnset, m.QRSEnd = onset, end
		a.noisy = noise > max(hidingNoise, hidingShare*size)
	}
}

// beforeSteepT keeps the fast part off a T wave that is as fast as a small complex. Such a wave is still fast later
// than a complex can be, and begins at the slowest point between the two.
func (a *Analyser) beforeSteepT(top int, s side, fast float64) side {
	if s.step < 0 || !math.IsNaN(a.spike) || slices.Max(a.speed[s.fastest+2:s.last]) < fast {
		return s
	}
	from := max(top, Centre+2)
	for at := from + 1; at < s.fastest-2; at++ {
		if a.speed[at] < steepTLull*fast && a.speed[at+1] < fast && !a.atSummit(at) {
			s.fastest = at
			break
		}
	}
	return s
}

// outermost returns the last fast point on a side, across lulls such as a notch or that after a spike.
func (a *Analyser) outermost(from int, s side, fast float64) int {
	for at, lull := from, 0; (s.fastest-at)*s.step >= 0 && lull < longestLull; at += s.step {
		if a.speed[at] >= fast {
			from, lull = at, 0
		} else if !a.atSummit(at) {
			lull++
		}
	}
	return from
}

// atSummit reports whether a point is about as far out as the complex goes. A wide one may linger there.
func (a *Analyser) atSummit(at int) bool {
	level := func(at int) float64 { return a.path.distance(at, qrsOnset.fastest) }
	summit, _ := a.path.highest(Centre-6, Centre+6, level)
	return level(at) > summitShare*level(summit)
}

// rest returns where, beyond a point, the speed falls to a level and stays there, or NaN.
func (a *Analyser) rest(from int, s side, level float64) float64 {
	limit := max(a.path.first+2, min(s.last, a.path.last-2))
	held := func(at int) float64 { return max(a.speed[at], holdShare*a.speed[at+s.step]) }
	segment := math.Inf(1)
	for at := from; (limit-at)*s.step >= 0; at += s.step {
		if (at-from)*s.step > restSearch && (s.step > 0 || segment < level) {
			break // only the ST segment may be no rest at all
		}
		segment = min(segment, held(at))
	}
	if segment > restShare*a.speed[from] {
		return math.NaN()
	}
	level = min(math.Hypot(level, s.ofSegment*segment), highestLevel*a.speed[from])
	for at := from + s.step; (limit-at)*s.step >= 0; at += s.step {
		if before, here := held(at-s.step), held(at); here <= level && before > level {
			return float64(at) - float64(s.step)*(level-here)/(before-here)
		}
	}
	return math.NaN()
}

// sharpen undoes the blur of the filter, which moves a bound outwards the further, the more abrupt it is.
// At a blurred corner the speed is a fair share of that just inside it.
func (a *Analyser) sharpen(bound float64, s side) float64 {
	const steps = 15
	inwards := -cornerReach * float64(s.step)
	level, before := cornerShare*dsp.At(a.speed[:], bound+inwards), dsp.At(a.speed[:], bound)
	for i := 1.0; i <= steps && before < level; i++ {
		here := dsp.At(a.speed[:], bound+inwards*i/steps)
		if here >= level {
			return bound + inwards*(i-(here-level)/(here-before))/steps
		}
		before = here
	}
	return bound
}
