package denoise

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
	"github.com/ecgpipe/ecgpipe/tensor"
)

func fitAuto(t *testing.T, x *tensor.Dense) (Auto, Info) {
	t.Helper()
	found, info, err := FitAuto(x)
	if err != nil {
		t.Fatal(err)
	}
	return found, info
}

func whiteNoise(seed uint64, shape ...int) *tensor.Dense {
	random, x := rand.New(rand.NewPCG(seed, 1)), tensor.New(shape...)
	for i := range x.Data() {
		x.Data()[i] = random.NormFloat64()
	}
	return x
}

// A fit with k parameters to n values cannot remove more than all but k/n of the noise.
func TestAutoFindsRankAndNoiseAndNearsTheBound(t *testing.T) {
	for _, c := range []struct {
		rank  int
		shape []int
	}{
		{3, []int{60, 40}}, {4, []int{20, 20, 20}}, {12, []int{8, 60, 8}},
		{3, []int{8, 9, 1, 10, 11}}, {2, []int{5, 5, 5, 5, 5}}, {2, []int{3, 3, 3000}},
	} {
		clean, noisy := planted(11, c.rank, 0.2, c.shape...)
		found, info := fitAuto(t, noisy)
		deviation := 0.2 * clean.Norm() / math.Sqrt(elements(c.shape))
		bound := tensor.SNR(clean, noisy) + 10*math.Log10(elements(c.shape)/componentSize(c.shape)/float64(c.rank))
		snr := tensor.SNR(clean, found.Denoised)
		if info.Rank != c.rank || !info.Converged || snr < bound-1.5 || math.Abs(found.Noise/deviation-1) > 0.05 {
			t.Errorf("%v: %+v, %.1f dB of %.1f, noise %.3g of %.3g", c, info, snr, bound, found.Noise, deviation)
		}
	}
}

func TestAutoChoosesTuckerWhereItSuits(t *testing.T) {
	clean := whiteNoise(1, 7, 7, 7)
	for n := range 3 {
		clean = clean.ModeProduct(n, mat.NewDense(30, 7, whiteNoise(uint64(n+2), 30, 7).Data()))
	}
	noisy := whiteNoise(5, 30, 30, 30)
	floats.AddScaledTo(noisy.Data(), clean.Data(), 0.5*clean.Norm()/noisy.Norm(), noisy.Data())
	found, info := fitAuto(t, noisy)
	oracle, _ := denoised(t, "hooi", Options{Rank: 7}, noisy)
	got, want := tensor.SNR(clean, found.Denoised), tensor.SNR(clean, oracle)
	if found.TuckerShare < 0.5 || info.Rank != 7 || got < want-0.5 {
		t.Errorf("share %.2f, %+v, %.1f dB where hooi at the true rank has %.1f", found.TuckerShare, info, got, want)
	}
}

func TestAutoSeesLittleInNoiseAlone(t *testing.T) {
	for _, shape := range [][]int{{30, 30}, {5, 5, 5}, {12, 12, 12}, {5, 80, 5}, {6, 6, 6, 6}} {
		kept := 0.0
		for seed := range uint64(20) {
			x := whiteNoise(seed, shape...)
			found, _ := fitAuto(t, x)
			kept += math.Pow(found.Denoised.Norm()/x.Norm(), 2) / 20
		}
		if kept > 0.01 {
			t.Errorf("%v: %.1f%% of the noise's energy is kept", shape, 100*kept)
		}
	}
}

func TestAutoOnAwkwardTensors(t *testing.T) {
	used, _ := New("auto", Options{})
	for _, shape := range awkwardShapes {
		t.Run(fmt.Sprint(shape), func(t *testing.T) {
			constant, spike := tensor.New(shape...), tensor.New(shape...)
			fill(constant.Data(), 3)
			spike.Data()[len(spike.Data())/2] = -2
			outer, _ := planted(1, 1, 0, shape...)
			for _, x := range []*tensor.Dense{tensor.New(shape...), constant, spike, outer} {
				found, info := fitAuto(t, x)
				wantNear(t, found.Denoised, x, 1e-5*x.Norm())
				if !info.Converged || info.Rank != int(math.Ceil(min(x.Norm(), 1))) {
					t.Errorf("%+v", info)
				}
			}

			_, x := planted(3, 2, 0.1, shape...)
			want, wantInfo := fitAuto(t, x)
			for _, factor := range []float64{0x1p1000, 0x1p-1000, -3.7} {
				got, _ := fitAuto(t, scaledBy(factor, x))
				wantNear(t, scaledBy(1/factor, got.Denoised), want.Denoised, 1e-9*x.Norm())
			}
			if info, err := used.Denoise(x, x); err != nil || info != wantInfo || !slices.Equal(x.Data(), want.Denoised.Data()) {
				t.Errorf("a used method differs from a new one: %+v, want %+v; error %v", info, wantInfo, err)
			}
			x.Data()[0] = math.Inf(1)
			_, _, err := FitAuto(x)
			wantError(t, err, "+Inf")
		})
	}
}

