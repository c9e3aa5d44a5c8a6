package heart_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/heart/beats"
	"github.com/ecgpipe/ecgpipe/internal/heart/waves"
	"github.com/ecgpipe/ecgpipe/internal/stage/amplitudes"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.4f, not within %g of %.4f", what, got, tolerance, want)
	}
}

func TestIntervalsOfKnownBeats(t *testing.T) {
	for name, change := range map[string]func(*model){
		"usual":     func(*model) {},
		"narrow":    func(h *model) { h.qrs = 0.08 },
		"wide":      func(h *model) { h.qrs, h.qt = 0.16, 0.47 },
		"long PR":   func(h *model) { h.pr = 0.3 },
		"short PR":  func(h *model) { h.pr = 0.12 },
		"long QT":   func(h *model) { h.qt = 0.54 },
		"fast":      func(h *model) { h.rr, h.pr, h.qrs, h.qt = 0.463, 0.13, 0.08, 0.29 },
		"slow":      func(h *model) { h.rr, h.qt = 1.613, 0.5 },
		"raised ST": func(h *model) { h.st = 0.25 },
		"low T":     func(h *model) { h.t = -0.1 },
		"wander":    func(h *model) { h.wander = 0.5 },
		"noise":     func(h *model) { h.noise = 0.02 },
		"ectopics":  func(h *model) { h.ectopicEvery = 4 },
		"paced":     func(h *model) { h.spike, h.qrs, h.qt = 2, 0.17, 0.47 },
		"one lead":  func(h *model) { h.leads = 1 },
		"15 leads":  func(h *model) { h.leads = 15 },
		"2 s":       func(h *model) { h.seconds = 2 },
		"5 minutes": func(h *model) { h.seconds, h.leads = 300, 2 },
	} {
		for _, rate := range []float64{100, 257, 500, 1000} {
			t.Run(fmt.Sprint(name, " at ", rate), func(t *testing.T) {
				h := usualHeart()
				change(&h)
				m := analyse(h.record(rate), rate)
				near(t, "RR", m.RR, h.rr, 0.005)
				// These waves start more abruptly than real ones. At 40 Hz they blur.
				const blur = 0.01
				near(t, "P", m.PEnd-m.POnset, pLength, 0.015)
				near(t, "PR", m.PR(), h.pr, blur)
				near(t, "QRS", m.QRS(), h.qrs+blur, 0.01)
				near(t, "QT", m.QT(), h.qt+blur, 0.01)
				near(t, "T peak to end", m.TEnd-m.TPeak, 0.225*h.qt, 0.015)
			})
		}
	}
}

func TestAmplitudesOfKnownBeats(t *testing.T) {
	const archArea = 0.586 // of an arch of height and length 1
	h := usualHeart()
	h.qrs, h.qt, h.st, h.wander = 0.14, 0.46, 0.1, 0.2
	for _, rate := range []float64{100, 360, 1000} {
		got := measuresOf(analyse(h.record(rate), rate), 0)
		for name, want := range map[string]float64{
			"p_amplitude": h.p, "p_area": 100 * h.p * archArea, "q_amplitude": -0.2, "r_amplitude": 1.5,
			"s_amplitude": -0.35, "r_area": 63 * 1.5 * archArea, "qrs_amplitude": 1.5, "qrs_range": 1.85,
			"qrs_area": 140*archArea*(0.45*1.5-0.25*0.2-0.3*0.4) + 21*h.st, "st_amplitude": h.st, "st_area": 80 * h.st,
			"t_amplitude": h.t + h.st, "t_area": 207*h.t*archArea + 200*h.st,
		} {
			near(t, fmt.Sprint(name, " at ", rate), got[name], want, 0.02+0.08*math.Abs(want))
		}
	}
}

func TestRatesAgree(t *testing.T) {
	slow, fast := analyse(usualHeart().record(100), 100), analyse(usualHeart().record(500), 500)
	for lead, x := range slow.Leads {
		for p, v := range x {
			near(t, fmt.Sprint("lead ", lead, ", point ", p), v, fast.Leads[lead][p], 0.05)
		}
	}
}

func TestNegatingALead(t *testing.T) {
	h := usualHeart()
	h.st, h.wander = 0.1, 0.2
	samples := h.record(250)
	before := analyse(samples, 250)
	for i := range samples[0] {
		samples[0][i] *= -1
	}
	after := analyse(samples, 250)
	if got, want := fmt.Sprintf("%.9f", after.Marks), fmt.Sprintf("%.9f", before.Marks); got != want {
		t.Errorf("the marks moved from %s to %s", want, got)
	}
	was, now := measuresOf(before, 0), measuresOf(after, 0)
	for name, v := range now {
		switch name {
		case "qrs_range", "qrs_slope":
			near(t, name, v, was[name], 1e-9)
		case "t_max":
			near(t, name, v, -was["t_min"], 1e-9)
		case "t_min":
			near(t, name, v, -was["t_max"], 1e-9)
		case "r_amplitude": // Q, R and S are named by their direction
			near(t, name, v, -min(was["q_amplitude"], was["s_amplitude"]), 1e-9)
		case "r_area":
			near(t, name, v, -was["q_area"]-was["s_area"], 1e-9)
		case "q_amplitude", "s_amplitude":
			near(t, name, min(now["q_amplitude"], now["s_amplitude"]), -was["r_amplitude"], 1e-9)
		case "q_area", "s_area":
			near(t, name, now["q_area"]+now["s_area"], -was["r_area"], 1e-9)
		default:
			near(t, name, v, -was[name], 1e-9)
		}
	}
	for name, v := range measuresOf(after, 1) {
		near(t, "another lead's "+name, v, measuresOf(before, 1)[name], 1e-9)
	}
}

