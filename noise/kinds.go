package noise

import (
	"fmt"
	"math"
)

const (
	wanderSeconds = 1 // between the knots of the baseline

	mainsSeconds  = 2   // between the knots of the hum's strength
	mainsSwing    = 0.1 // of that strength
	mainsHarmonic = 0.1 // the third harmonic, relative to the hum

	muscleLow, muscleHigh = 20, 150 // Hz
	muscleSeconds         = 0.5     // between the knots of the bursts' strength
)

// curve is a smooth random function: a cubic B-spline with normal knots.
type curve struct {
	random   *generator
	knots    [4]float64
	at, step float64 // in knots
}

// newCurve returns a curve with a knot every spacing samples.
func newCurve(spacing float64, random *generator) curve {
	c := curve{random: random, at: random.uniform(), step: 1 / spacing}
	random.fillNormal(c.knots[:])
	return c
}

func (c *curve) next() float64 {
	k := &c.knots
	for ; c.at >= 1; c.at-- {
		copy(k[:], k[1:])
		c.random.fillNormal(k[3:])
	}
	t, u := c.at, 1-c.at
	c.at += c.step
	return (u*u*u*k[0] + (4+t*t*(3*t-6))*k[1] + (4+u*u*(3*u-6))*k[2] + t*t*t*k[3]) * (1.0 / 6)
}

func fillCurve(dst []float64, spacing float64, random *generator) {
	c := newCurve(spacing, random)
	for i := range dst {
		dst[i] = c.next()
	}
}

func needRate(above, rate float64) error {
	if rate <= above {
		return fmt.Errorf("it needs a rate above %g Hz, and the signal has %g Hz", above, rate)
	}
	return nil
}

func fillMains(dst []float64, hz, rate float64, random *generator) error {
	if err := needRate(2*hz, rate); err != nil {
		return err
	}
	harmonic := mainsHarmonic
	if 6*hz >= rate {
		harmonic = 0 // a recorder's own filter would have taken it out
	}
	sin, cos := math.Sincos(2 * math.Pi * random.uniform())
	turnSin, turnCos := math.Sincos(2 * math.Pi * hz / rate)
	strength := newCurve(mainsSeconds*rate, random)
	for i := range dst {
		dst[i] = (1 + mainsSwing*strength.next()) * (sin + harmonic*sin*(3-4*sin*sin))
		sin, cos = sin*turnCos+cos*turnSin, cos*turnCos-sin*turnSin
	}
	return nil
}

func fillMuscle(dst []float64, rate float64, random *generator) error {
	const top = 0.45 // of the rate: as high as the band may reach
	if err := needRate(2.5*muscleLow, rate); err != nil {
		return err
	}
	highPass, lowPass := newSection(muscleLow/rate, true), newSection(min(muscleHigh/rate, top), false)
	var lead [1]float64
	for range int(0.2 * rate) { // until the filters have settled
		random.fillNormal(lead[:])
		lowPass.next(highPass.next(lead[0]))
	}
	random.fillNormal(dst)
	bursts := newCurve(muscleSeconds*rate, random)
	for i, v := range dst {
		b := bursts.next()
		dst[i] = (0.5 + b*b) * lowPass.next(highPass.next(v))
	}
	return nil
}

// section is a causal second-order Butterworth filter, up to a constant gain.
type section struct{ b1, a1, a2, s1, s2 float64 }

// newSection takes the edge as a share of the sampling rate.
func newSection(edge float64, highPass bool) section {
	sin, cos := math.Sincos(2 * math.Pi * edge)
	damping := sin / math.Sqrt2
	s := section{b1: 2, a1: -2 * cos / (1 + damping), a2: (1 - damping) / (1 + damping)}
	if highPass {
		s.b1 = -2
	}
	return s
}

func (s *section) next(x float64) float64 {
	y := x + s.s1
	s.s1, s.s2 = s.b1*x-s.a1*y+s.s2, x-s.a2*y
	return y
}
