package calibration_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/restore/calibration"
	"github.com/ecgpipe/ecgpipe/internal/restore/leadwiener"
	"github.com/ecgpipe/ecgpipe/tensor"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

// It fits a model to five synthetic records, and applies it to a sixth.
func TestCalibrationGivesTheReleasedValues(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	spec := tensorize.Spec{Epsilons: []float64{0.01, 0.3}, Whole: true, Windows: 2}
	model := calibration.Model{Epsilons: spec.Epsilons, Windows: spec.Windows, Band: leadwiener.Bands - 1}
	builder, err := tensorize.New(spec)
	check(err)
	observer, err := calibration.NewObserver(spec)
	check(err)
	random := rand.New(rand.NewPCG(1, 2))
	observe := func(record int, seconds, sigma float64) (calibration.View, tensorize.Tensors) {
		r, _, err := data.Demo().Entries()[record].Load(ecg.Options{Seconds: seconds})
		check(err)
		clean, err := builder.Build(r.Signals)
		check(err)
		for _, x := range r.Signals {
			for i := range x {
				x[i] += sigma * random.NormFloat64()
			}
		}
		model.Leads = r.Leads
		_, view, err := observer.Observe(r.Signals, r.Rate, r.Leads, tensorize.Tensors{})
		check(err)
		return view, clean
	}

	var sums calibration.Sums
	for record := range 5 {
		var lesson calibration.Lesson
		for _, sigma := range []float64{0.01, 0.04, 0.15} {
			view, clean := observe(record, 6, sigma)
			lesson.Add(view, clean, model.Band)
		}
		sums.Add(&lesson)
	}
	check(model.Fit(&sums))

	for _, c := range [][2]float64{{6, 0.002}, {6, 0.06}, {6, 1}, {1, 0.06}} { // seconds, mV of noise
		view, _ := observe(5, c[0], c[1])
		out, err := model.Predict(view)
		check(err)
		var got []float64
		for _, layout := range []*tensor.Dense{out.Whole, out.Windows} {
			probe := 0.0
			for i, v := range layout.Data() {
				probe += v * math.Cos(float64(i*i))
			}
			got = append(got, floats.Sum(layout.Data()), probe)
		}
		if name := fmt.Sprint(c); !floats.EqualApprox(got, released[name], 1e-7) {
			t.Errorf("%q: got %.10g, want %v", name, got, released[name])
		}
	}
}

// released is pinned from commit ab90f8b. The method is ours and has no independent reference, so these show
// only that it has not changed.
var released = map[string][]float64{
	"[6 0.002]": {2.386512145, 0.403015925, 4.778890975, 0.4702447359},
	"[6 0.06]":  {2.454581093, 0.4111345389, 4.926688413, 0.4904874669},
	"[6 1]":     {3.810488322, 0.6238061653, 7.534894679, 1.057253345},
	"[1 0.06]":  {1.536890335, 0.2514303948, 2.752477819, 0.2156632087},
}
