package heart_test

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/test/accuracy"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
)

func TestPacedBeatsAreMeasuredWhole(t *testing.T) {
	for _, start := range []float64{0, 1500} {
		path := filepath.Join(testenv.Data(t, "mitdb"), "102")
		m := heart.Analyse(must(accuracy.Load(path, ecg.Options{Leads: twoLeads, Start: start, Seconds: 300}))).Median()
		near(t, fmt.Sprint("QRS from ", start), m.QRS(), 0.2, 0.015)
		near(t, fmt.Sprint("QT from ", start), m.QT(), 0.445, 0.015)
	}
}

func TestTheFlagAndTheSpikesKnowThePacedHolters(t *testing.T) {
	for _, path := range accuracy.Names(testenv.Data(t, "mitdb"), "atr", accuracy.Both) {
		name := filepath.Base(path)
		a := heart.Analyse(must(accuracy.Load(path, ecg.Options{Leads: twoLeads, Start: 600, Seconds: 30})))
		share := 0.0
		for _, spike := range a.Spikes() {
			share += spike.Share / float64(len(a.Beats()))
		}
		if want := name == "102" || name == "107"; a.Quality().Paced != want || (share > 0.2) != want {
			t.Errorf("%s: paced is %v, and %.2f of the beats have a spike", name, a.Quality().Paced, share)
		}
	}
}
