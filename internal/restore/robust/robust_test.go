package robust

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"testing/fstest"

	"gonum.org/v1/gonum/stat"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
	"github.com/ecgpipe/ecgpipe/internal/restore/leadwiener"
	"github.com/ecgpipe/ecgpipe/internal/synth"
	"github.com/ecgpipe/ecgpipe/noise"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func synthetic(rate, seconds float64, leads ...string) *ecg.Recording {
	header, samples := synth.Generate(synth.Spec{Name: "r", Patient: 3, Rate: rate, Seconds: seconds})
	record := must(wfdb.Open(fstest.MapFS{"r.hea": {Data: header}, "r.dat": {Data: samples}}, "r"))
	return must(ecg.Load(record, ecg.Options{Leads: leads}))
}

func copyOf(leads [][]float64) (copied [][]float64) {
	for _, x := range leads {
		copied = append(copied, slices.Clone(x))
	}
	return copied
}

func withNoise(r *ecg.Recording, kind string, snr float64) [][]float64 {
	noisy := copyOf(r.Signals)
	must(0, must(noise.Parse(kind)).AddAtElectrodes(noisy, r.Signals, r.Leads, r.Rate, noise.Stream{SNR: snr}))
	return noisy
}

// miss returns the power of the difference between two stretches, offsets aside, in dB.
func miss(a, b [][]float64, from, to int) float64 {
	power := 0.0
	for l := range a {
		difference := slices.Clone(a[l][from:to])
		linalg.AddScaled(difference, difference, -1, b[l][from:to])
		power += stat.Variance(difference, nil)
	}
	return 10 * math.Log10(power)
}

func TestACleanRecordingComesBackAsItIs(t *testing.T) {
	for _, rate := range []float64{100, 360, 1000} {
		r := synthetic(rate, 12)
		if got := miss(new(Filter).Apply(analyse(r.Signals, rate, r.Leads)), r.Signals, 0, len(r.Signals[0])); got > -50 {
			t.Errorf("%g Hz: changed by %.0f dB", rate, got)
		}
	}
}

func TestNoiseIsRemovedAtAnyRateAndNumberOfLeads(t *testing.T) {
	for _, rate := range []float64{100, 250, 500, 1000} {
		for _, leads := range [][]string{nil, {"II"}, {"V5", "I", "aVF"}} {
			r := synthetic(rate, 20, leads...)
			// Much of a mix is slow wander, which is only capped.
			for kind, least := range map[string]float64{"white": 10, "muscle": 10, "mains": 15, "mix": 2} {
				noisy, n := withNoise(r, kind, 0), len(r.Signals[0])
				given := copyOf(noisy)
				gain := miss(noisy, r.Signals, 0, n) - miss(new(Filter).Apply(analyse(noisy, rate, r.Leads)), r.Signals, 0, n)
				if gain < least || !reflect.DeepEqual(noisy, given) {
					t.Errorf("%s at %g Hz on %v: %.1f dB better, want %g, and the input unchanged", kind, rate, leads, gain, least)
				}
			}
		}
	}
}

func TestMuscleNoiseAtOneArmIsRemovedWhateverTheLeadsAreCalled(t *testing.T) {
	r := synthetic(500, 10)
	noisy, random, last := copyOf(r.Signals), rand.New(rand.NewPCG(3, 4)), [2]float64{}
	for i := range noisy[0] {
		// Strongest at 60 to 120 Hz, and fading above, as a recording's noise floor does.
		last = [2]float64{0.8*last[0] - 0.45*last[1] + 0.03*random.NormFloat64(), last[0]}
		for l, name := range r.Leads {
			weight := -1.0 / 3
			if weights, limb := ecg.LimbWeights(name); limb {
				weight = weights[0]
			}
			noisy[l][i] += weight * last[0]
		}
	}
	swapped := slices.Clone(r.Leads)
	swapped[4], swapped[5] = swapped[5], swapped[4]
	for _, names := range [][]string{r.Leads, swapped, nil} {
		cleaned := new(Filter).Apply(analyse(noisy, r.Rate, names))
		if gain := miss(noisy, r.Signals, 0, 5000) - miss(cleaned, r.Signals, 0, 5000); gain < 6 {
			t.Errorf("leads %v: %.1f dB better, want 6", names, gain)
		}
	}
}

