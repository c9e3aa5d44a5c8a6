package leadwiener

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

var limbs = []string{"I", "II", "III", "aVR", "aVL", "aVF"}

// limbSignal returns 60 s of limb leads at 1 kHz with a beat at each given sample.
// Each electrode has white noise of one size, and each lead of another.
func limbSignal(beats []int, onElectrodes, onLeads float64) [][]float64 {
	random, out := rand.New(rand.NewPCG(1, 2)), make([][]float64, len(limbs))
	heart := make([]float64, 60_000)
	for _, at := range beats {
		for i := -100; i < 400; i++ {
			heart[at+i] += math.Exp(-float64(i*i)/200) + 0.3*math.Exp(-float64((i-250)*(i-250))/3000)
		}
	}
	for _, v := range heart {
		potential := electrodes{-0.6 * v, 0.1 * v, 0.5 * v}
		for e := range potential {
			potential[e] += onElectrodes * random.NormFloat64()
		}
		for l, name := range limbs {
			weights, _ := ecg.LimbWeights(name)
			out[l] = append(out[l], electrodes(weights).dot(potential)+onLeads*random.NormFloat64())
		}
	}
	return out
}

func irregularBeats() (beats []int) {
	random := rand.New(rand.NewPCG(3, 4))
	for at := 500; at < 59_000; at += 600 + random.IntN(500) {
		beats = append(beats, at)
	}
	return beats
}

func TestTransformInverts(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var w linalg.Workspace
	var f frames
	var s spectrum
	for _, c := range [][2]int{{1, 16}, {16, 16}, {999, 16}, {5000, 64}, {200, 22}} {
		n, size := c[0], c[1]
		f.resize(1, n, size)
		for i := range n {
			f.leads.Set(0, i, random.NormFloat64())
		}
		want := slices.Clone(f.leads.Row(0))
		f.analyse(&w, &s, size)
		if f.blend(&w, 0, 0.25, &s); !floats.EqualApprox(f.leads.Row(0), want, 1e-12) {
			t.Errorf("%d samples in frames of %d did not come back", n, size)
		}
	}
}

func TestBeatsAreFoundInStrongNoise(t *testing.T) {
	var f Filter
	want := irregularBeats()
	got := f.detector.find(&f.work, limbSignal(want, 0, 0.3), 1000)
	if !slices.EqualFunc(got, want, func(a, b int) bool { return max(a-b, b-a) <= 8 }) {
		t.Errorf("got  %v\nwant %v", got, want)
	}
}

func TestNoiseIsMeasuredAndRemoved(t *testing.T) {
	beats := irregularBeats()
	clean := limbSignal(beats, 0, 0)
	// Noise on the electrodes is shared between leads, as signal is.
	for name, noisy := range map[string][][]float64{
		"leads": limbSignal(beats, 0, 0.1), "electrodes": limbSignal(beats, 0.07, 0),
	} {
		var f Filter
		for l, y := range f.Apply(noisy, 1000, nil, nil) {
			before := floats.Distance(noisy[l], clean[l], 2)
			if sigma := before / math.Sqrt(float64(len(y))); math.Abs(f.level.sigma[l]/sigma-1) > 0.05 {
				t.Errorf("on %s, %s: measured %g mV of %g", name, limbs[l], f.level.sigma[l], sigma)
			}
			if gain := 20 * math.Log10(before/floats.Distance(y, clean[l], 2)); gain < 15 {
				t.Errorf("on %s, %s: gained only %.1f dB", name, limbs[l], gain)
			}
		}
	}
}

func TestAnOddBeatSurvives(t *testing.T) {
	beats := irregularBeats()
	noisy, at := limbSignal(beats, 0, 0.05), beats[30]+450
	for i := -150; i < 150; i++ {
		noisy[1][at+i] -= math.Exp(-float64(i*i) / 2000)
	}
	var f Filter
	if got := f.Apply(noisy, 1000, nil, nil)[1][at]; math.Abs(got+1) > 0.1 {
		t.Errorf("a wave of −1 mV came out as %g", got)
	}
}

func TestElectrodeNoiseShowsBeneathAddedNoise(t *testing.T) {
	for _, own := range []float64{0, 0.02} {
		var f Filter
		var e Evidence
		f.Apply(limbSignal(irregularBeats(), own, 0.1), 1000, limbs, &e)
		for name, c := range map[string]struct {
			Estimate
			want float64
		}{"limbs": {e.Limbs[3], own * own}, "lead I": {e.Leads[0].Own[3], 2 * own * own}} {
			standardError := 1 / math.Sqrt(c.Precision)
			if standardError > 1e-4 || math.Abs(c.Variance-c.want) > 3*standardError {
				t.Errorf("%s: got %g ± %g mV², want %g", name, c.Variance, standardError, c.want)
			}
		}
	}
}

func TestTellingBand(t *testing.T) {
	white := limbSignal(nil, 0, 1)[0]
	tone := func(hz float64) (x []float64) {
		for i := range white {
			x = append(x, math.Sin(2*math.Pi*hz*float64(i)/1000))
		}
		return x
	}
	got := []int{TellingBand(tone(0.3), 1000), TellingBand(tone(50), 1000), TellingBand(white, 1000)}
	if !slices.Equal(got, []int{0, 3, Bands - 1}) {
		t.Errorf("wander, hum and white noise got bands %v", got)
	}
}

func TestWarmFilterAllocatesNothing(t *testing.T) {
	var f Filter
	noisy := limbSignal(irregularBeats(), 0, 0.1)
	if n := testing.AllocsPerRun(2, func() { f.Apply(noisy, 1000, nil, nil) }); n > 0 {
		t.Errorf("%g allocations", n)
	}
}

func TestSignalBelowTheNoiseBandIsNotTakenForNoise(t *testing.T) {
	noisy := limbSignal(nil, 0, 0.01)
	for i := range noisy[0] {
		noisy[0][i] += 0.1 * math.Sin(2*math.Pi*0.23*float64(i))
	}
	var f Filter
	if f.Apply(noisy, 1000, nil, nil); math.Abs(f.level.sigma[0]/0.01-1) > 0.1 {
		t.Errorf("measured %g mV of 0.01", f.level.sigma[0])
	}
}

func TestTheAverageBeatOfASlowHeartHoldsItsWavesAndNoMore(t *testing.T) {
	var beats []int
	for at := 1000; at < 59_000; at += 1800 {
		beats = append(beats, at)
	}
	var f Filter
	var e Evidence
	leads := limbSignal(beats, 0, 0.05)
	clear(leads[5])
	f.Apply(leads, 1000, limbs, &e)
	if beat := e.Leads[1].Beat; len(beat) != 1200 || math.Abs(floats.Max(beat)-1.1) > 0.05 {
		t.Errorf("%d samples, want 1.2 s with an R wave of 1.1 mV", len(beat))
	}
	// Stored models take the logarithm of this level.
	if got := e.Leads[5].Levels[Bands-1]; got != 1e-5 {
		t.Errorf("a flat lead has a level of %g mV", got)
	}
}
