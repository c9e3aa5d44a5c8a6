package heart_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/test/accuracy"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
)

func holter(t *testing.T, name string, leads []string, start, seconds float64) *ecg.Recording {
	path := filepath.Join(testenv.Data(t, "mitdb"), name)
	return must(accuracy.Load(path, ecg.Options{Leads: leads, Start: start, Seconds: seconds}))
}

// aMinute has 70.6 bpm, and a QRS of about 100 ms.
func aMinute(t *testing.T) (r *ecg.Recording, x []float64, peaks []float64) {
	r = holter(t, "101", oneLead, 0, 60)
	for _, a := range must(accuracy.Annotations(testenv.Data(t, "mitdb", "101.atr"))) {
		if a.IsBeat() && a.Sample < int64(len(r.Signals[0])) {
			peaks = append(peaks, float64(a.Sample)/r.Rate)
		}
	}
	return r, r.Signals[0], peaks
}

func addWave(x []float64, rate, at, width, height float64) {
	for i := max(0, int((at-5*width)*rate)); i < min(len(x), int((at+5*width)*rate)); i++ {
		x[i] += height * math.Exp(-math.Pow((float64(i)/rate-at)/width, 2)/2)
	}
}

func fillWithHiss(x []float64, size float64) {
	random, level := rand.New(rand.NewPCG(1, 2)), x[0]
	for i := range x {
		x[i] = level + size*random.NormFloat64()
	}
}

func deviation(a *heart.Analysis) float64 {
	return stat.StdDev(slices.DeleteFunc(slices.Clone(a.Intervals()), math.IsNaN), nil)
}

func TestTallTWavesAreNoBeats(t *testing.T) {
	for _, c := range []struct {
		number int
		lead   string
		rate   float64
	}{{178, "I", 73}, {155, "II", 73}, {75, "V2", 52}, {12, "V3", 47}, {136, "V3", 67}} {
		path := filepath.Join(testenv.Data(t, "ptbxl-1.0.1"), fmt.Sprintf("records100/00000/%05d_lr", c.number))
		r := must(accuracy.Load(path, ecg.Options{Leads: []string{c.lead}}))
		near(t, fmt.Sprint(c), heart.Analyse(r).Rate(), c.rate, 2)
	}
	r, x, peaks := aMinute(t)
	for _, at := range peaks {
		addWave(x, r.Rate, at+0.27, 0.025, 2.4)
	}
	a := heart.Analyse(r)
	near(t, "the rate", a.Rate(), 70.6, 0.5)
	plain, _, _ := aMinute(t)
	near(t, "QRS", a.Median().QRS(), heart.Analyse(plain).Median().QRS(), 0.01)
}

func TestSmallAndWideBeatsAreFound(t *testing.T) {
	near(t, "106's bigeminy", heart.Analyse(holter(t, "106", twoLeads, 1240, 10)).Rate(), 68, 4)
	r, x, peaks := aMinute(t)
	for i := 1; i < len(peaks); i += 2 {
		part := x[int((peaks[i]-0.06)*r.Rate):int((peaks[i]+0.06)*r.Rate)]
		floats.AddConst(0.65*part[0]/0.35, part)
		floats.Scale(0.35, part)
	}
	near(t, "every second beat small", heart.Analyse(r).Rate(), 70.6, 0.5)
}

func TestAWideBeatAfterEachNormalOne(t *testing.T) {
	for _, coupling := range []float64{0.4, 0.5, 0.6} {
		h := usualHeart()
		h.rr, h.leads, h.seconds, h.qt = 1.5, 12, 10, 0.36
		r := &ecg.Recording{Rate: 500, Signals: h.record(500)}
		plain := heart.Analyse(&ecg.Recording{Rate: 500, Signals: h.record(500)})
		for _, b := range plain.Beats() {
			for lead, x := range r.Signals {
				size := math.Cos(0.6*float64(lead) + 1)
				addWave(x, r.Rate, b.Seconds+coupling, 0.035, 1.2*size)
				addWave(x, r.Rate, b.Seconds+coupling+0.28, 0.06, -0.4*size)
			}
		}
		a := heart.Analyse(r)
		near(t, fmt.Sprint("the rate at a coupling of ", coupling), a.Rate(), 80, 4)
		near(t, "QRS", a.Median().QRS(), plain.Median().QRS(), 0.01)
	}
}

