package waves

import (
	"math"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
)

// Speeds are in mV a point, and lengths in points.
const (
	usualSpeed  = 0.12 // of a complex, over its fastest 50 ms
	longestLull = 6    // within a complex
	restSearch  = 8    // beyond a complex's fast part, for the speed of the segment there
)

// side is how one end of the complex is sought. The end's level of speed is made of three parts.
type side struct {
	step          int
	fastest, last int // the points up to which its fast part, and all of it, may reach
	ofComplex     float64
	ofNoise       float64
	ofSegment     float64 // the ST segment may slope
}

var (
	qrsOnset = side{step: -1, fastest: Centre - 15, last: Centre - 19, ofComplex: 0.07, ofNoise: 2.5, ofSegment: 1.8}
	qrsEnd   = side{step: 1, fastest: Centre + 13, last: Centre + 22, ofComplex: 0.1, ofNoise: 2, ofSegment: 1.6}
)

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
	if !(lasting > 2*noise) {
		return
	}
	// A tall complex starts little faster than a small one.
	size := min(math.Sqrt(lasting*usualSpeed), 2*lasting)
	bound := func(s side) float64 {
		from := a.outermost(top, s, max(0.6*lasting, 4*noise))
		return timeAt(a.sharpen(a.rest(from, s, math.Hypot(s.ofComplex*size, s.ofNoise*noise)), s))
	}
	if onset, end := bound(qrsOnset), bound(qrsEnd); onset < end {
		m.QRSOnset, m.QRSEnd = onset, end
	}
}

// outermost returns the last fast point on a side, across lulls such as a notch or that after a spike.
func (a *Analyser) outermost(from int, s side, fast float64) int {
	for at := from; (s.fastest-at)*s.step >= 0 && (at-from)*s.step <= longestLull; at += s.step {
		if a.speed[at] >= fast {
			from = at
		}
	}
	return from
}

// rest returns where, beyond a point, the speed falls to a level and stays there, or NaN.
func (a *Analyser) rest(from int, s side, level float64) float64 {
	limit := max(a.path.first+2, min(s.last, a.path.last-2))
	held := func(at int) float64 { return max(a.speed[at], 0.8*a.speed[at+s.step]) }
	segment := math.Inf(1)
	for at := from; (limit-at)*s.step >= 0; at += s.step {
		if (at-from)*s.step > restSearch && (s.step > 0 || segment < level) {
			break // only the ST segment may be no rest at all
		}
		segment = min(segment, held(at))
	}
	if segment > 0.6*a.speed[from] {
		return math.NaN()
	}
	level = min(math.Hypot(level, s.ofSegment*segment), 0.8*a.speed[from])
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
	const share, inside, steps = 0.43, 1.5, 15
	inwards := -inside * float64(s.step)
	level, before := share*dsp.At(a.speed[:], bound+inwards), dsp.At(a.speed[:], bound)
	for i := 1.0; i <= steps && before < level; i++ {
		here := dsp.At(a.speed[:], bound+inwards*i/steps)
		if here >= level {
			return bound + inwards*(i-(here-level)/(here-before))/steps
		}
		before = here
	}
	return bound
}
