package noise

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ecgpipe/ecgpipe/ecg"
)

// wired returns the noise that each lead gets, and the SNR over all of them.
func wired(t *testing.T, source Source, names []string, rate float64, stream Stream) (map[string][]float64, float64) {
	t.Helper()
	var leads, dst [][]float64
	for _, name := range names {
		x := wave(3000)
		floats.Scale(float64(len(name)), x)
		leads, dst = append(leads, x), append(dst, make([]float64, len(x)))
	}
	if err := source.AddAtElectrodes(dst, leads, names, rate, stream); err != nil {
		t.Fatal(err)
	}
	noises, signal, noise := map[string][]float64{}, 0.0, 0.0
	for l, w := range dst {
		floats.Sub(w, leads[l])
		noises[names[l]] = w
		signal, noise = signal+stat.PopVariance(leads[l], nil), noise+floats.Dot(w, w)/float64(len(w))
	}
	return noises, 10 * math.Log10(signal/noise)
}

func TestNoiseAtElectrodesObeysTheLeadsSums(t *testing.T) {
	for _, kind := range []string{"white", "mains", "mix"} {
		for _, rate := range []float64{100, 1000} {
			w, snr := wired(t, parsed(t, kind), ecg.StandardLeads(), rate, Stream{SNR: 3})
			if math.Abs(snr-3) > 1e-9 {
				t.Errorf("%s at %g Hz: %g dB", kind, rate, snr)
			}
			for lead, share := range map[string][2]float64{
				"III": {-1, 1}, "aVR": {-0.5, -0.5}, "aVL": {1, -0.5}, "aVF": {-0.5, 1},
			} {
				want := floats.ScaleTo(make([]float64, 3000), share[0], w["I"])
				if floats.AddScaled(want, share[1], w["II"]); !floats.EqualApprox(w[lead], want, 1e-10) {
					t.Errorf("%s at %g Hz: %s does not follow from I and II", kind, rate, lead)
				}
			}
		}
	}
}

func TestChestLeadsShareTheCentralTerminalAndStrengthsVary(t *testing.T) {
	var shared, apart, logRatios []float64
	for seed := range uint64(300) {
		w, _ := wired(t, Source{}, []string{"V1", "V2", "vx", "vy"}, 500, Stream{Seed: seed})
		shared = append(shared, stat.Correlation(w["V1"], w["V2"], nil))
		apart = append(apart, math.Abs(stat.Correlation(w["vx"], w["V1"], nil)))
		logRatios = append(logRatios, math.Log(floats.Norm(w["vx"], 2)/floats.Norm(w["vy"], 2)))
	}
	// Equal strengths would give (1/3)/(1 + 1/3). Each of vx and vy averages two electrodes.
	r, spread := stat.Mean(shared, nil), stat.StdDev(logRatios, nil)
	if r < 0.23 || r > 0.33 || slices.Max(apart) > 0.08 || spread < 0.36 || spread > 0.48 {
		t.Errorf("chest leads correlate by %.2f, others by up to %.2f; spread %.2f", r, slices.Max(apart), spread)
	}
}

func TestOrderAndSubsetOfLeadsKeepTheNoise(t *testing.T) {
	names, source := append(ecg.StandardLeads(), "vx"), parsed(t, "mix")
	want, _ := wired(t, source, names, 250, Stream{})
	slices.Reverse(names)
	reversed, _ := wired(t, source, names, 250, Stream{Lead: "ignored"})
	subset, _ := wired(t, source, []string{"vx", "V3", "aVL"}, 250, Stream{})
	for name, w := range want {
		if !slices.Equal(w, reversed[name]) {
			t.Errorf("%s depends on the order", name)
		}
	}
	factor := want["vx"][0] / subset["vx"][0]
	for name, w := range subset {
		if floats.Scale(factor, w); !floats.EqualApprox(w, want[name], 1e-9) {
			t.Errorf("%s depends on the other leads", name)
		}
	}
}

