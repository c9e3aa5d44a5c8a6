package robust

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
)

func largestMiss(a, b [][]float64, from, to int) (mV float64) {
	for l := range a {
		mV = max(mV, floats.Distance(a[l][from:to], b[l][from:to], math.Inf(1)))
	}
	return mV
}

func TestWavesOfBeatsOutsideTheRecordingStay(t *testing.T) {
	for _, rate := range []float64{100, 360, 1000} {
		// The recording starts after a QRS complex and before its T wave, and ends after a P wave.
		for _, outside := range []float64{0.06, 0.1, 0.14} {
			s := scene{rate: rate, seconds: 12, leads: twoLeads, first: -outside, noises: noises(coloured(0.015, 2, 40))}
			s.seconds = s.render().beats[12].Seconds - outside
			r := s.render()
			cleaned, n, edge := r.cleanedBy(new(Filter)), len(r.truth[0]), int(0.4*rate)
			start, end := largestMiss(cleaned, r.truth, 0, edge), largestMiss(cleaned, r.truth, n-edge, n)
			if inside := largestMiss(cleaned, r.truth, edge, n-edge); max(start, end) > 1.2*inside {
				t.Errorf("%g Hz, %g s: off by %.3f and %.3f mV at the ends, and %.3f between", rate, outside, start, end, inside)
			}
		}
	}
}

func TestAnOddBeatAtEitherEndKeepsItsHeight(t *testing.T) {
	r := scene{rate: 360, seconds: 9.85, leads: twoLeads, first: -0.68, noises: noises(coloured(0.015, 2, 40))}.render()
	ends := []heart.Beat{r.beats[0], r.beats[len(r.beats)-1]}
	for _, beat := range ends {
		for i := -20; i <= 20; i++ { // a fusion beat, which came with the usual shape
			r.noisy[0][int(beat.Centre)+i] += 0.5 * math.Exp(-float64(i*i)/50)
		}
	}
	cleaned := r.cleanedBy(new(Filter))
	for _, beat := range ends {
		if moved := largestMiss(cleaned, r.noisy, int(beat.Centre), int(beat.Centre)+1); moved > 0.08 {
			t.Errorf("the R wave at %.2f s moved by %.2f mV", beat.Seconds, moved)
		}
	}
}

func TestTheStartOfRealRecordsStays(t *testing.T) {
	for _, c := range []struct {
		folder, name string
		leads        []string
		seconds, mV  float64
	}{{"ptbdb", "patient001/s0010_re", nil, 0.5, 0.01}, {"mitdb", "208", twoLeads, 0.2, 0.15}} {
		catalog := must(data.Find(t.Context(), []string{testenv.Data(t, c.folder, c.name+".hea")}, data.Options{}))
		r, _, err := catalog.Entries()[0].Load(ecg.Options{Leads: c.leads})
		must(0, errors.Join(err, catalog.Close()))
		if moved := largestMiss(new(Filter).Apply(heart.Analyse(r)), r.Signals, 0, int(c.seconds*r.Rate)); moved > c.mV {
			t.Errorf("%s: moved by %.3f mV, want at most %g", c.name, moved, c.mV)
		}
	}
}
