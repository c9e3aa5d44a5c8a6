package amplitudes

import (
	"fmt"
	"math"
	"testing"

	"github.com/ecgpipe/ecgpipe/heart"
)

// expect holds the measures of a beat, drawn as a function of seconds from its centre, to their true values.
func expect(t *testing.T, rr float64, beat func(float64) float64, want map[string]float64) {
	t.Helper()
	x := make([]float64, heart.MedianPoints)
	for i := range x {
		x[i] = beat(float64(i-heart.MedianCentre) / heart.MedianRate)
	}
	marks := heart.Marks{POnset: -0.22, PEnd: -0.1, QRSOnset: -0.06, QRSEnd: 0.06, TPeak: 0.3, TEnd: 0.4}
	got := map[string]float64{}
	for i, v := range Append(&heart.Median{Leads: [][]float64{x}, RR: rr, Marks: marks}, nil, 0) {
		got[Measures[i].Name] = v
	}
	if len(got) != 42 {
		t.Errorf("%d measures, and the manual has 42", len(got))
	}
	for name, v := range want {
		if found, ok := got[name]; !ok || !(math.Abs(found-v) <= 0.001+0.02*math.Abs(v)) {
			t.Errorf("RR of %g s: %s is %.4f, want %.4f", rr, name, found, v)
		}
	}
}

// On a ramp of 1 mV a second, each level is the time at which it was read.
func TestMeasuresAreReadWhereTheManualSays(t *testing.T) {
	for _, rr := range []float64{0.5, 1, 1.8, 3} {
		want := map[string]float64{
			"p_part1": -0.2, "p_part3": -0.12, "p_amplitude": 0, "qrs_at_-50ms": -0.05, "qrs_at_60ms": 0.06,
			"st_amplitude": 0.12, "st_area": 80 * 0.1, "t_area": 260 * 0.27,
		}
		for part := range 8 {
			want[fmt.Sprint("stt_part", part+1)] = 0.06 + 0.34*math.Sqrt(min(rr, 2))*(float64(part)+0.5)/8
		}
		expect(t, rr, func(at float64) float64 { return at }, want)
	}
}

func TestARippleIsNoRWave(t *testing.T) {
	bell := func(at float64) float64 { return math.Exp(-at * at / (2 * 0.012 * 0.012)) }
	for _, c := range []struct {
		first, depth float64
		dip          string
	}{
		{0.014, 0.15, "q"}, {0.03, 0.15, "s"}, // either side of 0.02 mV
		{0.07, 2, "q"}, {0.15, 2, "s"}, // and of 5% of the range
	} {
		expect(t, 1, func(at float64) float64 { return c.first*bell(at+0.04) - c.depth*bell(at-0.02) },
			map[string]float64{c.dip + "_amplitude": -c.depth})
	}
}

func TestBalanceFadesOnlyInAFlatLead(t *testing.T) {
	for size, want := range map[float64]float64{0.012: 1, 0.002: 0.2} {
		expect(t, 1, func(float64) float64 { return size }, map[string]float64{"qrs_balance": want})
	}
}
