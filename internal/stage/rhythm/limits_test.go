package rhythm

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

var (
	all  = near(1, 1e-9)
	half = near(0.5, 0.1)
)

// holds is expect at one rate.
func (h model) holds(t *testing.T, want ranges) {
	t.Helper()
	want.check(t, fmt.Sprintf("%s at %.3g s", h.kinds, h.rr[:min(5, len(h.rr))]), h.measure(200))
}

func TestARateAtALimitCountsHalf(t *testing.T) {
	for k, c := range map[int][3]float64{ // bpm: outside, at the limit, inside
		under50: {55, 50, 45}, under60: {65, 60, 55}, over100: {94, 100, 106}, over140: {125, 140, 155},
	} {
		for i, want := range [][2]float64{none, half, all} {
			h := sinus(60 / c[i])
			h.qt, h.pr = 0.28, 0.12
			h.holds(t, ranges{k: want})
		}
	}
}

func TestAStepAtALimitCountsHalf(t *testing.T) {
	for i, want := range [][2]float64{none, half, all} {
		step := []float64{0.04, 0.05, 0.06}[i]
		sinus(0.8, 0.8+step).holds(t, ranges{rrPNN50: want})
		step = []float64{0.06, 0.12, 0.18}[i]
		sinus(0.8, 0.8*(1+step), 0.8, 0.8*(1-step)).holds(t, ranges{rrUneven: want})
	}
}

// once returns a rhythm of eleven intervals, of which the fourth and fifth are given and the others 0.8 s.
func once(kind string, fourth, fifth float64) model {
	h := sinus(.8, .8, .8, fourth, fifth, .8, .8, .8, .8, .8, .8, .8)
	h.kinds, h.seconds = "NNN"+kind+"NNNNNNNN", 0.4+9*0.8+fourth+fifth+0.5
	return h
}

func TestPausesAndEarlyBeatsNearTheirLimits(t *testing.T) {
	one := near(1./11, 1e-9)
	once("N", 0.8*1.25, 0.8).holds(t, ranges{pauses: none})
	once("N", 0.8*1.45, 0.8).holds(t, ranges{pauses: near(0.5/11, 0.005)})
	once("N", 0.8*1.7, 0.8).holds(t, ranges{pauses: one, earlyUsual: none})
	once("N", 0.8*0.89, 0.8).holds(t, ranges{earlyUsual: none})
	once("N", 0.8*0.84, 0.8).holds(t, ranges{earlyUsual: one})
	once("N", 0.8*1.2, 0.8*0.93).holds(t, ranges{earlyUsual: none})
	once("N", 0.8*1.7, 0.8*0.85).holds(t, ranges{earlyUsual: one, prematurity: {0.13, 0.3}})
	// A ventricular beat that is hardly early is told by its pause.
	once("V", 0.8*0.92, 0.8*1.08).holds(t, ranges{earlyOther: one, timelyOther: none})
	once("V", 0.8*0.94, 0.8*0.94).holds(t, ranges{earlyOther: none, timelyOther: one})
	once("V", 0.8*1.02, 0.8*1.3).holds(t, ranges{earlyOther: none, timelyOther: one})
}

func TestBigeminyNeedsAFixedCoupling(t *testing.T) {
	sinus(0.6, 1.1, 0.624, 1.1).holds(t, ranges{bigeminy: {0.8, 1}})
	sinus(0.6, 1.1, 0.665, 1.1).holds(t, ranges{bigeminy: {0.33, 0.5}})
	sinus(0.55, 1.1, 0.67, 1.1).holds(t, ranges{bigeminy: none})
}

func TestSlightAlternationStillCorrelates(t *testing.T) {
	sinus(0.8, 0.812).holds(t, ranges{rrCorrelation: {-1, -0.75}})
}

func TestStatisticsAreThoseOfTenSeconds(t *testing.T) {
	// The rate changes with the first beat after ten seconds.
	h := sinus(append(slices.Repeat([]float64{0.8}, 11), slices.Repeat([]float64{1}, 12)...)...)
	h.seconds = 20
	h.holds(t, ranges{rrSD: {0, 5}, rrLongest: near(900, 5)})
}

func TestAtrialWavesAcrossTheirBands(t *testing.T) {
	for _, hz := range []float64{3.6, 4.5, 5.3, 6, 7.5, 9} {
		for _, noise := range []float64{0.003, 0.008} {
			h := fibrillation()
			h.noise, h.atrial = noise, func(t float64) float64 { return 0.04 * math.Sin(2*math.Pi*hz*t) }
			size := h.atrialSize()
			h.holds(t, ranges{fFrequency: near(hz, 0.2), fRegularity: {0.75, 1.1}, fAmplitude: near(size, 0.35*size)})
			if hz < 6 {
				h.atrial = func(t float64) float64 { return 0.16 * math.Sin(2*math.Pi*hz*t) }
				h.holds(t, ranges{flutterRegularity: {0.75, 1.1}, flutterAmplitude: near(4*size, 1.2*size)})
			}
		}
	}
}

