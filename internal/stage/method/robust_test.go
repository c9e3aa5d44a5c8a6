package method

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
)

func whiteNoiseOn(t *testing.T, entry data.Entry) *layout.Signal {
	r, _, err := entry.Load(ecg.Options{Leads: ecg.StandardLeads(), Seconds: 6})
	if err != nil {
		t.Fatal(err)
	}
	random := rand.New(rand.NewPCG(1, 2))
	for _, x := range r.Signals {
		for i := range x {
			x[i] += 0.05 * random.NormFloat64()
		}
	}
	return layout.SignalOf(r)
}

func TestRobustSharesLeadWienersResultAndGivesTheSameAlone(t *testing.T) {
	apply := func(clean Cleaner, in *Input) [][]float64 {
		out, err := clean(in)
		if err != nil {
			t.Fatal(err)
		}
		return out.Samples
	}
	setup := new(Setup)
	white, robust := leadWiener.New(setup), robustMethod.New(setup)
	for i, entry := range data.Demo().Entries()[:3] {
		in := &Input{Signal: whiteNoiseOn(t, entry)}
		if i == 1 { // robust leaves a flat lead out, so it has to filter for itself
			clear(in.Samples[8])
		}
		filtered := apply(white, in)
		before := slices.Concat(filtered...)
		cleaned := apply(robust, in)
		if shared := &cleaned[0][0] == &filtered[0][0]; shared == (i == 1) {
			t.Errorf("%s: shared is %t", entry.ID, shared)
		}
		if !slices.Equal(before, slices.Concat(filtered...)) {
			t.Errorf("%s: robust changed leadwiener's result", entry.ID)
		}
		if !reflect.DeepEqual(cleaned, apply(robustMethod.New(new(Setup)), &Input{Signal: in.Signal})) {
			t.Errorf("%s: robust gives other values alone", entry.ID)
		}
	}
}
