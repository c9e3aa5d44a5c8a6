package synth

import (
	"math"
	"math/rand/v2"
)

// Condition is the kind of heart that a record shows.
type Condition int

// The infarctions have Q waves, a shifted ST segment and a changed T wave in the
// leads that face them.
const (
	Healthy Condition = iota
	AnteriorInfarction
	InferiorInfarction
	conditions
)

// vector is the heart's dipole in mV: leftward, downward and backward.
type vector [3]float64

// wave is one bump of the dipole. Times are seconds from the R peak.
type wave struct {
	at, rise, fall float64
	dipole         vector
}

// repolarisation starts here; later waves stretch with the beat's length.
const repolarisation = 0.05

var atrialWaves = []wave{
	{-0.165, 0.017, 0.019, vector{0.035, 0.075, -0.045}},
	{-0.130, 0.018, 0.015, vector{0.065, 0.055, 0.025}},
}

// Each list is the septum, the free wall, the base, the QRS's end, ST, T and U.
var ventricularWaves = [conditions][]wave{
	Healthy: {
		{-0.023, 0.007, 0.007, vector{-0.13, -0.07, -0.24}},
		{0, 0.010, 0.008, vector{1.25, 0.80, 0.05}},
		{0.016, 0.009, 0.009, vector{-0.12, 0.10, 0.95}},
		{0.029, 0.008, 0.007, vector{-0.16, -0.17, 0.16}},
		{0.150, 0.060, 0.050, vector{0.015, 0.010, -0.045}},
		{0.255, 0.048, 0.032, vector{0.31, 0.20, -0.20}},
		{0.400, 0.030, 0.035, vector{0.008, 0.006, -0.016}},
	},
	AnteriorInfarction: {
		{-0.017, 0.010, 0.010, vector{-0.06, 0.10, 0.42}},
		{0.002, 0.011, 0.009, vector{0.80, 0.55, 0.55}},
		{0.019, 0.010, 0.010, vector{0.02, -0.05, 0.60}},
		{0.035, 0.008, 0.008, vector{-0.08, -0.12, 0.05}},
		{0.100, 0.045, 0.085, vector{0.035, -0.045, -0.17}},
		{0.280, 0.038, 0.034, vector{-0.12, 0.13, 0.22}},
		{0.420, 0.030, 0.035, vector{0.004, 0.004, -0.008}},
	},
	InferiorInfarction: {
		{-0.018, 0.010, 0.010, vector{-0.02, -0.36, -0.30}},
		{0.004, 0.011, 0.009, vector{1.10, 0.42, 0}},
		{0.020, 0.009, 0.010, vector{-0.08, 0.20, 0.65}},
		{0.035, 0.008, 0.008, vector{-0.10, 0.03, 0.10}},
		{0.100, 0.045, 0.080, vector{-0.020, 0.130, 0.040}},
		{0.275, 0.040, 0.034, vector{0.14, -0.27, -0.22}},
		{0.420, 0.030, 0.035, vector{0.006, 0, -0.012}},
	},
}

// measured is the number of independent leads: I, II and V1 to V6.
const measured = 8

// leadVectors project the dipole onto those leads (Dower, Machado and Osborne, 1980).
var leadVectors = [measured]vector{
	{0.632, -0.235, 0.059}, {0.235, 1.066, -0.132},
	{-0.515, 0.157, -0.917}, {0.044, 0.164, -1.387}, {0.882, 0.098, -1.277},
	{1.213, 0.127, -0.601}, {1.125, 0.127, -0.086}, {0.831, 0.076, 0.230},
}

// bump is a wave as the leads see it.
type bump struct {
	wave
	heights [measured]float64
}

func between(random *rand.Rand, low, high float64) float64 { return low + (high-low)*random.Float64() }

// newHeart gives a patient their own axis, size and timing. Each lead also sees
// each wave a little more or less than a dipole explains, as on a real chest.
func newHeart(random *rand.Rand, condition Condition) []bump {
	sin, cos := math.Sincos(between(random, -0.25, 0.25))
	size, width, delay := between(random, 0.8, 1.15), between(random, 0.92, 1.1), between(random, -0.025, 0.01)
	var heart []bump
	for i, w := range append(atrialWaves[:len(atrialWaves):len(atrialWaves)], ventricularWaves[condition]...) {
		if i < len(atrialWaves) {
			w.at += delay
		} else if w.at < repolarisation {
			w.at, w.rise, w.fall = w.at*width, w.rise*width, w.fall*width
		}
		d := vector{cos*w.dipole[0] - sin*w.dipole[1], sin*w.dipole[0] + cos*w.dipole[1], w.dipole[2]}
		b, strength := bump{wave: w}, size*between(random, 0.85, 1.15)
		for lead, v := range leadVectors {
			b.heights[lead] = strength * between(random, 0.88, 1.12) * (v[0]*d[0] + v[1]*d[1] + v[2]*d[2])
		}
		heart = append(heart, b)
	}
	return heart
}

// beat adds the heartbeats to the frames. Breathing sways their rate and height.
func beat(frames [][measured]float64, heart []bump, rate float64, random *rand.Rand) {
	interval, breath := 60/between(random, 56, 88), 2*math.Pi*between(random, 0.2, 0.3)
	var sway [measured]float64
	for lead := range sway {
		sway[lead] = between(random, -0.07, 0.07)
	}
	drift := 0.0
	for peak := between(random, 0.3, 0.6) - interval; peak < float64(len(frames))/rate+1; {
		phase := math.Sin(breath * peak)
		drift = 0.9*drift + 0.01*random.NormFloat64()
		length := interval * (1 + 0.035*phase + drift)
		for _, b := range heart {
			if b.at > repolarisation {
				stretch := 1.04 * math.Cbrt(length) // Fridericia's rule for QT
				b.at, b.rise, b.fall = b.at*stretch, b.rise*stretch, b.fall*stretch
			}
			for lead := range b.heights {
				b.heights[lead] *= 1 + sway[lead]*phase
			}
			b.add(frames, peak+b.at, rate)
		}
		peak += length
	}
}

func (b *bump) add(frames [][measured]float64, centre, rate float64) {
	const reach = 4.5 // standard deviations
	first, last := int(math.Ceil((centre-reach*b.rise)*rate)), int((centre+reach*b.fall)*rate)
	for i := max(0, first); i <= min(last, len(frames)-1); i++ {
		t, width := float64(i)/rate-centre, b.fall
		if t < 0 {
			width = b.rise
		}
		shape := math.Exp(-t * t / (2 * width * width))
		for lead, height := range &b.heights {
			frames[i][lead] += height * shape
		}
	}
}

// disturb adds what even a good recording has: a slowly wandering baseline and
// a few microvolts of muscle noise.
func disturb(frames [][measured]float64, rate float64, random *rand.Rand) {
	var turn, wander [measured]complex128
	for lead := range turn {
		sin, cos := math.Sincos(2 * math.Pi * between(random, 0.05, 0.25) / rate)
		turn[lead], wander[lead] = complex(cos, sin), complex(between(random, -0.04, 0.04), between(random, -0.04, 0.04))
	}
	var muscle [measured]float64
	for i := range frames {
		bits := random.Uint64() // a byte for each lead
		for lead := range measured {
			wander[lead] *= turn[lead]
			muscle[lead] = 0.6*muscle[lead] + 0.006*(float64(bits&0xff)-127.5)/127.5
			frames[i][lead] += real(wander[lead]) + muscle[lead]
			bits >>= 8
		}
	}
}
