package rhythm

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
)

func TestSteadySinusRhythm(t *testing.T) {
	sinus(0.813).expect(t, ranges{
		heartRate: near(73.8, 0.05), nnRate: near(73.8, 0.05), rrMedian: near(813, 1), rrSD: {0, 1}, rrRMSSD: {0, 1.5},
		under60: none, over100: none, over140: none, rrPNN50: none, rrCorrelation: near(0, 0.1),
		earlyUsual: none, earlyOther: none, timelyOther: none, pauses: none, bigeminy: none, trigeminy: none,
		qrsMostUnlike: {0, 0.01}, pConsistency: {0.95, 1}, pClarity: {0.9, 1}, pPresent: {1, 1}, pAbsent: none,
		pShift: {0, 1}, pUpright: {0.07, 0.14}, fAmplitude: {0, 0.003}, fToP: {0, 0.15}, flutterAmplitude: none,
		spikeShare: none, spikeHeight: none,
	})
}

func TestRRStatistics(t *testing.T) {
	// Ten intervals: twice 840, 900, 960, 930 and 870 ms. Their steps are 60, 60, 30, 60, 30, 60, 60, 30 and 60 ms.
	sinus(0.84, 0.9, 0.96, 0.93, 0.87).expect(t, ranges{
		heartRate: near(66.67, 0.05), rrMedian: near(900, 1), rrShortest: near(840, 1), rrLongest: near(960, 1),
		fastestRun: near(60/0.87, 0.1), rrSD: near(math.Sqrt(2000), 0.5), rrRMSSD: near(math.Sqrt(2700), 0.5),
		nnSD: near(math.Sqrt(2000), 0.5), nnRMSSD: near(math.Sqrt(2700), 0.5), nnRange: near(120./900, 0.002),
		rrVariation: near(math.Sqrt(2000)/900, 0.001), rrPNN50: near(6./9, 1e-9), rrStep: near(60./900, 0.002),
		rrNearest: {0, 0.002}, rrCorrelation: near(0.2, 0.01), earlyUsual: none,
	})
	sinus(1.4).expect(t, ranges{heartRate: near(42.86, 0.05), under50: {1, 1}, under60: {1, 1}, pPresent: {1, 1}})
	fast := sinus(0.37)
	fast.qt, fast.kinds = 0.27, "J"
	fast.expect(t, ranges{heartRate: near(162.2, 0.1), over100: {1, 1}, over140: {1, 1}, under60: none})
}

func TestIntervalsAndAxes(t *testing.T) {
	for _, c := range [][6]float64{
		{0.16, 0.09, 0.38, 55, 30, 45}, {0.24, 0.14, 0.46, -70, -60, 140}, {0.13, 0.1, 0.34, 20, 120, -100},
	} {
		h := sinus(0.9)
		h.pr, h.qrs, h.qt, h.pAxis, h.qrsAxis, h.tAxis = c[0], c[1], c[2], c[3], c[4], c[5]
		axes := ranges{
			pAxis: near(h.pAxis, 6), qrsAxis: near(h.qrsAxis, 3), tAxis: near(h.tAxis, 4),
			pOffAxis: near(math.Abs(h.pAxis-60), 6), qrsTAngle: near(math.Abs(math.Remainder(c[4]-c[5], 360)), 5),
		}
		h.expect(t, axes)
		// Smoothing puts each mark up to a sample of 100 Hz outside the sharp feet of these waves.
		across := func(seconds float64) [2]float64 { return [2]float64{1000*seconds - 5, 1000*seconds + 22} }
		h.expect(t, ranges{
			prInterval: near(1000*h.pr, 12), pDuration: across(0.1), qrsDuration: across(h.qrs),
			qtInterval: across(h.qt), tPeakToEnd: near(90, 15),
		})
		v := h.measure(250)
		if math.Abs(v[qtcBazett]-v[qtInterval]/0.9487) > 0.2 || math.Abs(v[qtcFridericia]-v[qtInterval]/0.9655) > 0.2 {
			t.Errorf("a QT of %g ms is corrected to %g and %g", v[qtInterval], v[qtcBazett], v[qtcFridericia])
		}
		if upright := math.Abs(h.pAxis-60) < 90; (v[pUpright] > 0) != upright {
			t.Errorf("a P wave at %g degrees is %g mV in II", h.pAxis, v[pUpright])
		}
		h.leads = []string{"aVF", "V2", "aVL"}
		h.expect(t, axes)
	}
}