func TestOddBeatsPausesAndSpikesStay(t *testing.T) {
	const rate = 500
	r := synthetic(rate, 20)
	found := heart.Analyse(r).Beats()
	ectopic, pause, spike := int(found[5].Centre), int(found[11].Centre), int(found[16].Centre)-rate/6
	for l, x := range r.Signals {
		// Taken from the lead's own QRS, so that the limb leads still add up.
		early, late := x[ectopic-5]-x[ectopic-60], x[ectopic+10]-x[ectopic-60]
		for i := -rate / 4; i < rate/2; i++ {
			bump := func(at, width float64) float64 { return math.Exp(-math.Pow((float64(i)/rate-at)/width, 2)) }
			x[ectopic+i] = x[ectopic-rate/4] + 2*late*bump(0.03, 0.04) - early*bump(-0.03, 0.03) - late*bump(0.25, 0.08)
			x[pause+i] = x[pause-rate/4]
		}
		r.Signals[l][spike] += 3 * early
	}
	noisy := withNoise(r, "mix", 10)
	cleaned := new(Filter).Apply(analyse(noisy, rate, r.Leads))
	for name, span := range map[string][2]int{"ectopic beat": {ectopic - 50, ectopic + 200},
		"pause": {pause - 100, pause + 200}} {
		if got, added := miss(cleaned, r.Signals, span[0], span[1]), miss(noisy, r.Signals, span[0], span[1]); got > added-3 {
			t.Errorf("the %s is %.1f dB off, and the noise was %.1f", name, got, added)
		}
	}
	height := func(x []float64) float64 { return x[spike] - x[spike-10] }
	if kept := height(cleaned[1]) / height(r.Signals[1]); kept < 0.8 || kept > 1.2 {
		t.Errorf("%.2f of the spike is left", kept)
	}
}

func TestNoiseOfEachLeadsOwnIsLeftToLeadWiener(t *testing.T) {
	r := synthetic(500, 10)
	noisy := copyOf(r.Signals)
	for l, x := range r.Signals {
		must(0, noise.Source{}.Add(noisy[l], x, r.Rate, noise.Stream{Lead: r.Leads[l], SNR: 5}))
	}
	want := new(leadwiener.Filter).Apply(noisy, r.Rate, nil, nil)
	if got := miss(new(Filter).Apply(analyse(noisy, r.Rate, r.Leads)), want, 0, 5000); got > -200 {
		t.Errorf("%.0f dB apart", got)
	}
}

func TestSharingScratchSpaceChangesNoValue(t *testing.T) {
	var spare []float64
	var filter Filter
	filter.Share(&spare)
	white := leadwiener.Filter{Spare: &spare}
	for _, seconds := range []float64{6, 10, 3} {
		r := synthetic(500, seconds)
		noisy := withNoise(r, "mix", 0)
		// Both results are read after both calls.
		got := slices.Concat(white.Apply(noisy, r.Rate, nil, nil), filter.Apply(analyse(noisy, r.Rate, r.Leads)))
		want := slices.Concat(new(leadwiener.Filter).Apply(noisy, r.Rate, nil, nil),
			new(Filter).Apply(analyse(noisy, r.Rate, r.Leads)))
		if !slices.EqualFunc(got, want, slices.Equal) || len(spare) == 0 {
			t.Errorf("%g s: the results differ, or nothing was shared", seconds)
		}
	}
}

func TestALongRecordingHasNoSeams(t *testing.T) {
	r := synthetic(200, 250, "I", "II", "V2")
	noisy := withNoise(r, "white", 0)
	cleaned := new(Filter).Apply(analyse(noisy, r.Rate, r.Leads))
	for from := 0; from < 50_000; from += 500 {
		if gain := miss(noisy, r.Signals, from, from+500) - miss(cleaned, r.Signals, from, from+500); gain < 10 {
			t.Errorf("at %d: %.1f dB better", from, gain)
		}
	}
}

func TestAnyRecordingGivesFiniteValuesWhateverCameBefore(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var reused Filter
	for trial := range 300 {
		rate := []float64{1, 20, 50, 100, 128, 257, 500, 1000, 8000}[random.IntN(9)]
		r := synthetic(max(rate, 20), []float64{2, 2, 3.3, 7}[random.IntN(4)], ecg.StandardLeads()[:1+random.IntN(12)]...)
		leads := withNoise(r, "white", float64(random.IntN(60)-20))
		for _, x := range leads {
			switch n := len(x); random.IntN(12) {
			case 0:
				clear(x)
			case 1:
				copy(x, slices.Repeat([]float64{5}, n))
			case 2:
				clear(x[n/3:])
			case 3:
				linalg.Scale(x, math.Pow(10, float64(random.IntN(19)-9)), x)
			case 4:
				copy(x, leads[0])
			}
		}
		got := reused.Apply(analyse(leads, rate, r.Leads))
		if !(linalg.LargestMagnitude(slices.Concat(got...)) < math.Inf(1)) {
			t.Fatalf("trial %d, %g Hz: not finite", trial, rate)
		}
		if !reflect.DeepEqual(got, new(Filter).Apply(analyse(leads, rate, r.Leads))) {
			t.Fatalf("trial %d, %g Hz: it depends on earlier calls", trial, rate)
		}
	}
}

func BenchmarkApply(b *testing.B) {
	r := synthetic(1000, 90)
	noisy := withNoise(r, "mix", 0)
	var f Filter
	for b.Loop() {
		f.Apply(analyse(noisy, r.Rate, r.Leads))
	}
}

func analyse(samples [][]float64, rate float64, leads []string) *heart.Analysis {
	return heart.Analyse(&ecg.Recording{Signals: samples, Rate: rate, Leads: leads})
}