func TestAutoKeepsWhatHasNoNoise(t *testing.T) {
	for _, shape := range [][]int{{9, 8}, {5, 5, 5}, {5, 6, 12}, {20, 20, 20}, {5, 6, 12, 3}} {
		for rank := 2; rank <= 7; rank++ {
			x, _ := planted(uint64(rank), rank, 0, shape...)
			found, _ := fitAuto(t, x)
			tolerance := 1e-3
			if rank > slices.Max(shape) { // every unfolding is full, so the lack of noise does not show
				tolerance = 1e-2
			}
			wantNear(t, found.Denoised, x, tolerance*x.Norm())
		}
	}
}

func TestAutoIsNotFooledByCentringOrPadding(t *testing.T) {
	// The first matrix centres a mode; the second also adds a slice of zeros.
	centre := func(rows, cols int) *mat.Dense {
		m := mat.NewDense(rows, cols, nil)
		for i := range cols {
			fill(m.RawRowView(i), -1/float64(cols))
			m.Set(i, i, m.At(i, i)+1)
		}
		return m
	}
	clean, noisy := planted(7, 2, 1, 12, 20, 10)
	for _, x := range []**tensor.Dense{&clean, &noisy} {
		*x = (*x).ModeProduct(0, centre(12, 12)).ModeProduct(2, centre(11, 10))
	}
	if found, info := fitAuto(t, noisy); info.Rank != 2 || tensor.SNR(clean, found.Denoised) < 12 {
		t.Errorf("%+v, %.1f dB", info, tensor.SNR(clean, found.Denoised))
	}

	var r reduction
	reduced, _ := r.forward(problem{shape: noisy.Shape(), data: noisy.Data()})
	norm := floats.Norm(reduced.data, 2)
	if !slices.Equal(reduced.shape, []int{20, 11, 9}) || math.Abs(norm/noisy.Norm()-1) > 1e-12 {
		t.Errorf("reduced to %v with norm %g, from %g", reduced.shape, norm, noisy.Norm())
	}
	restored := tensor.New(noisy.Shape()...)
	r.back(restored.Data(), reduced.data)
	wantNear(t, restored, noisy, 1e-12*noisy.Norm())
}

func TestInvertCholesky(t *testing.T) {
	var gram mat.SymDense
	gram.SymOuterK(1, whiteNoise(1, 6, 9).Unfold(0))
	triangle := mat.DenseCopyOf(&gram)
	logDet := invertCholesky(linalg.View(triangle.RawMatrix().Data, 6, 6))
	var identity mat.Dense
	identity.Product(triangle, &gram, triangle.T())
	if want, _ := mat.LogDet(&gram); math.Abs(logDet-want) > 1e-10 ||
		!mat.EqualApprox(&identity, mat.NewDiagDense(6, slices.Repeat([]float64{1}, 6)), 1e-10) {
		t.Errorf("ln det %g, want %g\n%v", logDet, want, mat.Formatted(&identity))
	}
}

func TestAutoMemory(t *testing.T) {
	for _, shape := range [][]int{{4, 6000, 5}, {30, 31, 32}, {12, 12, 12, 12}, {3, 2, 3000, 3}, {150, 160}} {
		bound, err := Memory("auto", Options{}, shape...)
		_, x := planted(6, 20, 0.01, shape...)
		if used := allocated(t, "auto", Options{}, x); err != nil || used > bound {
			t.Errorf("%v: used %d bytes, estimated %d, error %v", shape, used, bound, err)
		}
	}
	m, _ := New("auto", Options{})
	dst, x := planted(5, 3, 0.1, 5, 6, 12, 3)
	if n := testing.AllocsPerRun(2, func() { _, _ = m.Denoise(dst, x) }); n > 0 {
		t.Errorf("%v allocations once warm", n)
	}
}