func TestEctopicBeats(t *testing.T) {
	const one = 1. / 11
	for _, c := range []struct {
		name, kinds string
		rr          []float64
		want        ranges
	}{
		{"ventricular", "NNNVNNNNNNNN", []float64{.8, .8, .8, .52, 1.08, .8, .8, .8, .8, .8, .8, .8}, ranges{
			earlyOther: near(one, 1e-9), earlyUsual: none, timelyOther: none, prematurity: near(0.35, 0.05),
			nnSD: {0, 1}, nnRate: near(75, 0.1), qrsMostUnlike: {0.3, 2}, bigeminy: none, fAmplitude: {0, 0.005},
		}},
		{"atrial", "N", []float64{.8, .8, .8, .6, .9, .8, .8, .8, .8, .8, .8, .8}, ranges{
			earlyUsual: near(one, 1e-9), earlyOther: none, prematurity: near(0.25, 0.01), nnSD: {0, 1}, runs: none,
		}},
		{"couplet", "NNNVVNNNNNNNN", []float64{.8, .8, .8, .52, .48, 1.4, .8, .8, .8, .8, .8, .8, .8}, ranges{
			earlyOther: near(2*one, 1e-9), runs: near(one, 1e-9), pauses: near(one, 1e-9),
		}},
		{"escape", "NNNVNNNNNNN", []float64{.8, .8, .8, 1.5, .8, .8, .8, .8, .8, .8, .8}, ranges{
			timelyOther: near(0.1, 1e-9), earlyOther: none, pauses: near(0.1, 1e-9),
		}},
		{"bigeminy", "VN", []float64{.53, 1.15}, ranges{
			bigeminy: {0.85, 1}, trigeminy: none, earlyOther: near(0.5, 0.05), rrStep2: {0, 0.002},
			rrCorrelation: {-1, -0.8}, shapeAlternation: {0.3, 2},
		}},
		{"atrial bigeminy", "N", []float64{.62, 1.05}, ranges{
			bigeminy: {0.85, 1}, earlyUsual: near(0.5, 0.05), shapeAlternation: {0, 0.01},
		}},
		{"trigeminy", "NVN", []float64{.8, .52, 1.08}, ranges{
			trigeminy: {0.8, 1}, bigeminy: none, earlyOther: near(1./3, 0.04), rrStep3: {0, 0.002},
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			h := sinus(c.rr...)
			h.kinds = c.kinds
			h.expect(t, c.want)
		})
	}
}

func fibrillation() model {
	h, random := sinus(), rand.New(rand.NewPCG(3, 4))
	for range 200 {
		h.rr = append(h.rr, 0.55+0.6*random.Float64())
	}
	h.kinds = "J"
	h.atrial = func(t float64) float64 { return 0.05 * math.Sin(2*math.Pi*6.5*t+1.5*math.Sin(2.3*t)) }
	return h
}

// atrialSize returns the root mean square over the independent leads of a heart's atrial wave.
func (h model) atrialSize() float64 {
	var values []float64
	for i := range 1000 {
		var d dipole
		d.add(h.atrial(float64(i)/100), 100, 0.8)
		for _, l := range []int{0, 1, 6, 7, 8, 9, 10, 11} {
			values = append(values, d.lead(twelve[l], l))
		}
	}
	return rms(values)
}

func TestFibrillation(t *testing.T) {
	h := fibrillation()
	size := h.atrialSize()
	h.expect(t, ranges{
		fFrequency: near(6.5, 0.3), fAmplitude: near(size, 0.2*size), fRegularity: {0.7, 1.1}, fToP: {0.7, 1},
		pConsistency: near(0, 0.2), pClarity: near(0, 0.2), pPresent: {0, 0.2}, rrNearest: {0.04, 1}, rrUneven: {0.5, 1},
	})
}

