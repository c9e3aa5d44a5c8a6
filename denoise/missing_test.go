package denoise

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ecgpipe/ecgpipe/tensor"
)

// without returns a copy of x with NaN wherever lost says so.
func without(x *tensor.Dense, lost func(index []int) bool) *tensor.Dense {
	holed, index := x.Clone(), make([]int, len(x.Shape()))
	for at := range holed.Data() {
		if lost(indexOf(index, at, x.Shape())) {
			holed.Data()[at] = math.NaN()
		}
	}
	return holed
}

func atRandom(seed uint64, share float64) func([]int) bool {
	random := rand.New(rand.NewPCG(seed, 7))
	return func([]int) bool { return random.Float64() < share }
}

func meanFilled(holed *tensor.Dense) *tensor.Dense {
	known, filled := slices.DeleteFunc(slices.Clone(holed.Data()), math.IsNaN), holed.Clone()
	mean := sum(known) / float64(len(known))
	for at, v := range filled.Data() {
		if math.IsNaN(v) {
			filled.Data()[at] = mean
		}
	}
	return filled
}

// gapSNR is the SNR on the elements that holed lacks.
func gapSNR(clean, got, holed *tensor.Dense) float64 {
	var signal, miss float64
	for at, v := range clean.Data() {
		if math.IsNaN(holed.Data()[at]) {
			signal, miss = signal+v*v, miss+(v-got.Data()[at])*(v-got.Data()[at])
		}
	}
	return 10 * math.Log10(signal/miss)
}

// plantedTucker returns a random core, taken by random bases to the shape.
func plantedTucker(seed uint64, ranks []int, shape ...int) *tensor.Dense {
	x := whiteNoise(seed, ranks...)
	for n, size := range shape {
		x = x.ModeProduct(n, mat.NewDense(size, ranks[n], whiteNoise(seed+uint64(n)+1, size, ranks[n]).Data()))
	}
	return x
}

// fillScores returns the mean SNR on the missing elements of 20×20×20 tensors of
// rank 3 at 10 dB, as a method fills them and as it does after filling with the mean.
func fillScores(tb testing.TB, name string, share float64, seeds int) (own, plain float64) {
	for seed := range uint64(seeds) {
		clean, noisy := planted(100+seed, 3, math.Sqrt(0.1), 20, 20, 20)
		holed := without(noisy, atRandom(seed, share))
		got, _ := denoised(tb, name, Options{Rank: 3, Rounds: 3}, holed)
		rival, _ := denoised(tb, name, Options{Rank: 3, Rounds: 3}, meanFilled(holed))
		own += gapSNR(clean, got, holed) / float64(seeds)
		plain += gapSNR(clean, rival, holed) / float64(seeds)
	}
	return own, plain
}

// BenchmarkFill gives the table in docs/tensors.md.
func BenchmarkFill(b *testing.B) {
	for _, name := range Names() {
		for _, share := range []float64{0.1, 0.3, 0.5} {
			b.Run(fmt.Sprint(name, "/", share), func(b *testing.B) {
				var own, plain float64
				for b.Loop() {
					own, plain = fillScores(b, name, share, 10)
				}
				b.ReportMetric(own, "dB")
				b.ReportMetric(plain, "dB-by-mean")
			})
		}
	}
}

func TestFillingBeatsTheMean(t *testing.T) {
	least := map[string]float64{"cp": 20, "hooi": 20, "wiener": 20, "amp": 10, "slicerank": 20, "auto": 20}
	for _, name := range Names() {
		for _, share := range []float64{0.1, 0.3, 0.5} {
			own, plain := fillScores(t, name, share, 1)
			if !(own > plain && own > least[name]) {
				t.Errorf("%s with %g missing: %.1f dB, and %.1f dB by the mean", name, share, own, plain)
			}
		}
	}
}

func TestWhatHasNoNoiseIsFilledExactly(t *testing.T) {
	for _, shape := range [][]int{{30, 20}, {8, 9, 10}, {5, 6, 12, 3}, {12, 1, 14}, {4, 3, 5, 4, 3}} {
		x, _ := planted(4, 2, 0, shape...)
		last := len(shape) - 1
		block := func(index []int) bool { return index[0] < shape[0]/2 && index[last] < shape[last]/2 }
		for _, holed := range []*tensor.Dense{without(x, atRandom(1, 0.3)), without(x, block)} {
			missing := len(x.Data()) - len(slices.DeleteFunc(slices.Clone(holed.Data()), math.IsNaN))
			for _, name := range []string{"cp", "hooi", "auto"} {
				got, info := denoised(t, name, Options{Rank: 2}, holed)
				if snr := gapSNR(x, got, holed); !(snr > 50) || info.Filled != missing || info.Unsure != 0 {
					t.Errorf("%s %v, %d missing: %.1f dB, %+v", name, shape, missing, snr, info)
				}
			}
		}
	}
}

