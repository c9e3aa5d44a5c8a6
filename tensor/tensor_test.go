package tensor

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func counting(shape ...int) *Dense {
	t := New(shape...)
	for i := range t.data {
		t.data[i] = float64(i)
	}
	return t
}

func TestModeProductMultipliesTheUnfolding(t *testing.T) {
	x := counting(2, 3, 4, 5)
	for mode, size := range x.Shape() {
		m := mat.NewDense(size, 7, counting(size, 7).Data()).T()
		var want mat.Dense
		want.Mul(m, x.Unfold(mode))
		if got := x.ModeProduct(mode, m).Unfold(mode); !mat.Equal(got, &want) {
			t.Errorf("mode %d: got\n%v", mode, mat.Formatted(got))
		}
	}
}

func TestCloneCopiesAndFromDataDoesNot(t *testing.T) {
	data := []float64{1, 2}
	shared := FromData(data, 1, 2)
	clone := shared.Clone()
	data[1] = 9
	if shared.At(0, 1) != 9 || clone.At(0, 1) != 2 {
		t.Errorf("shared %v, clone %v", shared.Data(), clone.Data())
	}
}

func TestNormAndSNRAtAnyScale(t *testing.T) {
	for _, scale := range []float64{1, 1e-140, 1e-300, 1e160, 3e307} {
		clean := FromData([]float64{3 * scale, 4 * scale}, 2)
		if got := clean.Norm() / scale; math.Abs(got-5) > 1e-14 {
			t.Errorf("scale %g: norm %v, want 5", scale, got)
		}
		if got := SNR(clean, FromData([]float64{3 * scale, 4.5 * scale}, 2)); !(math.Abs(got-20) < 1e-10) {
			t.Errorf("scale %g: %v dB, want 20", scale, got)
		}
		if got := SNR(clean, FromData([]float64{-3 * scale, -4 * scale}, 2)); !(math.Abs(got+20*math.Log10(2)) < 1e-10) {
			t.Errorf("scale %g: %v dB from the negative, want -6.02", scale, got)
		}
	}
	zero, x := New(3), counting(3)
	if SNR(x, x) != math.Inf(1) || SNR(zero, zero) != math.Inf(1) || SNR(zero, x) != math.Inf(-1) || SNR(x, zero) != 0 {
		t.Errorf("limits: %v, %v, %v, %v", SNR(x, x), SNR(zero, zero), SNR(zero, x), SNR(x, zero))
	}
}

func TestMisfitsPanic(t *testing.T) {
	x := New(2, 3)
	for name, misuse := range map[string]func(){
		"negative size":    func() { New(2, -1) },
		"overflowing size": func() { New(math.MaxInt/2, 4) },
		"too few values":   func() { FromData(make([]float64, 5), 2, 3) },
		"index too large":  func() { x.At(0, 3) },
		"too few indices":  func() { x.At(1) },
		"other shape":      func() { SNR(x, New(3, 2)) },
		"wrong matrix":     func() { x.ModeProduct(0, mat.NewDense(2, 3, nil)) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			misuse()
		})
	}
}