func TestFlutterInStepWithTheBeats(t *testing.T) {
	for _, ratio := range []float64{2, 4} {
		h := sinus(0.21 * ratio)
		h.kinds, h.qt = "J", 0.22+0.04*ratio
		h.atrial = func(t float64) float64 {
			return 0.12*math.Sin(2*math.Pi*t/0.21) + 0.03*math.Sin(4*math.Pi*t/0.21)
		}
		// The T waves keep step too, and add to the size or take from it.
		size := h.atrialSize()
		h.expect(t, ranges{flutterRegularity: {0.7, 1.2}, flutterAmplitude: near(size, size/2)})
	}
}

func TestMissingPWaves(t *testing.T) {
	h := sinus(0.813)
	h.kinds = "NNJ"
	h.expect(t, ranges{pPresent: near(2./3, 0.1), pAbsent: near(1./3, 0.1), pLeast: near(0, 0.4)})
	h.kinds = "J"
	h.expect(t, ranges{pAmplitude: {0, 0.003}, pPresent: {0, 0.1}})
}

func TestPacing(t *testing.T) {
	h := sinus(0.857)
	h.kinds = "V"
	h.expect(t, ranges{spikeShare: none, spikeSharpness: {0, 0.3}})
	h.spikes = true
	h.expect(t, ranges{spikeShare: {0.9, 1}, spikeSharpness: {0.46, 0.7}, spikeHeight: {0.1, 0.8}})
}

func TestNoiseBarelyMovesTheMeasures(t *testing.T) {
	h := sinus(0.84, 0.9, 0.96, 0.93, 0.87)
	h.noise = 0.04
	h.expect(t, ranges{
		rrSD: near(math.Sqrt(2000), 1), earlyUsual: none, timelyOther: none, pClarity: {0.3, 1},
		flutterAmplitude: none, spikeShare: none,
	})
}

func TestLengthDoesNotMatter(t *testing.T) {
	trigeminal := sinus(0.8, 0.52, 1.08)
	trigeminal.kinds = "NVN"
	for _, h := range []model{sinus(0.84, 0.9, 0.96, 0.93, 0.87), trigeminal} {
		short := h.measure(250)
		h.seconds = 127
		for k, long := range h.measure(250) {
			allowed := 0.08*math.Abs(short[k]) + map[string]float64{"": 0.1, "mV": 0.002, "ms": 2, "deg": 3}[Table[k].Unit]
			noise := k == fFrequency || k == fRegularity // there are no such waves
			if math.IsNaN(long) != math.IsNaN(short[k]) || (math.Abs(long-short[k]) > allowed && !noise) {
				t.Errorf("%s: %s is %.4g in 10 s, and %.4g in 127 s", h.kinds, Table[k].Name, short[k], long)
			}
		}
	}
}

func unmeasured(v Vector) (names []string) {
	for k, value := range v {
		if math.IsNaN(value) {
			names = append(names, Table[k].Name)
		}
	}
	return names
}

func TestAnyLeads(t *testing.T) {
	axes := "p_axis p_axis_deviation qrs_axis t_axis qrs_t_angle"
	for leads, want := range map[string]string{
		"II": axes, "#0": axes + " p_in_ii", "V1 V5 #2": axes + " p_in_ii", "I aVF": "p_in_ii",
		strings.Join(twelve, " ") + " vx vy vz": "",
	} {
		h := sinus(0.813)
		h.leads = strings.Fields(leads)
		v := h.measure(200)
		if got := strings.Join(unmeasured(v), " "); got != want || v.LacksAxis() != (want != "") || v.LacksBeats() {
			t.Errorf("leads %s lack %q, want %q", leads, got, want)
		}
		if !(math.Abs(v[heartRate]-73.8) < 0.1 && v[pPresent] > 0.9) {
			t.Errorf("leads %s: %g bpm, and P waves before %g of the beats", leads, v[heartRate], v[pPresent])
		}
	}
	samples := sinus(0.813).draw(200)
	clear(samples[1])
	got := unmeasured(new(Meter).Measure(analyse(samples, 200, twelve)))
	if strings.Join(got, " ") != axes+" p_in_ii" {
		t.Errorf("with a flat lead II, %v are NaN", got)
	}
}

