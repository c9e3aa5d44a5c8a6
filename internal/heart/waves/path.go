package waves

import (
	"math"

	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// path is the median beat as the course of one point among the leads. Only distances are read off it, so no lead's
// polarity or level matters. A row is a moment.
type path struct {
	linalg.Matrix
	first, last int // the points that beats cover

	weights []float64 // for each lead; their squares add up to 1, so that a distance is in mV
	curve   [Points]float64
}

// fill weighs down the leads that are noisier than most. noise holds each one's variance.
func (p *path) fill(m *Median, noise []float64) {
	total := 0.0
	usual := dsp.Median(append(p.weights[:0], noise...)) + slightNoise*slightNoise
	for lead := range linalg.Resize(&p.weights, len(noise)) {
		if p.weights[lead] = 0; linalg.LargestMagnitude(m.Leads[lead][Centre-5:Centre+6]) > 1e-6 {
			p.weights[lead] = usual / (usual + noise[lead])
		}
		total += p.weights[lead]
	}
	for p.first = 0; math.IsNaN(m.Leads[0][p.first]); p.first++ {
	}
	for p.last = Points - 1; math.IsNaN(m.Leads[0][p.last]); p.last-- {
	}
	p.Resize(Points, len(m.Leads))
	for lead, x := range m.Leads {
		p.weights[lead] = math.Sqrt(p.weights[lead] / max(total, 1e-300))
		for at := range x {
			p.Set(at, lead, p.weights[lead]*x[max(p.first, min(at, p.last))])
		}
	}
}

// weigh returns the size of a distance that is all noise, of these variances.
func (p *path) weigh(noise []float64) (sum float64) {
	for lead, w := range p.weights {
		sum += w * w * noise[lead]
	}
	return math.Sqrt(sum)
}

// smooth blurs the points from one to another, with weights of 1, 2 and 1. It reads none outside them.
func (p *path) smooth(from, to int) {
	for lead := range p.Cols {
		before := p.At(from, lead)
		for at := from + 1; at < to; at++ {
			here := p.At(at, lead)
			p.Set(at, lead, (before+2*here+p.At(at+1, lead))/4)
			before = here
		}
	}
}

func (p *path) distance(a, b int) (sum float64) {
	to := p.Row(b)
	for lead, v := range p.Row(a) {
		sum += (v - to[lead]) * (v - to[lead])
	}
	return math.Sqrt(sum)
}

// along returns how far the path goes from one point to another, in the direction from a third to a fourth.
func (p *path) along(from, to, tail, head int) (sum float64) {
	a, b, c := p.Row(from), p.Row(tail), p.Row(head)
	for lead, v := range p.Row(to) {
		sum += (v - a[lead]) * (c[lead] - b[lead])
	}
	return sum / max(p.distance(tail, head), 1e-300)
}

// bulge returns how far a point lies off the chord between two others.
func (p *path) bulge(from, at, to int) (sum float64) {
	a, b, share := p.Row(from), p.Row(to), float64(at-from)/float64(to-from)
	for lead, v := range p.Row(at) {
		off := v - a[lead] - share*(b[lead]-a[lead])
		sum += off * off
	}
	return math.Sqrt(sum)
}

// highest returns the point from one to another at which a function is highest, and the top of a parabola through it.
func (p *path) highest(from, to int, f func(at int) float64) (best int, exact float64) {
	best = from
	for at := from; at <= to; at++ {
		if p.curve[at] = f(at); p.curve[at] > p.curve[best] {
			best = at
		}
	}
	if best == from || best == to {
		return best, float64(best)
	}
	return best, float64(best) + dsp.Vertex(p.curve[best-1], p.curve[best], p.curve[best+1])
}

// foot returns where a wave's limb levels out, going from a point on it towards a limit. That is the corner of the
// largest trapezium between the limb and a moment so many points away.
func (p *path) foot(from, limit int, away float64) float64 {
	_, exact := p.highest(min(from, limit), max(from, limit), func(at int) float64 {
		return p.distance(from, at) * (2*away - math.Abs(float64(at-from)))
	})
	return exact
}