func TestFillingIsRepeatableAndFollowsTheScale(t *testing.T) {
	_, noisy := planted(2, 2, 0.2, 6, 7, 8)
	holed := without(noisy, atRandom(2, 0.3))
	for _, name := range []string{"cp", "hooi", "wiener", "amp", "xrank", "auto"} {
		opts := Options{Rank: 2}
		want, _ := denoised(t, name, opts, holed)
		whole, _ := denoised(t, name, opts, noisy)
		m, _ := New(name, opts)
		for _, c := range [][2]*tensor.Dense{
			{scaledBy(0x1p900, holed), scaledBy(0x1p900, want)}, {holed.Clone(), want}, {noisy.Clone(), whole},
		} {
			if _, err := m.Denoise(c[0], c[0]); err != nil || !slices.Equal(c[0].Data(), c[1].Data()) {
				t.Errorf("%s differs when used again, in place; error %v", name, err)
			}
		}
	}
	_, cpInfo, _ := FitCP(holed, Options{Rank: 2})
	_, tuckerInfo, _ := FitTucker(holed, Options{Rank: 2})
	m, _ := New("xrank", Options{})
	tuned, _ := Tune(m, noisy.Clone(), holed, noisy)
	if cpInfo.Filled == 0 || tuckerInfo.Filled != cpInfo.Filled || tuned.Filled != cpInfo.Filled {
		t.Errorf("%+v, %+v, %+v", cpInfo, tuckerInfo, tuned)
	}
}

func TestAutoMeasuresNoiseDespiteGaps(t *testing.T) {
	clean, noisy := planted(3, 3, 0.5, 12, 14, 16)
	centre := mat.NewDense(12, 12, nil)
	centre.Apply(func(i, j int, _ float64) float64 { return math.Max(0, 1-math.Abs(float64(i-j))) - 1.0/12 }, centre)
	want := 0.5 * clean.Norm() / math.Sqrt(12*14*16)
	for _, pair := range [][2]*tensor.Dense{{clean, noisy}, {clean.ModeProduct(0, centre), noisy.ModeProduct(0, centre)}} {
		whole, _ := fitAuto(t, pair[1])
		for _, share := range []float64{0.01, 0.1, 0.5} {
			found, info := fitAuto(t, without(pair[1], atRandom(3, share)))
			// The loss beyond what fewer elements must cost.
			loss := tensor.SNR(pair[0], whole.Denoised) - tensor.SNR(pair[0], found.Denoised) + 10*math.Log10(1-share)
			if math.Abs(found.Noise/want-1) > 0.12 || loss > 1.5 {
				t.Errorf("%g missing: noise %.3g, want %.3g; %.1f dB lost; %+v", share, found.Noise, want, loss, info)
			}
		}
	}
}

func TestAutoOutgrowsTheFirstFilling(t *testing.T) {
	clean, noisy := planted(1, maxFillRank+4, 0.1, 130, 110)
	whole, _ := fitAuto(t, noisy)
	found, _ := fitAuto(t, without(noisy, atRandom(1, 0.01)))
	if got, want := tensor.SNR(clean, found.Denoised), tensor.SNR(clean, whole.Denoised); got < want-1 {
		t.Errorf("%.1f dB, and %.1f dB with nothing missing", got, want)
	}
}