func TestTooFewBeats(t *testing.T) {
	for _, level := range []float64{0, 3} {
		samples := [][]float64{slices.Repeat([]float64{level}, 1000)}
		if got := unmeasured(new(Meter).Measure(analyse(samples, 100, []string{"II"}))); len(got) != Count {
			t.Errorf("a constant lead lacks only %v", got)
		}
	}
	h := sinus(5)
	h.seconds = 2
	if v := h.measure(500); !math.IsNaN(v[heartRate]) || !math.IsNaN(v[earlyOther]) || !math.IsNaN(v[pPresent]) ||
		!math.IsNaN(v[qtcBazett]) || math.IsNaN(v[qrsDuration]) || !v.LacksBeats() {
		t.Errorf("one beat lacks %v", unmeasured(v))
	}
	h.rr = []float64{1}
	if v := h.measure(500); !(math.Abs(v[heartRate]-60) < 0.1) || !math.IsNaN(v[rrSD]) || !v.LacksBeats() {
		t.Errorf("two beats give %g bpm, and lack %v", v[heartRate], unmeasured(v))
	}
}

// Beats lie anywhere, on any samples, and one meter takes them all.
func TestOddInputAndEarlierCalls(t *testing.T) {
	var used Meter
	random := rand.New(rand.NewPCG(5, 6))
	for trial := range 300 {
		rate := []float64{40, 100, 100, 257.3}[random.IntN(4)]
		n, size := int(rate*(0.5+35*math.Pow(random.Float64(), 3))), []float64{1e-9, 1, 1, 1e200}[random.IntN(4)]
		r := Recording{Rate: rate, Leads: twelve[:1+random.IntN(7)]}
		for range r.Leads {
			x := make([]float64, n)
			for i := range random.IntN(2) * n {
				x[i] = size * random.NormFloat64()
			}
			r.Samples = append(r.Samples, x)
		}
		var times []float64
		gap := rate * []float64{0.3, 2, 20}[random.IntN(3)]
		for at := rate * (random.Float64() - 0.3); at < float64(n)+0.3*rate; at += 0.05*rate + gap*random.Float64() {
			r.Beats, times = append(r.Beats, heart.Beat{Centre: at, Shape: random.IntN(5) / 3}), append(times, at/rate)
		}
		r.Median = heart.AnalyseBeats(&ecg.Recording{Signals: r.Samples, Rate: rate}, times).Median()
		got, want := used.Measure(r), new(Meter).Measure(r)
		for k := range got {
			if (got[k] != want[k] && !(math.IsNaN(got[k]) && math.IsNaN(want[k]))) || math.IsInf(got[k], 0) {
				t.Fatalf("trial %d: %s is %g, and %g from a new meter", trial, Table[k].Name, got[k], want[k])
			}
		}
	}
}

func TestWarmMeterAllocatesNothing(t *testing.T) {
	var m Meter
	r := analyse(sinus(0.813).draw(500), 500, twelve)
	m.Measure(r)
	if n := testing.AllocsPerRun(3, func() { m.Measure(r) }); n > 0 {
		t.Errorf("%g allocations", n)
	}
}

func TestManualNamesEveryMeasure(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/rhythm.md")
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(string(manual), "\n")
	for _, entry := range Table {
		if !slices.ContainsFunc(lines, func(line string) bool {
			cells := strings.Split(line, "|")
			return len(cells) > 3 && strings.Contains(cells[1], "`"+entry.Name+"`") && cells[2] == entry.Unit
		}) {
			t.Errorf("no row for %v", entry)
		}
	}
}

func BenchmarkMeasure(b *testing.B) {
	for _, rate := range []float64{100, 500} {
		r := analyse(sinus(0.813).draw(rate), rate, twelve)
		b.Run(fmt.Sprintf("%gHz", rate), func(b *testing.B) {
			var m Meter
			for b.Loop() {
				m.Measure(r)
			}
		})
	}
}