func TestNoIntervalSpansLostSignal(t *testing.T) {
	for name, c := range map[string]struct {
		from, to float64
		spoil    func([]float64)
		silent   bool
	}{
		"missing":          {20, 25, func(x []float64) { floats.Scale(math.NaN(), x) }, true},
		"one beat missing": {20, 21, func(x []float64) { floats.Scale(math.NaN(), x) }, false},
		"hiss":             {20, 40, func(x []float64) { fillWithHiss(x, 0.02) }, true},
		"held":             {30, 32.5, func(x []float64) { fillWithHiss(x, 0) }, false},
	} {
		r, x, _ := aMinute(t)
		whole, _, _ := aMinute(t)
		c.spoil(x[int(c.from*r.Rate):int(c.to*r.Rate)])
		a := heart.Analyse(r)
		near(t, name+": the rate", a.Rate(), 70.6, 1.5)
		near(t, name+": the intervals' SD", deviation(a), deviation(heart.Analyse(whole)), 0.005)
		if middle := (c.from + c.to) / 2; c.silent && !slices.Contains(a.Flags(), ecg.FlagSilence) ||
			!heart.Overlaps(a.Unreadable(), middle, middle) || a.Readable(0, int(middle)) || !a.Readable(0, 10) {
			t.Errorf("%s: flags %v, unreadable %v", name, a.Flags(), a.Unreadable())
		}
	}
}

func TestSilenceAtTheEnd(t *testing.T) {
	r := synthetic(10)
	want := heart.Analyse(synthetic(4)).Rate()
	for _, x := range r.Signals {
		fillWithHiss(x[int(4.4*r.Rate):], 0.01)
	}
	a := heart.Analyse(r)
	if near(t, "the rate", a.Rate(), want, 1); !slices.Contains(a.Flags(), ecg.FlagSilence) {
		t.Errorf("flags %v", a.Flags())
	}
}

func TestNoiseIsNoHeartbeat(t *testing.T) {
	for start := 900.0; start < 1700; start += 60 {
		r, x, _ := aMinute(t)
		path := filepath.Join(testenv.Data(t, "nstdb"), "em")
		motion := must(accuracy.Load(path, ecg.Options{Leads: twoLeads, Start: start, Seconds: 60}))
		floats.AddScaled(x, 0.5/stat.StdDev(motion.Signals[0], nil), motion.Signals[0])
		if a := heart.Analyse(r); !a.Doubtful() && (math.Abs(a.Rate()-70.6) > 2 || math.Abs(a.Median().QRS()-0.1) > 0.02) {
			t.Errorf("with motion from %g s: %.1f bpm, QRS %.3f, flags %v", start, a.Rate(), a.Median().QRS(), a.Flags())
		}
		for _, r := range []*ecg.Recording{motion, accuracy.Leads(motion, 0)} {
			if a := heart.Analyse(r); !math.IsNaN(a.Rate()) || a.Median().Count > 0 {
				t.Errorf("motion alone, from %g s in %d leads: %.1f bpm, flags %v", start, len(r.Signals), a.Rate(), a.Flags())
			}
		}
	}
}

func TestTheUsualBeatIsTheConductedOne(t *testing.T) {
	var right accuracy.Share
	for _, name := range []string{"106", "119", "208", "223"} {
		labels := must(accuracy.Annotations(testenv.Data(t, "mitdb", name+".atr")))
		for start := 0.0; start < 1800; start += 30 {
			r := holter(t, name, twoLeads, start, 30)
			conducted := 0
			for _, b := range heart.Analyse(r).Beats() {
				for _, a := range labels {
					if b.Shape == 0 && a.IsBeat() && math.Abs(float64(a.Sample)/r.Rate-start-b.Seconds) < 0.15 {
						conducted += map[bool]int{true: 1, false: -1}[a.Symbol == "N" || a.Symbol == "A"]
					}
				}
			}
			if right.Add(conducted > 0); conducted <= 0 {
				t.Logf("%s from %g s", name, start)
			}
			if name == "208" && start == 480 && conducted <= 0 {
				t.Error("208's ventricular beats from 480 s are taken for the usual ones")
			}
		}
	}
	if right.Percent() < 97.5 {
		t.Errorf("the usual beat is conducted in %v of the spans", right)
	}
}

func TestRatesAtTheLimitsAreRightOrUnknown(t *testing.T) {
	for _, leads := range []int{1, 12} {
		for _, bpm := range []float64{12, 20, 25, 30, 200, 250, 280, 300, 320} {
			h := usualHeart()
			if h.leads, h.rr, h.seconds = leads, 60/bpm, 30; bpm > 100 {
				h.p, h.qrs, h.qt = 0, 0.06, 0.8*h.rr
			}
			got := heart.Analyse(&ecg.Recording{Rate: 500, Signals: h.record(500)}).Rate()
			if math.Abs(got/bpm-1) > 0.02 || math.IsNaN(got) && bpm >= 20 && bpm <= 250 {
				t.Errorf("%g bpm in %d leads read as %.1f", bpm, leads, got)
			}
		}
	}
}