func TestAFillingThatStallsDoesNotConverge(t *testing.T) {
	for _, c := range []struct {
		rank           int
		shape          []int
		noise, missing float64
		stalls         bool
	}{
		{70, []int{20, 20, 20}, 0.01, 0.5, true}, {30, []int{60, 60}, 0, 0.1, true}, {20, []int{30, 40}, 0.3, 0.1, true},
		{40, []int{12, 1, 12, 12}, 0.3, 0.3, true}, {40, []int{6, 7, 8, 9}, 0.01, 0.6, true},
		{20, []int{20, 20, 20}, 0.3, 0.5, false}, {3, []int{20, 20, 20}, 2, 0.3, false},
		{12, []int{40, 30}, 0.01, 0.1, false}, {2, []int{200, 6}, 0, 0.1, false}, {3, []int{5, 6, 12, 3}, 0.1, 0.3, false},
	} {
		clean, noisy := planted(1, c.rank, c.noise, c.shape...)
		holed := without(noisy, atRandom(1, c.missing))
		filled := holed.Clone()
		if _, err := fillGaps(filled.Data(), c.shape); err != nil || gapSNR(clean, filled, holed) < 5 != c.stalls {
			t.Errorf("%+v is filled at %.1f dB, error %v", c, gapSNR(clean, filled, holed), err)
		}
		if _, info := denoised(t, "xrank", Options{}, holed); info.Stalled != c.stalls || info.Converged == c.stalls {
			t.Errorf("%+v: %+v", c, info)
		}
	}
	_, noisy := planted(2, 30, 0.01, 60, 60)
	for _, name := range []string{"cp", "hooi", "wiener", "slicerank", "auto"} {
		if _, info := denoised(t, name, Options{Rank: 30}, without(noisy, atRandom(2, 0.3))); info.Converged {
			t.Errorf("%s: %+v", name, info)
		}
	}
}

func TestWhatCannotBeFilledIsRefusedOrFlagged(t *testing.T) {
	_, x := planted(1, 3, 0.01, 8, 9, 10)
	for want, lost := range map[string]func([]int) bool{
		"every element is NaN": func([]int) bool { return true },
		"slice 4 of mode 1":    func(i []int) bool { return i[1] == 4 },
		"link slices 0 and 5":  func(i []int) bool { return i[0] < 4 != (i[1] < 4) || i[0] < 4 != (i[2] < 5) },
	} {
		for _, name := range Names() {
			m, _ := New(name, Options{})
			_, err := m.Denoise(x.Clone(), without(x, lost))
			wantError(t, err, want)
		}
	}
	_, info := fitAuto(t, without(x, func(i []int) bool { return i[0] == 2 && i[1]+i[2] > 0 }))
	if info.Filled != 89 || info.Unsure != 89 {
		t.Errorf("a slice with one known element: %+v", info)
	}
	if _, info = fitAuto(t, without(whiteNoise(1, 8, 9, 10), atRandom(1, 0.2))); info.Unsure != info.Filled {
		t.Errorf("noise alone: %+v", info)
	}
}

func TestAwkwardTensorsWithAGap(t *testing.T) {
	for _, shape := range awkwardShapes {
		_, noisy := planted(1, 1, 0.1, shape...)
		for _, x := range []*tensor.Dense{noisy, tensor.New(shape...)} {
			x.Data()[0] = math.NaN()
			for _, name := range []string{"cp", "hooi", "wiener", "auto"} {
				m, _ := New(name, Options{})
				info, err := m.Denoise(x.Clone(), x)
				if len(squeezed(shape)) < 2 { // the element is a whole slice
					wantError(t, err, "NaN")
				} else if err != nil || info.Filled != 1 {
					t.Errorf("%s %v: %+v, error %v", name, shape, info, err)
				}
			}
		}
	}
}

func TestHOOITakesARankForEachMode(t *testing.T) {
	x, ranks := plantedTucker(1, []int{3, 4, 2}, 8, 9, 10), Options{Ranks: RanksOf(3, 4, 2)}
	model, info, err := FitTucker(x, ranks)
	if err != nil || !slices.Equal(model.Core.Shape(), []int{3, 4, 2}) || info.Rank != 4 {
		t.Fatalf("%+v, error %v", info, err)
	}
	for _, input := range []*tensor.Dense{x, without(x, atRandom(1, 0.3))} {
		got, _ := denoised(t, "hooi", ranks, input)
		wantNear(t, got, x, 1e-4*x.Norm())
	}
	single, _ := denoised(t, "hooi", Options{Rank: 2}, x)
	if each, _ := denoised(t, "hooi", Options{Ranks: RanksOf(2, 2, 2)}, x); !slices.Equal(each.Data(), single.Data()) {
		t.Error("2,2,2 differs from 2")
	}
	for want, opts := range map[string]Options{
		"each of the 3 modes": {Ranks: RanksOf(3, 4)}, "rank 10 is too large for mode 1": {Ranks: RanksOf(3, 10, 2)},
		"must be positive": {Ranks: RanksOf(3, 0, 2)}, "not both": {Rank: 2, Ranks: RanksOf(3, 4, 2)},
	} {
		_, _, err := FitTucker(x, opts)
		wantError(t, err, want)
	}
}