func TestMainsHasOneFrequencyARecord(t *testing.T) {
	seen := map[float64]bool{}
	for seed := range uint64(12) {
		stream := Stream{Seed: seed}
		w, _ := wired(t, parsed(t, "mains"), ecg.StandardLeads(), 1000, stream)
		w["a lead's own"] = added(t, parsed(t, "mains"), wave(3000), stream)
		hz := 50.0
		if shareInBand(w["I"], 55, 65) > 0.5 {
			hz = 60
		}
		seen[hz] = true
		for name, x := range w {
			if hum, third := shareInBand(x, hz-1, hz+1), shareInBand(x, 3*hz-2, 3*hz+2); hum+third < 0.99 || third < 1e-4 {
				t.Errorf("seed %d, %s: %.3f at %g Hz and %.4f at its harmonic", seed, name, hum, hz, third)
			}
		}
	}
	if len(seen) != 2 {
		t.Errorf("only %v", seen)
	}
}

func TestStandInsDifferAsTheRecordingsDo(t *testing.T) {
	for i, want := range []struct{ low, high, least, most float64 }{
		{0, 0.7, 0.97, 1}, {10, 100, 0.12, 0.23}, {0.7, 10, 0.15, 0.55}, // the recordings' two signals span these
	} {
		signals, err := standIns().parts[i].at(1000)
		if err != nil {
			t.Fatal(err)
		}
		if share := shareInBand(signals[0][:1<<19], want.low, want.high); share < want.least || share > want.most {
			t.Errorf("%s has %.3f of its power in %+v", artefactNames[i], share, want)
		}
	}
}

func TestMixReadsAFolder(t *testing.T) {
	folder := func(emHz float64) string {
		dir := t.TempDir()
		for name, hz := range map[string]float64{"bw": 7, "ma": 90, "em": emHz} {
			from := strings.TrimPrefix(writeNoise(t, 5000, tone(hz)), recordPrefix)
			if err := os.Rename(from+".dat", filepath.Join(dir, name+".dat")); err != nil {
				t.Fatal(err)
			}
			header := name + " 1 360 5000\n" + name + ".dat 16 200\n"
			if err := os.WriteFile(filepath.Join(dir, name+".hea"), []byte(header), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		return mixPrefix + dir
	}
	name := folder(20)
	source := parsed(t, name)
	if source.String() != name || source.Digest() != parsed(t, folder(20)).Digest() ||
		source.Digest() == parsed(t, folder(21)).Digest() {
		t.Error("the name or the digest is wrong")
	}
	for _, hz := range []float64{7, 20, 90} {
		share := 0.0
		for seed := range uint64(20) {
			share += shareInBand(added(t, source, wave(3000), Stream{Seed: seed}), hz-1, hz+1) / 20
		}
		if share < 0.1 || share > 0.3 {
			t.Errorf("%g Hz has %.2f of the power, want about a fifth", hz, share)
		}
	}
	if _, err := Parse(mixPrefix + t.TempDir()); err == nil || !strings.Contains(err.Error(), "bw.hea") {
		t.Errorf("an empty folder: %v", err)
	}
}

func TestAddAtElectrodesChecksItsSlices(t *testing.T) {
	flat, dst := [][]float64{{1, 1, 1}}, [][]float64{make([]float64, 3)}
	if err := (Source{}).AddAtElectrodes(dst, flat, []string{"I"}, 100, Stream{}); err != nil || dst[0][1] != 1 {
		t.Errorf("a flat record gave %v, %v", dst, err)
	}
	for i, leads := range [][][]float64{{{1, 2}}, {{1, 2, 3}, {1, 2, 3}}, {{1, math.NaN(), 3}}} {
		if (Source{}).AddAtElectrodes(dst, leads, []string{"I"}, 100, Stream{}) == nil {
			t.Error("case " + strconv.Itoa(i) + " was taken")
		}
	}
}

func TestStreamsAtElectrodesAndOfMixArePinned(t *testing.T) {
	stream := Stream{1, "r", "I", 0}
	for name, want := range map[string][3]float64{
		"white": {0.5239676952, 0.6452435669, 0.7559274245},
		"mains": {-0.8542542259, 0.2294861083, -0.4635190269},
		"mix":   {1.4827000006, -1.0620815230, 0.9504657412},
	} {
		w, _ := wired(t, parsed(t, name), []string{"I", "V2", "vx"}, 500, stream)
		got := []float64{added(t, parsed(t, name), wave(5000), stream)[4321], w["V2"][2345], w["vx"][2345]}
		if !floats.EqualApprox(got, want[:], 1e-9) {
			t.Errorf("%q: %.10f,", name, got)
		}
	}
}
