package heart_test

import (
	"fmt"
	"math"
	"testing"
)

// atRate gives the heart a rate, and the intervals that go with it.
func (h *model) atRate(bpm float64) {
	h.rr = 60 / bpm
	h.qrs, h.pr, h.qt = 0.09, min(0.16, 0.29*h.rr), min(0.52, 0.4*math.Sqrt(h.rr))
	h.seconds = max(10, 8*h.rr)
	if bpm > 150 {
		h.p = 0 // it lies in the T wave
	}
}

func wantQRSAndQT(t *testing.T, h model, rate float64) {
	t.Helper()
	for _, h.leads = range []int{1, 2, 6} {
		m, what := analyse(h.record(rate), rate), fmt.Sprintf("RR %.2f at %g Hz in %d leads", h.rr, rate, h.leads)
		near(t, what+": QRS", m.QRS(), h.qrs, 0.025)
		near(t, what+": QT", m.QT(), h.qt, 0.025)
	}
}

func TestMarksHoldOverTheirRanges(t *testing.T) {
	for _, bpm := range []float64{25, 30, 45, 60, 90, 120, 140, 160, 180, 200} {
		h := usualHeart()
		h.atRate(bpm)
		wantQRSAndQT(t, h, 250)
	}
	for _, qt := range []float64{0.26, 0.3, 0.5, 0.55, 0.6, 0.65, 0.7} {
		h := usualHeart()
		h.rr, h.qt = 1.003, qt
		wantQRSAndQT(t, h, 250)
	}
	for _, rate := range []float64{80, 100, 128, 2000} {
		wantQRSAndQT(t, usualHeart(), rate)
	}
}

func TestAVeryLongQTIsRightOrNaN(t *testing.T) {
	for _, rr := range []float64{0.853, 1.003, 1.5, 2} {
		for _, qt := range []float64{0.65, 0.75, 0.85} {
			h := usualHeart()
			if h.rr, h.qt, h.leads = rr, qt, 1; qt+h.pr > rr {
				continue
			}
			if got := analyse(h.record(250), 250).QT(); math.Abs(got-qt) > 0.03 {
				t.Errorf("QT is %.3f for %g, at an interval of %g", got, qt, rr)
			}
		}
	}
}

func TestPIsNeverInsideTheLastT(t *testing.T) {
	for rr := 0.4; rr < 0.7; rr += 0.023 {
		h := usualHeart()
		h.rr, h.pr, h.qt = rr, 0.2, 0.35
		for _, h.leads = range []int{1, 6} {
			if m := analyse(h.record(250), 250); m.PR()+m.QT() > m.RR {
				t.Errorf("%d leads: PR %.3f and QT %.3f exceed RR %.3f", h.leads, m.PR(), m.QT(), m.RR)
			}
		}
	}
}

func TestNoTWaveIsInvented(t *testing.T) {
	for name, change := range map[string]func(*model){
		"110 bpm": func(h *model) { h.atRate(110) }, "140 bpm": func(h *model) { h.atRate(140) },
		"noise": func(h *model) { h.noise = 0.1 },
	} {
		h := usualHeart()
		h.t = 0
		change(&h)
		for _, h.leads = range []int{1, 2, 6} {
			if m := analyse(h.record(250), 250); !math.IsNaN(m.TEnd) {
				t.Errorf("%s in %d leads: %+v", name, h.leads, m.Marks)
			}
		}
	}
}