// Whatever the ventricles do, none of it may pass for the atria's waves.
func TestVentricularWavesLeaveNoAtrialOnes(t *testing.T) {
	for _, c := range []struct {
		kinds       string
		qrs, qt, rr float64
	}{
		{"J", 0.07, 0.34, 0.8}, {"J", 0.14, 0.44, 1}, {"J", 0.09, 0.5, 1.3}, {"J", 0.08, 0.3, 0.55},
		{"JJJV", 0.08, 0.38, 0.9}, {"JV", 0.09, 0.38, 0.8},
	} {
		h := sinus(c.rr, 1.13*c.rr, 0.94*c.rr, 1.21*c.rr, 1.05*c.rr)
		h.kinds, h.qrs, h.qt = c.kinds, c.qrs, c.qt
		h.holds(t, ranges{fAmplitude: {0, 0.002}, pAmplitude: {0, 0.002}, flutterAmplitude: none, pPresent: {0, 0.2}})
	}
}

func TestPWavesAtAnyPRAndRate(t *testing.T) {
	for _, c := range [][3]float64{{0.8, 0.12, 0.38}, {1, 0.28, 0.38}, {0.48, 0.14, 0.3}, {1.5, 0.2, 0.45}} {
		h := sinus(c[0], 1.04*c[0], 1.09*c[0])
		h.pr, h.qt, h.noise = c[1], c[2], 0.01
		h.holds(t, ranges{pPresent: {0.95, 1}, pAbsent: none, pUpright: {0.08, 0.14}, fAmplitude: {0, 0.007}})
	}
}

func TestPWavesOffTheirTime(t *testing.T) {
	for _, shift := range []float64{0.012, 0.03} {
		h := sinus(0.8)
		h.kinds = "J"
		// Every fourth of the twelve P waves is early.
		h.atrial = func(t float64) float64 {
			beat := math.Floor(t / 0.8)
			return 0.14 * hump(t-0.8*beat, 0.22-shift*math.Floor(math.Mod(beat, 4)/3), 0.1)
		}
		h.holds(t, ranges{pShift: {1000 * shift / 4, 1000 * shift / 2.2}})
	}
}

func TestAtrialSpikesInNoise(t *testing.T) {
	for _, c := range []struct{ size, lead, noise, share float64 }{
		{1, 0.2, 0.003, 1}, {0.25, 0.2, 0.003, 1}, {0.6, 0.2, 0.03, 1}, {1, 0.45, 0.003, 0}, {0.03, 0.2, 0.001, 0},
		{1, -0.11, 0.003, 0}, {0, 0, 0.08, 0},
	} {
		h := sinus(0.8)
		h.noise = c.noise
		h.atrial = func(t float64) float64 { return c.size * hump(math.Mod(t+c.lead+0.405, 0.8), 0, 0.01) }
		if got := h.measure(100)[spikeShare]; !(math.Abs(got-c.share) < 0.15) {
			t.Errorf("%+v: spikes lead %.2f of the beats", c, got)
		}
	}
}

func TestAtriaAreMeasuredWithoutTheComplexsMarks(t *testing.T) {
	h := fibrillation()
	size := h.atrialSize()
	short := sinus(0.8, 0.85, 0.9)
	junctional := short
	short.pr, junctional.kinds, junctional.qrs = 0.13, "J", 0.11
	for _, c := range []struct {
		model
		want ranges
	}{
		{h, ranges{fFrequency: near(6.5, 0.3), fAmplitude: near(size, 0.15*size), fRegularity: {0.75, 1.1}}},
		{short, ranges{pPresent: all, pUpright: {0.07, 0.14}, fAmplitude: {0, 0.002}}},
		{junctional, ranges{pAmplitude: {0, 0.002}, fAmplitude: {0, 0.002}}},
	} {
		r := analyse(c.draw(200), 200, twelve)
		unmarked := *r.Median
		unmarked.QRSOnset, unmarked.QRSEnd = math.NaN(), math.NaN()
		r.Median = &unmarked
		c.want.check(t, c.kinds, new(Meter).Measure(r))
	}
}

func TestFibrillationIsNoFlutter(t *testing.T) {
	for _, hz := range []float64{7.5, 8.5} {
		h := fibrillation()
		h.atrial = func(t float64) float64 { return 0.08 * math.Sin(2*math.Pi*hz*t) }
		h.holds(t, ranges{flutterAmplitude: none})
	}
}

func TestAComplexIsOfAnotherShapeBelowACorrelationOfNineTenths(t *testing.T) {
	for _, turn := range []float64{10, 20, 30, 40, 50, 70} {
		h := sinus(0.8)
		samples := h.draw(200)
		r := analyse(samples, 200, twelve)
		h.qrsAxis += turn
		for lead, x := range h.draw(200) {
			copy(samples[lead][700:780], x[700:]) // the fifth complex
		}
		r.Beats = slices.Clone(r.Beats)
		r.Beats[4].Shape = 1
		if v := new(Meter).Measure(r); (v[timelyOther] > 0) != (v[qrsMostUnlike] > 0.1) {
			t.Errorf("turned by %g degrees, it is unlike by %.3f, and counts %g", turn, v[qrsMostUnlike], v[timelyOther])
		}
	}
}
