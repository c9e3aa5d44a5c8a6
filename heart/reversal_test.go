package heart_test

import (
	"math"
	"slices"
	"testing"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/test/accuracy"
)

// frontal returns the limb leads and V6 of a heart whose axis is 45°.
func frontal(h model) *ecg.Recording {
	h.leads = 1
	r, source := &ecg.Recording{Rate: 250, Leads: append(ecg.StandardLeads()[:6], "V6")}, h.record(250)[0]
	for _, name := range r.Leads {
		gain := 1.0
		if w, isLimb := ecg.LimbWeights(name); isLimb {
			gain = w[1]*math.Cos(math.Pi/4) + w[2]*math.Cos(math.Pi/12)
		}
		x := slices.Clone(source)
		for i := range x {
			x[i] *= gain
		}
		r.Signals = append(r.Signals, x)
	}
	return r
}

func TestReversalGoesByTheLeadsNames(t *testing.T) {
	fibrillating := usualHeart()
	fibrillating.p, fibrillating.fibrillation = 0, 0.03
	for _, h := range []model{usualHeart(), fibrillating} {
		right := frontal(h)
		for _, c := range []struct {
			leads []int
			tells bool
		}{
			{[]int{0, 1, 2, 3, 4, 5, 6}, true}, {[]int{6, 5, 4, 3, 2, 1, 0}, true}, {[]int{0, 1, 2, 3, 4, 5}, true},
			{[]int{0, 1}, true}, {[]int{3, 5, 6}, true}, {[]int{0, 6}, false}, {[]int{6}, false},
		} {
			as := heart.Analyse(accuracy.Leads(right, c.leads...))
			exchanged := heart.Analyse(accuracy.Leads(accuracy.ExchangeArms(right), c.leads...))
			if as.Reversed() || slices.Contains(exchanged.Flags(), ecg.FlagReversal) != c.tells {
				t.Errorf("P of %g mV, %+v: %v as recorded, and %v exchanged", h.p, c, as.Flags(), exchanged.Flags())
			}
		}
	}
}

func TestReversalIsSilentWithoutNamesOrLimbLeads(t *testing.T) {
	unnamed, flat := accuracy.ExchangeArms(frontal(usualHeart())), accuracy.ExchangeArms(frontal(usualHeart()))
	unnamed.Leads = nil
	for _, x := range flat.Signals[1:6] {
		clear(x)
	}
	if heart.Analyse(unnamed).Reversed() || heart.Analyse(flat).Reversed() {
		t.Error("a reversal is seen")
	}
}
