package features_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ecgpipe/ecgpipe/features"
	"github.com/ecgpipe/ecgpipe/internal/kernel/simd"
	"github.com/ecgpipe/ecgpipe/tautstring"
)

func TestFeaturesWorkedOutByHand(t *testing.T) {
	for _, c := range []struct {
		x    []float64
		eps  float64
		want []float64
	}{
		// The string is 1 1 2 1 1, and the residual −1 −1 1 −1 −1.
		{[]float64{0, 0, 3, 0, 0}, 1, []float64{3. / 5, 2.5 / 5, 5. / 5, 2. / 4, math.Sqrt(2), math.Sqrt(0.5)}},
		// The string is 1 3, and the residual −1 1.
		{[]float64{0, 4}, 1, []float64{2. / 2, 1.5 / 2, 3. / 2, 2, 2, 2}},
		// The string is ½ 3½ ½ 3½, and the residual −½ ½ −½ ½.
		{[]float64{0, 4, 0, 4}, 0.5, []float64{4. / 4, 3.5 / 4, 3.5 / 4, 3, 1, 3}},
		// A slope of 2e-12 makes two bends, and one of 5e-13 none.
		{[]float64{0, 4e-12}, 1e-12, []float64{1, 0.75, 1.5e-12, 2e-12, 2e-12, 2e-12}},
		{[]float64{0, 2.5e-12}, 1e-12, []float64{0, 0, 1.5e-12, 5e-13, 2e-12, 5e-13}},
	} {
		simd.Each(func(level simd.Level) {
			got := new(features.Extractor).Extract(c.x, new(tautstring.Solver).Fit(c.x, c.eps))
			if !floats.EqualApprox(got[:], c.want, 1e-14) {
				t.Errorf("%v, %v: got %v, want %v", level, c.x, got, c.want)
			}
		})
	}
}
