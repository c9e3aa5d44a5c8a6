package quality

import (
	"math"
	"slices"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/heart/beats"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

func placesOf(values []bool, wanted bool) (places []int) {
	for i, v := range values {
		if v == wanted {
			places = append(places, i)
		}
	}
	return places
}

func TestWhatAHeartDoesIsReadable(t *testing.T) {
	made := func(change func(*heart)) [][]float64 {
		h := usual(testRate)
		change(&h)
		return added(h.samples(), hiss(0.004))
	}
	small, paused := alike(0.15), added(usual(testRate).samples(), hiss(0.004))
	linalg.Scale(small[2], 0.05, small[2])
	for lead, x := range added(silentLeads(testRate*3/2), hiss(0.004)) {
		copy(paused[lead][34*testRate/10:], x)
	}
	for name, samples := range map[string][][]float64{
		"bigeminy":     made(func(h *heart) { h.broads = true }),
		"low voltage":  made(func(h *heart) { h.gain = 0.15 }),
		"fibrillation": added(made(func(h *heart) { h.uneven = true }), tone(6.3, 0.03)),
		"wander":       added(usual(testRate).samples(), tone(0.3, 1)),
		"hum":          added(usual(testRate).samples(), tone(50, 0.2)),
		"0 dB":         usual(testRate).withNoise(t, "white", 0),
		"a small lead": added(small, hiss(0.004)),
		"a pause":      paused,
	} {
		a := assess(samples, testRate)
		if len(a.Readable) != 12 || slices.Contains(a.Bad, true) {
			t.Errorf("%s: %+v", name, a)
		}
		for lead, seconds := range a.Readable {
			if lost := placesOf(seconds, false); lost != nil {
				t.Errorf("%s: lead %d loses the seconds %v", name, lead, lost)
			}
		}
	}
}

func silentLeads(length int) (samples [][]float64) {
	for range 12 {
		samples = append(samples, make([]float64, length))
	}
	return samples
}

func TestSpoiltSecondsOfOneLeadAreUnreadable(t *testing.T) {
	noise := hiss(1)
	for name, spoil := range map[string]func(v, t float64) float64{
		"flat":      func(float64, float64) float64 { return 0.3 },
		"hiss":      func(float64, float64) float64 { return 0.02 * noise(0, 0) },
		"drowned":   func(v, _ float64) float64 { return v + 2*noise(0, 0) },
		"saturated": func(v, t float64) float64 { return min(2, v+2-2*math.Cos(2*math.Pi*t)) },
	} {
		samples := added(alike(0.15), hiss(0.004))
		for i := 3 * testRate; i < 6*testRate; i++ {
			samples[4][i] = spoil(samples[4][i], float64(i)/testRate)
		}
		a := assess(samples, testRate)
		if lost := placesOf(a.Readable[4], false); !slices.Equal(lost, []int{3, 4, 5}) ||
			slices.Contains(a.Readable[5], false) || slices.Contains(a.Bad, true) {
			t.Errorf("%s: %+v", name, a)
		}
	}
}

func TestBadLeadsAreNamedAndTwoAreNoisy(t *testing.T) {
	for name, c := range map[string]struct {
		kept  float64
		noise func(int, float64) float64
	}{
		"faint hiss": {0, hiss(0.02)}, "a swing": {0, tone(3.1, 0.3)}, "a heart under heavy noise": {1, tone(2.3, 1)},
	} {
		samples := added(alike(0.15), hiss(0.004))
		for _, want := range [][]int{{8}, {8, 10}} {
			x := samples[want[len(want)-1]]
			linalg.Scale(x, c.kept, x)
			added([][]float64{x}, c.noise)
			if a := assess(samples, testRate); !slices.Equal(placesOf(a.Bad, true), want) || a.Noisy != (len(want) == 2) {
				t.Errorf("%s in %v: %+v", name, want, a)
			}
		}
	}
}

func TestAFlatLeadIsNamedWithoutBeats(t *testing.T) {
	samples := added(silentLeads(5000), hiss(0.02))
	clear(samples[3])
	if a := new(Assessor).Assess(samples, testRate, nil); !slices.Equal(placesOf(a.Bad, true), []int{3}) {
		t.Errorf("%+v", a)
	}
}

func TestHissWithMadeUpBeatsIsNotReadable(t *testing.T) {
	var found []beats.Beat
	for at := 200.0; at < 5000; at += 400 {
		found = append(found, beats.Beat{At: at})
	}
	a := new(Assessor).Assess(added(silentLeads(5000), hiss(0.1)), testRate, found)
	if slices.Contains(slices.Concat(a.Readable...), true) || !a.Noisy {
		t.Errorf("%+v", a)
	}
}