func TestAbsentWavesAreNaN(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*model)
		absent string // how the names of the measures that are NaN begin
	}{
		"no P":         {func(h *model) { h.p = 0 }, "p_"},
		"fibrillation": {func(h *model) { h.p, h.fibrillation = 0, 0.08 }, "p_"},
		"no T":         {func(h *model) { h.t = 0 }, "t_"},
	} {
		for _, rate := range []float64{100, 500} {
			h := usualHeart()
			c.change(&h)
			m := analyse(h.record(rate), rate)
			near(t, name+": QRS", m.QRS(), h.qrs, 0.02)
			for measure, v := range measuresOf(m, 0) {
				if math.IsNaN(v) != (measure[:2] == c.absent) {
					t.Errorf("%s at %g Hz: %s is %g", name, rate, measure, v)
				}
			}
		}
	}
}

func TestWithoutBeatsAllIsNaN(t *testing.T) {
	for _, x := range [][]float64{{1}, make([]float64, 1000), slices.Repeat([]float64{3}, 1000)} {
		m := analyse([][]float64{x, x}, 100)
		values := slices.Concat(amplitudes.Append(m, nil, 1), m.Leads[0], []float64{m.RR, m.POnset, m.QRSEnd, m.TPeak})
		if m.Count != 0 || slices.ContainsFunc(values, func(v float64) bool { return !math.IsNaN(v) }) {
			t.Errorf("%d beats give %v", m.Count, values)
		}
	}
}

func TestAFlatLeadMovesNoMark(t *testing.T) {
	samples := usualHeart().record(250)
	want := analyse(samples, 250)
	got := analyse(append(samples, slices.Repeat([]float64{2}, len(samples[0]))), 250)
	near(t, "QRS", got.QRS(), want.QRS(), 0.001)
	near(t, "QT", got.QT(), want.QT(), 0.001)
	for name, v := range measuresOf(got, len(samples)) {
		if !math.IsNaN(v) {
			t.Errorf("the flat lead has %g for %s", v, name)
		}
	}
}

// Beats are claimed anywhere, in anything.
func TestOddInputsKeepTheMarksInOrderAndLeaveNoTrace(t *testing.T) {
	random, used := rand.New(rand.NewPCG(3, 4)), new(waves.Analyser)
	for range 800 {
		h, rate := usualHeart(), []float64{40, 100, 128}[random.IntN(3)]
		h.rr, h.qrs, h.pr = 0.2+random.Float64(), 0.03+0.3*random.Float64(), 0.45*random.Float64()
		h.leads, h.seconds, h.noise = 1+random.IntN(2), 0.3+2*random.Float64(), math.Pow(random.Float64(), 6)
		samples, scale := h.record(rate), []float64{0, 1e-9, 1, 1, 1, 1e6}[random.IntN(6)]
		for i := range samples[0] {
			samples[0][i] *= scale
		}
		clear(samples[0][:random.IntN(len(samples[0]))/2])
		var found []beats.Beat
		for at := 0.6 - 0.2*random.Float64(); at < h.seconds+0.1; at += h.rr {
			found = append(found, beats.Beat{At: at * rate, Kind: random.IntN(5) / 4})
		}
		m := used.Analyse(samples, rate, found)
		if fresh := new(waves.Analyser).Analyse(samples, rate, found); fmt.Sprint(m) != fmt.Sprint(fresh) {
			t.Fatalf("%+v: a used analyser gives %v, and a new one %v", h, m, fresh)
		}
		public := &heart.Median{Leads: m.Leads, RR: m.RR, Marks: heart.Marks(m.Marks)}
		marks := slices.DeleteFunc([]float64{m.POnset, m.PEnd, m.QRSOnset, m.QRSEnd, m.TPeak, m.TEnd}, math.IsNaN)
		if values := amplitudes.Append(public, nil, 0); !slices.IsSorted(marks) ||
			len(values) != len(amplitudes.Measures) ||
			slices.ContainsFunc(values, func(v float64) bool { return math.IsInf(v, 0) }) {
			t.Fatalf("%+v gives %+v and %v", h, m.Marks, values)
		}
	}
}

func BenchmarkAnalyse(b *testing.B) {
	h, a := usualHeart(), new(waves.Analyser)
	h.leads = 12
	samples := h.record(100)
	found := new(beats.Finder).Find(samples, 100)
	for b.Loop() {
		a.Analyse(samples, 100, found)
	}
}
